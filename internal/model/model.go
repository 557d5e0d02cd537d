package model

import "sync"

// Model is one version of a user's data model.
type Model struct {
	Classes []*Class `json:"classes,omitempty"` // sorted by name
	Enums   []*Enum  `json:"enums,omitempty"`   // sorted by name

	once  sync.Once
	index *index
}

// ClassName is a struct's name, with its package in front ("billing.Invoice")
// only where two would clash.
type ClassName string

// EnumName is the name of an enum's Go type, qualified as a ClassName is.
type EnumName string

// Strategy is a way of storing a hierarchy.
type Strategy string

// The strategies. A hierarchy whose roots name none is Single.
const (
	Single   Strategy = "single"
	Joined   Strategy = "joined"
	Concrete Strategy = "concrete"
	Leaf     Strategy = "leaf"
	Kind     Strategy = "kind"
)

// Class is an entity.
type Class struct {
	Name    ClassName `json:"name"`
	Package string    `json:"package,omitempty"` // folder, relative to the module root, with slashes
	Table   string    `json:"table"`             // the name that its table has, if the strategy gives it one

	// Properties are those that the class declares itself or takes from
	// mixins, in source order. Inherited ones stand on the ancestor only.
	Properties []*Property `json:"properties,omitempty"`
	// Key names the properties of the primary key. Every root has one, unless
	// its dialect allows a table without; other classes have none.
	Key     []PropertyName `json:"key,omitempty"`
	KeyName string         `json:"keyName,omitempty"` // constraint name that a dialect prescribes

	Indexes     []Index      `json:"indexes,omitempty"`
	Checks      []Check      `json:"checks,omitempty"`
	ForeignKeys []ForeignKey `json:"foreignKeys,omitempty"`

	Parents  []ClassName `json:"parents,omitempty"`
	Abstract bool        `json:"abstract,omitempty"`
	Role     bool        `json:"role,omitempty"`   // in no set of its parents
	InSets   []string    `json:"inSets,omitempty"` // set=
	Sets     []Set       `json:"sets,omitempty"`   // //lockstep:set
	Strategy Strategy    `json:"strategy,omitempty"`
	Views    bool        `json:"views,omitempty"`

	// Adopted are those of its tables that are not as the rest of this says. Source code never has any.
	Adopted []AdoptedTable `json:"adopted,omitempty"`

	Was     string   `json:"was,omitempty"` // the hint as written
	Comment string   `json:"-"`
	Pos     Position `json:"-"`
}

// Set is a named generalization set, declared on the parent.
type Set struct {
	Name        string `json:"name"`
	Complete    bool   `json:"complete,omitempty"`
	Overlapping bool   `json:"overlapping,omitempty"`
}

// Index is an index or a uniqueness constraint over own or inherited properties.
type Index struct {
	Name   string      `json:"name,omitempty"` // prescribed by a dialect; else derived from the columns
	Parts  []IndexPart `json:"parts"`
	Unique bool        `json:"unique,omitempty"`
	// Bare makes a unique one CREATE UNIQUE INDEX in place of a constraint.
	Bare   bool       `json:"bare,omitempty"`
	Method string     `json:"method,omitempty"` // empty for btree
	Where  Expression `json:"where,omitempty"`
}

// IndexPart is a property or an expression.
type IndexPart struct {
	Property   PropertyName `json:"property,omitempty"`
	Expression Expression   `json:"expression,omitempty"`
	Descending bool         `json:"descending,omitempty"`
	// Options is what a dialect writes after the part in place of Descending: a
	// collation, an operator class, an order.
	Options Expression `json:"options,omitempty"`
}

// Check is a condition on each instance, over column names.
type Check struct {
	Name       string       `json:"name,omitempty"`     // prescribed by a dialect; else derived
	Property   PropertyName `json:"property,omitempty"` // whose tag gave it
	Expression Expression   `json:"expression"`
}

// ForeignKey is a constraint of an ORM's that no Association can stand for:
// its columns also serve other ends, or it refers to something else than the
// target's key. Its properties are plain values.
type ForeignKey struct {
	Name       string         `json:"name,omitempty"`
	Properties []PropertyName `json:"properties"`
	Target     ClassName      `json:"target"`
	References []PropertyName `json:"references"`
	OnDelete   Action         `json:"onDelete,omitempty"`
	OnUpdate   Action         `json:"onUpdate,omitempty"`
}

// Expression is SQL that a user wrote. The model only carries it.
type Expression string

// Enum is a string type with a closed set of values.
type Enum struct {
	Name     EnumName    `json:"name"`
	Package  string      `json:"package,omitempty"`
	TypeName string      `json:"typeName"`          // in the database
	Values   []EnumValue `json:"values"`            // in source order
	Adopted  string      `json:"adopted,omitempty"` // its name in an adopted database, if that is not TypeName
	Was      string      `json:"was,omitempty"`
	Pos      Position    `json:"-"`
}

// EnumValue is one constant: Name in Go, Label in the database.
type EnumValue struct {
	Name  string   `json:"name"`
	Label string   `json:"label"`
	Pos   Position `json:"-"`
}

// Value returns the constant of that name, or nil.
func (e *Enum) Value(name string) *EnumValue {
	for i := range e.Values {
		if e.Values[i].Name == name {
			return &e.Values[i]
		}
	}
	return nil
}
