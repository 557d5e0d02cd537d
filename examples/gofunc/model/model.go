// Package model is the example's model. Person had one field Name, until the second migration split it.
package model

//go:generate go tool lockstep generate

//lockstep:entity
type Person struct {
	ID     int64
	Given  *string
	Family string
}
