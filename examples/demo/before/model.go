// Package model is the demo's model before the refactoring: two structs repeat the fields of an address.
package model

//lockstep:entity
type Person struct {
	ID      int64
	Surname string
	Street  string
	City    string
	ZIP     string
}

//lockstep:entity
type LegalParty struct {
	ID           int64
	BusinessName string
	Street       string
	City         string
	ZIP          string
}
