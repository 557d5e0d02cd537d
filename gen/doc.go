// Package gen turns a change into the files of a migration: SQL with a header
// for reviewers, the way down, the plan and its record, and the folder's Go. It
// returns bytes and touches no file. The same input gives the same bytes.
package gen
