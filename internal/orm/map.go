package orm

import (
	"cmp"

	"github.com/lockstep-go/lockstep/internal/model"
)

// mapper holds one run of Map.
type mapper struct {
	*Schema
	problems model.Problems
	names    namespace

	order    []*node // hierarchy by hierarchy, parents before their children
	keys     map[*model.Hierarchy]*key
	enums    map[model.EnumName]*Enum
	drafts   map[*Table]*draft
	placesIn map[fieldIn]Place
	links    []link
	// partOf maps a stored end to the inverse end that owns its instances.
	partOf map[model.Field]model.Field
	// pending write the rules, which wait for the names of the constraints.
	pending []func()
}

type fieldIn struct {
	field model.Field
	home  *Table
}

// draft is what is known about a table while it is being filled.
type draft struct {
	origin  origin
	parents []*Table // those that its key refers to
	sides   []*Table
	slots   []*slot
	columns map[string]*occupant
	// constraints are by definition, so that none is made twice.
	constraints map[string]bool
}

// Map returns the schema of a valid model. Its error is model.Problems.
func Map(m *model.Model) (*Schema, error) {
	x := newMapper(m)
	// Each stage relies on those before it having found no problem.
	stages := [][]func(){
		{x.layOut, x.mapEnums, x.findOwners},
		{x.mapKeys},
		{x.mapMarks, x.mapFields},
		{x.listTables, x.constrainPresence, x.constrainSets, x.mapIndexes, x.mapChecks, x.mapForeignKeys,
			x.indexLinks, x.deferCycles, x.requireEnds, x.deleteParts, x.mapViews, x.nameAll},
	}
	for _, stage := range stages {
		for _, step := range stage {
			step()
		}
		if err := x.problems.Err(); err != nil {
			return nil, err
		}
	}
	for _, write := range x.pending {
		write()
	}
	x.adopt()
	return x.Schema, nil
}

func newMapper(m *model.Model) *mapper {
	n := len(m.Classes)
	return &mapper{
		Schema: &Schema{Model: m, traces: traces{
			homes:  make(map[*model.Class][]Home, n),
			places: make(map[model.Field][]Place, n),
			tables: make(map[*model.Hierarchy][]*Table, n),
			nodes:  make(map[*model.Class]*node, n),
		}},
		names:    namespace{reserved: map[string]origin{}, taken: map[string]bool{}},
		keys:     make(map[*model.Hierarchy]*key, n),
		enums:    map[model.EnumName]*Enum{},
		drafts:   make(map[*Table]*draft, n),
		placesIn: make(map[fieldIn]Place, n),
		partOf:   map[model.Field]model.Field{},
	}
}

func (x *mapper) newTable(t *Table, o origin) *Table {
	x.reserve("table", t.Name, o)
	x.drafts[t] = &draft{origin: o, columns: map[string]*occupant{}, constraints: map[string]bool{}}
	return t
}

func (x *mapper) listTables() {
	for _, n := range x.order {
		if n.fate == kept {
			x.Tables = append(append(x.Tables, n.table), x.drafts[n.table].sides...)
		}
	}
}

func (x *mapper) mapEnums() {
	for _, e := range x.Model.Enums {
		enum := &Enum{Name: cmp.Or(e.Adopted, e.TypeName), Model: e}
		for _, v := range e.Values {
			enum.Labels = append(enum.Labels, v.Label)
		}
		if builtinTypes[enum.Name] {
			x.problems.Add(e.Pos, "enum %s would be the type %q, which PostgreSQL's own type of that name hides; rename the Go type", e.Name, enum.Name)
		}
		x.reserve("enum type", enum.Name, origin{string(e.Name), e.Pos})
		x.enums[e.Name] = enum
		x.Enums = append(x.Enums, enum)
	}
}

// declared returns the fields of c that have or may have storage of their own.
func declared(c *model.Class) []model.Field {
	fields := make([]model.Field, len(c.Properties))
	for i, p := range c.Properties {
		fields[i] = model.Field{Class: c, Property: p}
	}
	return fields
}
