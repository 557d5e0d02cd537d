// Package folder reads and writes a migration folder. It reads through an
// fs.FS, so a folder at a commit is as good as one on disk. It knows what makes
// a folder sound, and it changes one under a lock, with all files or none.
package folder
