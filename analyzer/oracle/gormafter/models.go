// Package gormafter is gormbefore with fields renamed, widened, moved and extracted.
package gormafter

import "gorm.io/gorm"

type Firm struct {
	ID     uint `gorm:"primaryKey"`
	Name   string
	Phone  string
	People []Person `gorm:"foreignKey:CompanyID"`
}

type Person struct {
	gorm.Model
	Handle    string `gorm:"size:60;not null;uniqueIndex"`
	Age       int64  `gorm:"check:age >= 0"`
	Role      string `gorm:"not null;default:member"`
	CompanyID uint
	AddressID *uint
	Address   *Address
	Skills    []Skill `gorm:"many2many:person_skills"`
}

type Address struct {
	ID     uint
	Street string
}

type Skill struct {
	ID    uint
	Title string `gorm:"unique"`
}
