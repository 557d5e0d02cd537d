// Package model is the application of the fixture.
package model

import "time"

//lockstep:enum
type State string

const (
	Open State = "open"
	Done State = "done"
)

//lockstep:entity abstract inheritance=joined views
type Vehicle struct {
	ID    int64
	Plate string `lockstep:"unique"`
}

//lockstep:entity
type Car struct {
	Vehicle
	Seats int32 `lockstep:"check=seats > 0"`
}

//lockstep:entity
type Van struct {
	Vehicle
}

//lockstep:entity
type Party struct {
	ID     int64
	Given  string
	Family string
}

//lockstep:entity
type Deal struct {
	ID       int64
	Buyer    Party
	Seller   Party
	Vehicle  Vehicle
	State    State    `lockstep:"default='open'"`
	Labels   []string `lockstep:"table,was=Tags"`
	SignedAt *time.Time
	Paper    Paper
	Price    float64 `lockstep:"index"`
}

//lockstep:entity
type Paper struct {
	ID    int64
	Terms string
}
