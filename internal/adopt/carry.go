package adopt

import (
	"regexp"
	"slices"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// Concerns reports whether any part of s is not as source code would give it.
func Concerns(s ledger.Snapshot) bool {
	return slices.ContainsFunc(s.Classes, func(c *model.Class) bool { return len(c.Adopted) > 0 }) ||
		slices.ContainsFunc(s.Enums, func(e *model.Enum) bool { return e.Adopted != "" })
}

// Declared returns the snapshot as source code would give it.
func Declared(s ledger.Snapshot) ledger.Snapshot {
	if Concerns(s) {
		s = bare(s)
	}
	return s
}

// bare returns copies of the classes and enums, with no overlay.
func bare(s ledger.Snapshot) ledger.Snapshot {
	s.Classes, s.Enums = copies(s.Classes), copies(s.Enums)
	for _, c := range s.Classes {
		c.Adopted = nil
	}
	for _, e := range s.Enums {
		e.Adopted = ""
	}
	return s
}

// Keep gives to the overlay of from, by name, and with nothing lacking any more.
// That is all it takes if the two declare the same. Otherwise see Carry.
func Keep(from, to ledger.Snapshot) ledger.Snapshot {
	if !Concerns(from) {
		return Declared(to)
	}
	old, to := from.Model(), bare(to)
	for _, c := range to.Classes {
		if was := old.Class(c.Name); was != nil {
			c.Adopted = supplied(was.Adopted)
		}
	}
	for _, e := range to.Enums {
		if was := old.Enum(e.Name); was != nil && was.TypeName == e.TypeName {
			e.Adopted = was.Adopted
		}
	}
	return to
}

func supplied(tables []model.AdoptedTable) (rest []model.AdoptedTable) {
	for _, t := range tables {
		objects := t.Objects
		t.Objects = nil
		for _, o := range objects {
			if o.Lacking = false; o != (model.AdoptedObject{For: o.For}) {
				t.Objects = append(t.Objects, o)
			}
		}
		if len(t.Columns)+len(t.Objects) > 0 {
			rest = append(rest, t)
		}
	}
	return rest
}

// Carry returns to with what lasts of the overlay of from, across the statements
// that lead from one to the other. An alter among the author's answers ends the
// overlay of the field or struct that it names.
func Carry(from, to ledger.Snapshot, statements, answers []statement.Statement) (ledger.Snapshot, error) {
	if !Concerns(from) {
		return Declared(to), nil
	}
	to = bare(to)
	change, err := templates.Build(bare(from).Model(), to.Model(), statements)
	if err != nil {
		return to, err
	}
	c := &carrier{from: from.Model(), to: change.New, lineage: change.Up, released: map[string]bool{}}
	for _, s := range answers {
		for _, name := range s.Left {
			c.released[string(name)] = c.released[string(name)] || s.Verb == statement.Alter && !s.Lossy
		}
	}
	if err := c.carryColumns(); err != nil {
		return to, err
	}
	if err := c.carryObjects(); err != nil {
		return to, err
	}
	for old, e := range change.Up.Enums {
		if old.TypeName == e.New.TypeName {
			e.New.Adopted = c.from.Enum(old.Name).Adopted
		}
	}
	return to, nil
}

type carrier struct {
	from, to *model.Model     // the first has its overlay, and the second gets one
	lineage  *lineage.Lineage // between the two as they are declared
	released map[string]bool
}

func (c *carrier) releases(t *orm.Table, fields []model.Field) bool {
	if t.Class == nil {
		fields = []model.Field{t.Field}
	}
	return c.released[string(t.Keeper().Name)] || slices.ContainsFunc(fields, func(f model.Field) bool { return c.released[f.String()] })
}

func (c *carrier) succession(old, new *model.Model) (*succession, error) {
	before, err := orm.Map(old)
	if err != nil {
		return nil, err
	}
	after, err := orm.Map(new)
	if err != nil {
		return nil, err
	}
	return newSuccession(c.lineage, before, after), nil
}

// entry returns the overlay of an old table, which its own schema was mapped without.
func (c *carrier) entry(old *orm.Table) *orm.Table {
	return &orm.Table{Name: old.Name, Class: c.from.Class(old.Keeper().Name)}
}

func (c *carrier) carryColumns() error {
	s, err := c.succession(c.lineage.Old, c.to)
	if err != nil {
		return err
	}
	for _, t := range s.new.Tables {
		for _, column := range t.Columns {
			fields := column.Fields
			if t.Class != nil && slices.Contains(t.Key, column.Name) {
				fields = c.to.Key(t.Class)
			}
			if !c.releases(t, fields) {
				setColumn(t.Keeper(), t.Name, c.carryColumn(s, t, column))
			}
		}
	}
	return nil
}

// carryColumn keeps each part that the model has not changed. The type also
// follows the values to another table, provided that all of them have it.
func (c *carrier) carryColumn(s *succession, t *orm.Table, new *orm.Column) model.AdoptedColumn {
	old, sources := s.forerunner(t, new), s.sources[new]
	now := model.AdoptedColumn{Name: new.Name}
	if old != nil {
		sources = append(slices.Clip(sources), spot{s.tables[t], old})
	}
	if len(sources) == 0 {
		return now
	}
	real := func(from spot) model.AdoptedColumn { return columnOf(c.entry(from.table), from.column.Name) }
	was := real(sources[len(sources)-1])
	if !slices.ContainsFunc(sources, func(from spot) bool { return real(from).Type != was.Type || ddl.TypeOf(from.column) != ddl.TypeOf(new) }) {
		now.Type = was.Type
	}
	if old == nil {
		return now
	}
	// NOT NULL cannot stay where NULLs may arrive from elsewhere.
	if was.Nullable != nil && old.Nullable == new.Nullable && (*was.Nullable || !slices.ContainsFunc(sources, func(from spot) bool { return from.column != old })) {
		now.Nullable = was.Nullable
	}
	if old.Generation == new.Generation && sqltext.Same(old.Default, new.Default) && family(old) == family(new) {
		now.Generation, now.Always, now.Default = was.Generation, was.Always, was.Default
		if old.Name == new.Name && s.tables[t].Name == t.Name {
			now.Sequence = was.Sequence
		}
	}
	return now
}

var families = regexp.MustCompile(`^(?:(smallint|integer|bigint|numeric|real|double precision)|(text|character)|(timestamp|date))[^\[]*$`)

// family names the types that can take one another's defaults.
func family(c *orm.Column) string {
	name := ddl.TypeOf(c)
	if c.Enum != nil && !c.Array {
		return "enum"
	}
	if m := families.FindStringSubmatch(name); m != nil {
		return []string{"number", "text", "time"}[slices.IndexFunc(m[1:], func(s string) bool { return s != "" })]
	}
	return name
}
