// Package chains holds only tests. They compare Lockstep with a reference
// model on random chains of refactorings.
//
// The reference is a world of classes and objects in memory (world_test.go).
// Each refactoring is a function that changes a world and says its statement
// (the op_*_test.go files); it knows nothing of tables, lineages or SQL. A trial
// prints the world as Go source before and after, takes both through the
// analyzer, diff, templates and the planner, runs the SQL on PostgreSQL, and
// reads the objects back through the traces of internal/orm.
//
// The same chains also run as batched and as online migrations (staged_test.go).
//
//	go test ./internal/chains                                             # the seeds that CI runs
//	go test ./internal/chains -run TestChains -v -chains 10000 -timeout 0 # more, with a tally
//	go test ./internal/chains -run TestChains -from 4711 -chains 1        # one, with its SQL if it fails
//	go test ./internal/chains -run Planted -v -planted                    # do the chains notice a broken planner?
package chains
