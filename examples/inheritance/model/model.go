// Package model is a hierarchy of payments.
package model

//go:generate go tool lockstep generate

// Payment is what every way of paying has. Refunds refer to it, whichever it is.
//
//lockstep:entity abstract inheritance=joined views
type Payment struct {
	ID        int64
	Reference string `lockstep:"unique"`
	Cents     int64
}

//lockstep:entity
type Card struct {
	Payment
	LastDigits string
}

//lockstep:entity
type Transfer struct {
	Payment
	IBAN string
}

//lockstep:entity
type Refund struct {
	ID      int64
	Payment Payment
}
