// Package deploy is what the commands apply, down, status and baseline do: it
// connects without ever repeating a password, and runs package migrate on a
// folder on disk. Go steps are compiled into the user's migrations package, so
// to run them it builds a small program around that package.
package deploy
