// Package stagetest runs the pipeline in process, from source text to a real
// database, for tests that try many changes or need to look between the stages.
// Tests that should read like a user at a shell use package scripttest.
package stagetest
