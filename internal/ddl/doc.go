// Package ddl writes the statements that create, change and drop the objects of
// an orm.Schema. They have no final semicolon and name no schema.
//
// Atlas's differ and planner write them where they can. What Atlas cannot say is
// written by hand: named primary keys and sequences, deferred foreign keys,
// changes of identity, renamed constraints, and views.
package ddl
