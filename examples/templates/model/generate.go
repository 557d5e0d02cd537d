// Package model is a forum's structs before a round of refactoring.
package model

//go:generate go tool lockstep generate
