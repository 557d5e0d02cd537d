// Package analyzer turns Go source, in the work tree or at a commit, into a
// model with positions. It parses and never compiles, so code that does not
// build yet is read all the same.
//
// A reader finds the entities of the named packages and pulls in those that
// they refer to. Each dialect of struct tags has files of its own (lockstep,
// db, gorm, bun) that turn one struct into a class and then link the classes.
//
// A mistake that could make an entity or a field look removed is always an
// error; any other mistake in the source is none of the analyzer's business.
package analyzer
