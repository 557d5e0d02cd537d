// Package verify tries a migration folder on a scratch server.
//
// One database is taken through the files with no rows but those that they
// insert themselves (verify.go). Before each plan, a copy of it is filled with
// generated rows, migrated, compared with what the plan's lineage forecasts, and
// taken back (trial.go). The forecast comes from the models and statements in the
// record, so it does not depend on what the SQL files say.
//
// Rows are made a world at a time: some instances of every class, which refer to
// one another (world.go, value.go). A world that a constraint or one of the
// migration's guards refuses is changed where they point, until it is taken (fill.go).
package verify
