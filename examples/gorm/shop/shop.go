// Package shop is a GORM model, with no annotation of Lockstep's.
package shop

//go:generate go tool lockstep generate

import "gorm.io/gorm"

// Company is an employer of customers.
type Company struct {
	ID    uint
	Name  string `gorm:"not null"`
	Phone string
}

// Customer is a person who orders.
type Customer struct {
	gorm.Model
	Email     string `gorm:"size:120;not null;uniqueIndex"`
	CompanyID uint
	Company   Company
}
