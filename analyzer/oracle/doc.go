// Package oracle tests the gorm and bun dialects against the ORMs themselves.
// The packages below it are both compiled for the ORM and read by the analyzer.
// It is a module of its own, so that users do not depend on either ORM.
package oracle
