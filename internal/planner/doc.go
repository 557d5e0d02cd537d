// Package planner turns a lineage into SQL. It knows no refactoring by name.
//
// Every table of the new schema is first described as a union of branches, each
// a query over the old tables, whose traces say where things were (object.go,
// value.go, branch.go). The planner then picks the cheapest way to get there: a
// table continues an old one where a branch allows it, and each of its columns
// is kept, retyped, overwritten or added (table.go). Guards come from the same
// lineage (precondition.go, arrival.go, loss.go) and from the new schema's
// constraints (postcondition.go).
//
// The same plan can be cut into files with Go steps between them (stage.go,
// batch.go, call.go), or be spread over an online rollout (rollout*.go).
//
// Old tables and columns keep their names and types until everything has been
// copied. That is what makes the statements of a change simultaneous, and lets
// users' SQL speak of the old schema.
package planner
