package orm

import "github.com/lockstep-go/lockstep/internal/model"

// Schema is the database that a model gets, and the traces that lead from the
// model to it. Names are unquoted; members that hold SQL quote every name.
type Schema struct {
	Model     *model.Model
	Tables    []*Table // in a stable order; a side table follows its owner's
	Enums     []*Enum
	Sequences []*Sequence // those that tables share; an Identity or Serial column has its own
	Rules     []*Rule
	Views     []*View

	traces traces
}

// Table holds the instances of a class or, as a side table, one list or to-many association.
type Table struct {
	Name string
	// Class is the class whose instances are the rows; nil for a side table.
	Class *model.Class
	// OwnOnly says that instances of Class's descendants have no row here,
	// which is so for a class above the leaves under the leaf strategy.
	OwnOnly bool
	// Field is what a side table stores.
	Field model.Field

	Columns []*Column
	// Key are the columns of the primary key, in the order of the hierarchy's
	// key fields. A side table may have none.
	Key         []string
	Marks       []Mark // every discriminator value and flag in the table
	Constraints []*Constraint
}

// Column returns the column of that name, or nil.
func (t *Table) Column(name string) *Column {
	for _, c := range t.Columns {
		if c.Name == name {
			return c
		}
	}
	return nil
}

// Column is a column of a table.
type Column struct {
	Name     string
	Type     model.SQLType // of one element if Array; empty if Enum is set
	Enum     *Enum
	Array    bool
	Nullable bool
	Default  string // SQL; empty for none, and for a column with a Sequence

	// Sequence numbers the column. It is the column's own if Generation is set,
	// and else one of Schema.Sequences, which the column takes its default from.
	Sequence   string
	Generation model.Generation
	Always     bool // an adopted identity that refuses given values

	// Fields are stored here: several where lifted siblings share the column,
	// and none for a key column, a discriminator, or a column of a side table.
	Fields []model.Field
}

// Enum is an enum type.
type Enum struct {
	Name   string
	Labels []string
	Model  *model.Enum
}

// Sequence numbers the instances of a hierarchy that has several topmost tables.
type Sequence struct {
	Name      string
	Hierarchy *model.Hierarchy
}

// ConstraintKind is a kind of constraint or index.
type ConstraintKind int

// The kinds, in the order in which they can be created.
const (
	PrimaryKey ConstraintKind = iota
	Unique
	UniqueIndex
	Index
	Check
	ForeignKey
)

// Subject says which part of the model a constraint or rule stands for.
type Subject struct {
	Class  *model.Class
	Fields []model.Field
	// Meaning is what must hold, in the model's words: "Person.Email is unique".
	Meaning string
}

// Constraint is a constraint or an index on one table.
type Constraint struct {
	Name string
	Kind ConstraintKind
	Subject
	// Columns are the constrained columns in order. For a check, and an index
	// with expressions, they are the columns that those mention.
	Columns []string

	Parts  []IndexPart // of an index that has an expression or a descending part; else nil
	Method string      // of an index; empty for btree
	// Condition is the expression of a check, or the predicate of a partial index.
	Condition string

	References        *Table
	ReferencedColumns []string
	OnDelete          model.Action
	OnUpdate          model.Action
	Deferred          bool

	base string // what Name is derived from
}

// IndexPart is a column or an expression.
type IndexPart struct {
	Column, Expression string
	Descending         bool
	Options            string // SQL that follows the part
}

// Rule is what triggers do where no constraint can: check something at commit,
// or delete owned parts.
type Rule struct {
	Name string
	Subject
	Tables []*Table // all that it reads, writes or has a trigger on
	// Create and Drop are statements without the final semicolon. Two rules
	// with equal Create are the same rule.
	Create, Drop []string
	// Violations is a query for the keys, in one column, of the rows that break
	// the rule; empty if it checks nothing. Triggers do not look at rows that
	// are there already, so a migration runs it.
	Violations string
}

// View shows all the instances of a class.
type View struct {
	Name   string
	Class  *model.Class
	Tables []*Table
	Query  string
}
