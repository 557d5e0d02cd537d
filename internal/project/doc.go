// Package project is a user's module as the commands see it: its root, its
// lockstep.yaml and its migration folder. It runs the pipeline from the source
// to that folder, and neither prints nor prompts.
package project
