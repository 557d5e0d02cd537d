// Package model is the demo's model after the refactoring: an address is a struct of its own.
package model

//lockstep:entity
type Person struct {
	ID             int64
	Surname        string
	Address        Address
	ContactAddress *Address
}

//lockstep:entity
type LegalParty struct {
	ID           int64
	BusinessName string
	Address      Address
}

//lockstep:entity
type Address struct {
	ID     int64
	Street string
	City   string
	ZIP    string
}
