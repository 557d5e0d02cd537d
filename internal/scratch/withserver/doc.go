// Command withserver runs a program with LOCKSTEP_DEV_URL naming a scratch
// server, so that all the processes of a test run share one:
//
//	go run ./internal/scratch/withserver go test ./...
package main
