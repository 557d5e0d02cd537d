// Package catalog reads what a database holds, as PostgreSQL itself describes
// it, so that two databases, or one at two times, can be compared. It looks at
// the connection's current schema, and leaves out Lockstep's and Atlas's own
// tables, what extensions made, and the order of columns.
package catalog
