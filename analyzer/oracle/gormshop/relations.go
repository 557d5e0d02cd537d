package gormshop

import "gorm.io/gorm"

// Company has no tag: a relation pulls it in.
type Company struct {
	ID   int32
	Name string
}

type User struct {
	gorm.Model
	Number    string `gorm:"size:12;unique"`
	CompanyID int
	Company   Company `gorm:"constraint:OnUpdate:CASCADE,OnDelete:SET NULL"`
	FormerRef *int32
	Former    *Company `gorm:"foreignKey:FormerRef;constraint:-"`
	ManagerID *uint
	Manager   *User
	Team      []User `gorm:"foreignKey:ManagerID"`
	Cards     []Card `gorm:"constraint:OnDelete:CASCADE"`
	Profile   Profile
	Badges    []Badge    `gorm:"foreignKey:Holder;references:Number"`
	Toys      []Toy      `gorm:"polymorphic:Owner"`
	Languages []Language `gorm:"many2many:user_languages"`
	Friends   []*User    `gorm:"many2many:UserFriend;constraint:OnDelete:CASCADE"`
	Regions   []Region   `gorm:"many2many:coverage;joinForeignKey:agent;joinReferences:AreaCode"`
}

type Card struct {
	ID     uint
	UserID uint `gorm:"not null;index"`
	User   *User
}

type Profile struct {
	UserID uint `gorm:"primaryKey;autoIncrement:false"`
	Bio    string
}

type Badge struct {
	ID     uint
	Holder string
}

type Toy struct {
	ID        uint
	OwnerID   int
	OwnerType string
}

type Language struct {
	Code  string  `gorm:"primaryKey;size:2"`
	Users []*User `gorm:"many2many:user_languages"`
}

type Region struct {
	Code string `gorm:"primaryKey;type:char(3)"`
}

type Store struct {
	Chain      string `gorm:"primaryKey"`
	Branch     int32  `gorm:"primaryKey"`
	RegionCode string
	Region     Region `gorm:"constraint:store_in_region,OnDelete:RESTRICT"`
	Shelves    []Shelf
}

type Shelf struct {
	ID          uint
	StoreChain  string
	StoreBranch int32
}
