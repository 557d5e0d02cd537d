// Package gormbefore is a GORM model that gormafter refactors.
package gormbefore

import "gorm.io/gorm"

type Company struct {
	ID     uint `gorm:"primaryKey"`
	Name   string
	People []Person
}

type Person struct {
	gorm.Model
	Nick      string `gorm:"size:40;not null;uniqueIndex"`
	Age       int32  `gorm:"check:age >= 0"`
	Phone     string
	Street    string
	CompanyID uint
	Skills    []Skill `gorm:"many2many:person_skills"`
}

type Skill struct {
	ID   uint
	Name string `gorm:"unique"`
}
