package model

// AdoptedTable says how a table that existed before Lockstep managed it differs
// from the one that the model would get. What it leaves out is as the model says.
type AdoptedTable struct {
	Name    string          `json:"table"`
	Columns []AdoptedColumn `json:"columns,omitempty"`
	Objects []AdoptedObject `json:"objects,omitempty"`
}

// AdoptedColumn is the real form of a column. A member that is nil or empty says nothing.
type AdoptedColumn struct {
	Name       string      `json:"column"`
	Type       SQLType     `json:"type,omitempty"` // of the whole column, so with the brackets of an array
	Nullable   *bool       `json:"nullable,omitempty"`
	Default    *Expression `json:"default,omitempty"`
	Generation *Generation `json:"generation,omitempty"`
	Always     bool        `json:"always,omitempty"` // an identity that refuses given values
	Sequence   string      `json:"sequence,omitempty"`
}

// AdoptedObject is the real form of a constraint or an index. A rule, a view or
// a shared sequence is listed, under a table that it concerns, only if it is Lacking.
type AdoptedObject struct {
	// For is the name that the model would give it.
	For string `json:"for"`
	// Lacking says that the database does not have it yet.
	Lacking  bool       `json:"lacking,omitempty"`
	Name     string     `json:"name,omitempty"`
	Form     Uniqueness `json:"form,omitempty"`
	OnDelete *Action    `json:"onDelete,omitempty"`
	OnUpdate *Action    `json:"onUpdate,omitempty"`
	Deferred *bool      `json:"deferred,omitempty"`
}

// Uniqueness is one of the ways in which a database keeps values apart.
type Uniqueness string

// The ways.
const (
	ByPrimaryKey Uniqueness = "primary key"
	ByConstraint Uniqueness = "unique constraint"
	ByIndex      Uniqueness = "unique index"
)
