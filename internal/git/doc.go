// Package git reads a repository through the git command: it resolves
// revisions and serves a commit's files straight from the object store, so
// nothing needs a checkout. It never writes to the repository.
package git
