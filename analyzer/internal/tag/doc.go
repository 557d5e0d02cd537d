// Package tag holds the syntax of struct tags and of the options in Lockstep's
// own tag. What an option means is the analyzer's to say.
package tag
