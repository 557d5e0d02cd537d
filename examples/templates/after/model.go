package model

import "time"

//lockstep:enum
type Standing string

const (
	Active Standing = "active"
	Left   Standing = "left"
	Banned Standing = "banned"
)

//lockstep:entity
type Member struct {
	ID       int64
	Name     string
	Standing Standing
	Phones   []Phone `lockstep:"inverse=Member,owned"`
	Settings map[string]any
	Theme    *string
	Street   *string
	City     *string
}

//lockstep:entity
type Phone struct {
	ID     int64
	Member Member
	Kind   string
	Number string
}

//lockstep:entity
type Address struct {
	ID     int64
	Street string
	City   string
}

//lockstep:entity
type Group struct {
	ID   int64
	Name string
}

//lockstep:entity
type Membership struct {
	Member Member `lockstep:"pk"`
	Group  Group  `lockstep:"pk"`
	Since  *time.Time
}

//lockstep:entity
type Post struct {
	ID        int64
	PinnedAt  *time.Time
	CreatedAt time.Time
}
