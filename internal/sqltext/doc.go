// Package sqltext is the one place where names and users' text become SQL. It
// quotes identifiers, literals, comments and function bodies so that both
// PostgreSQL and Atlas's statement scanner read them as text, and it tokenizes
// the expressions that users write.
package sqltext
