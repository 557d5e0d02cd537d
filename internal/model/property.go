package model

// PropertyName is a field's Go name. The fields of a value object are joined
// to it with dots: "Total.Amount". A mixin adds no prefix.
type PropertyName string

// Property is a stored field, or one end of an association.
type Property struct {
	Name PropertyName `json:"name"`
	// Alias is an association's other spelling: "CustomerID" for the field
	// Customer, and "Customer" for a lone CustomerID.
	Alias PropertyName `json:"alias,omitempty"`
	// Column is the column of a value. For a list in a table, and for an
	// association, it is the stem that names are derived from: "tags", "customer".
	Column string `json:"column,omitempty"`

	Type     Type `json:"type,omitzero"`      // of one element for a list; zero for an association
	Many     bool `json:"many,omitempty"`     // a list, or a to-many end
	InTable  bool `json:"inTable,omitempty"`  // a list of values in a table of its own, not an array
	Optional bool `json:"optional,omitempty"` // may be NULL; in a table or a to-many end, may be empty

	Default    Expression `json:"default,omitempty"`
	Generation Generation `json:"generation,omitempty"`
	Implicit   bool       `json:"implicit,omitempty"` // the key "ID" of a struct that declares none

	Association *Association `json:"association,omitempty"`

	// Members are the fields of a value object that is stored as one JSON
	// column, nested ones flattened. Each has its full dotted name, a Path and no Column.
	Members []*Property `json:"members,omitempty"`
	Path    []string    `json:"path,omitempty"` // a member's keys, as encoding/json writes them

	Was     string   `json:"was,omitempty"` // the hint as written: "Old" or "Struct.Old"
	Tag     string   `json:"tag,omitempty"` // the whole struct tag; evidence only
	Comment string   `json:"-"`
	Pos     Position `json:"-"`
}

// Generation is how the database numbers an integer column.
type Generation string

// The kinds of generation; the zero value is none.
const (
	Identity Generation = "identity"
	Serial   Generation = "serial"
)

// SQLType is a PostgreSQL type as format_type prints it: "bigint",
// "character varying(20)", "timestamp with time zone".
type SQLType string

// Type is the type of a value. Exactly one of SQL, Enum and Opaque is set.
type Type struct {
	SQL  SQLType  `json:"sql,omitempty"`
	Enum EnumName `json:"enum,omitempty"`
	// Opaque marks a type that could not be resolved. It can be compared by
	// Declared, but no column can be made for it.
	Opaque bool `json:"opaque,omitempty"`
	// Go is the plain type that a data-migration function sees. It is never one
	// of the user's own, and has no pointer or Null wrapper.
	Go GoType `json:"go,omitzero"`
	// Declared is the type as the source spells it, less pointers and the slice of a list.
	Declared string `json:"declared,omitempty"`
}

// GoType is a predeclared type ("int64", "[]byte") or one of the standard library or pgx.
type GoType struct {
	Import string `json:"import,omitempty"`
	Name   string `json:"name"`
}

// Action is what happens to a reference when its target is deleted or its key updated.
type Action string

// The actions; the zero value is PostgreSQL's NO ACTION.
const (
	Cascade    Action = "cascade"
	SetNull    Action = "setnull"
	SetDefault Action = "setdefault"
	Restrict   Action = "restrict"
)

// Association makes a property refer to instances of a class. A to-one end is
// a foreign key, a to-many end a join table, and an inverse end is not stored.
type Association struct {
	Target   ClassName    `json:"target"`
	Inverse  PropertyName `json:"inverse,omitempty"` // the stored end, by its Name; Target declares or inherits it
	Owned    bool         `json:"owned,omitempty"`   // the targets are deleted with this end's instance
	OnDelete Action       `json:"onDelete,omitempty"`
	OnUpdate Action       `json:"onUpdate,omitempty"`

	// What a tag or a dialect prescribes; each is derived where it is empty.
	Columns         []string  `json:"columns,omitempty"`     // hold the target's key
	ColumnTypes     []SQLType `json:"columnTypes,omitempty"` // where they differ from the key's
	Constraint      string    `json:"constraint,omitempty"`
	JoinTable       string    `json:"joinTable,omitempty"`
	OwnerColumns    []string  `json:"ownerColumns,omitempty"` // of the join table
	OwnerConstraint string    `json:"ownerConstraint,omitempty"`
	Unindexed       bool      `json:"unindexed,omitempty"`  // the dialect makes no index for the foreign key
	Unenforced      bool      `json:"unenforced,omitempty"` // the dialect makes no foreign key constraint
}

// Stored reports whether the property holds data, which an inverse end does not.
func (p *Property) Stored() bool { return p.Association == nil || p.Association.Inverse == "" }

// IsMember reports whether the property lives inside a JSON column.
func (p *Property) IsMember() bool { return len(p.Path) > 0 }

// Answers reports whether name is the property's name or its alias.
func (p *Property) Answers(name PropertyName) bool {
	return name != "" && (p.Name == name || p.Alias == name)
}

// Field is a property together with the class that declares it. Fields of one
// model can be compared and used as map keys. The zero value is no field.
type Field struct {
	Class *Class
	*Property
}

// Exists reports whether f is a field at all.
func (f Field) Exists() bool { return f.Property != nil }

func (f Field) String() string { return string(f.Class.Name) + "." + string(f.Property.Name) }

// Container returns the JSON field that holds the member f, or f if it is no member.
func (f Field) Container() Field {
	if f.IsMember() {
		for _, p := range f.Class.Properties {
			for _, member := range p.Members {
				if member == f.Property {
					return Field{f.Class, p}
				}
			}
		}
	}
	return f
}

// Fields returns what the class declares, each JSON column followed by its members.
func (c *Class) Fields() []Field {
	fields := make([]Field, 0, len(c.Properties))
	for _, p := range c.Properties {
		fields = append(fields, Field{c, p})
		for _, member := range p.Members {
			fields = append(fields, Field{c, member})
		}
	}
	return fields
}

// Field returns the declared field with that name or, failing that, that alias.
func (c *Class) Field(name PropertyName) Field {
	var aliased Field
	for _, p := range c.Properties {
		if p.Name == name {
			return Field{c, p}
		}
		if p.Answers(name) {
			aliased = Field{c, p}
		}
		for _, member := range p.Members {
			if member.Name == name {
				return Field{c, member}
			}
		}
	}
	return aliased
}
