package orm

import "github.com/lockstep-go/lockstep/internal/model"

// Mark is how a row says that it is an instance of a lifted class: Column holds
// Label, or is true if Label is empty. A class in several sets has several
// marks, which agree. The mark of a class implies those of its ancestors.
type Mark struct {
	Class  *model.Class
	Column string
	Label  string
}

// Home is a table in which instances of a class have their row. They are the
// rows with any of Marks, or all rows if there are none.
type Home struct {
	Table *Table
	Marks []Mark
}

// Place is where a field is stored for the instances in one home of its class.
type Place struct {
	Home Home
	// Table holds the columns: Home.Table, or a side table.
	Table *Table
	// Owner are the columns of a side table that hold the instance's key, and
	// Position is the column that orders a list there.
	Owner    []string
	Position string
	// Column holds a value. It is empty for an association.
	Column string
	// Targets hold a reference: one for each home of the class referred to. At
	// most one of them is set in a row.
	Targets []Target
}

// Target is the columns that refer to the rows of one table, in the order of its key.
type Target struct {
	Table   *Table
	Columns []string
}

type traces struct {
	homes  map[*model.Class][]Home
	places map[model.Field][]Place
	tables map[*model.Hierarchy][]*Table
	nodes  map[*model.Class]*node
}

// Homes returns where the instances of c are, descendants' included: one table
// if it has its own or was lifted, several if it was flattened. No table is
// named twice. An instance is in two homes only if they are not Apart, and
// then c has no stored field beside its key.
func (s *Schema) Homes(c *model.Class) []Home { return s.traces.homes[c] }

// Places returns where f is stored, one place for each home of its class and in
// their order. An inverse end and a member of a JSON column have none.
func (s *Schema) Places(f model.Field) []Place { return s.traces.places[f] }

// ClassTables returns the tables of a hierarchy, without side tables. They all have the same Key.
func (s *Schema) ClassTables(h *model.Hierarchy) []*Table { return s.traces.tables[h] }

// Apart reports whether the database keeps one key from being in both of two
// class tables of a hierarchy.
func (s *Schema) Apart(a, b *Table) bool {
	x, y := s.traces.nodes[a.Class], s.traces.nodes[b.Class]
	if x == nil || y == nil || x == y || x.hierarchy != y.hierarchy {
		return false
	}
	return oneRowEach(x.hierarchy.Strategy) || x.excludes(y)
}
