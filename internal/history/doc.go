// Package history reads from git what happened to a module's Go code between
// two versions of its model: the commits that touched the model, the names that
// each rewrote, and the files in which types came and went.
//
// Code that uses a field changes in the commit that renames it, so only the
// commits that touch the model's folders are read, however many others there are.
package history
