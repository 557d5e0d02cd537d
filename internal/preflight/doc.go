// Package preflight asks a database, in a read-only transaction, whether its
// next migration would go through. It runs the guards that the plan's record
// keeps, compares the schema with the model before that plan, and weighs the
// tables that will be locked.
package preflight
