// Package inspect reads the schema of a live database, without writing to it,
// and compares it with the one that a model gets.
//
// Atlas gives the keys, indexes, checks and foreign keys (constraint.go). The
// catalog adds what Atlas does not see, and PostgreSQL's own spelling of types
// (database.go). Whether two expressions are the same is left to the server's
// planner (expression.go).
package inspect
