package model

import "time"

//lockstep:entity
type Member struct {
	ID        int64
	Name      string
	Active    bool
	HomePhone *string
	WorkPhone *string
	Settings  map[string]any
	Address   *Address
	Groups    []Group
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
type Post struct {
	ID        int64
	Pinned    bool
	CreatedAt time.Time
}

//lockstep:entity
type Poll struct {
	ID      int64
	Title   string
	Options []Option `lockstep:"inverse=Poll,owned"`
}

//lockstep:entity
type Option struct {
	ID   int64
	Poll Poll
	Text string
}
