// Package adopt puts a database that already exists under a model, and keeps it there.
//
// Adopt takes out of the model what the database lacks (prune.go), so that the
// next migration adds it as it would anything new. How the rest really is, where
// that is not as the model says, goes on the classes as model.AdoptedTable
// (overlay.go), which package orm applies. Script writes the file that gives a
// new database the same schema.
//
// Source code knows nothing of all this, so each later version of the model takes
// the overlay over from the one before (carry.go). A part of it lasts for as long
// as the model goes on saying what it said when the part was recorded.
package adopt
