// Package ledger holds the formats of what Lockstep remembers between runs: the
// names of a migration's files, model.lock, and the record beside each plan.
// It turns values into bytes and back, and touches no file.
//
// What a release has written, every later one must read. A member may be added;
// one that changes its meaning needs a new Format.
package ledger
