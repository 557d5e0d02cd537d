// Package online writes the SQL that keeps two places in step while two versions
// of an application use one database. It knows tables and columns, and no model:
// the planner says which places correspond, as a list of bridges.
//
// A Mirror joins columns of one row, a Link columns of two related rows, and a
// Fan a column and the rows of another table. Each adds its part to one BEFORE
// and one AFTER trigger function per table. These rules hold for all of them:
//
//   - BEFORE triggers change their own row, first its old columns and then its
//     new ones, so one bridge can feed another. Writes that may reach other rows
//     of the same statement wait for the AFTER trigger.
//   - A bridge sets a flag while it writes, and ignores what happens under its
//     own flag. That ends recursion without hiding the write from other bridges.
//   - A row is fresh until a trigger has set its Marker, and a fresh row is
//     brought into step whatever the write was. So the backfill only touches
//     rows: it holds no copy of a value that could go stale. The one exception
//     lasts until the indexes are built (postpone.go).
//   - Whoever reads the other place locks its row first.
package online
