// Lockstep keeps a PostgreSQL database in step with the Go structs that model
// it. Run "lockstep help" for its commands.
//
// This package has flags, prompts and printing only. Each command has a file
// and one line in the list in root.go; the work is done by internal/project.
package main
