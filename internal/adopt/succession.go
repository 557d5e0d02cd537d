package adopt

import (
	"cmp"
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// spot is a column in its table.
type spot struct {
	table  *orm.Table
	column *orm.Column
}

// succession says which tables and columns of a new schema come from which of an old one.
// It need not agree with the planner: a mistake costs a statement, and no data.
type succession struct {
	old, new *orm.Schema
	tables   map[*orm.Table]*orm.Table // new to old, each old one once
	claimed  map[*orm.Table]bool
	// sources are the old columns whose values a new one takes as they are.
	sources map[*orm.Column][]spot
}

func newSuccession(l *lineage.Lineage, old, new *orm.Schema) *succession {
	s := &succession{old: old, new: new, tables: map[*orm.Table]*orm.Table{}, claimed: map[*orm.Table]bool{}, sources: map[*orm.Column][]spot{}}
	s.pairByName()
	for _, o := range l.Origins {
		for _, m := range o.Members {
			if !o.Extracted && (m.Listed == nil || m.New.Name == m.Old.Name) {
				s.pair(ownTable(new, new.Model.Class(m.New.Name)), ownTable(old, old.Model.Class(m.Old.Name)))
			}
		}
	}
	for _, c := range l.New.Classes {
		for _, g := range c.Fields() {
			for _, v := range l.Values[g] {
				if v.Field.Exists() && !v.Turned && (v.Only == nil || g.KeyIndex() < 0) {
					s.follow(fieldIn(old, v.Field), fieldIn(new, g))
				}
			}
		}
	}
	return s
}

// fieldIn returns the field of that name in the model of s.
func fieldIn(s *orm.Schema, f model.Field) model.Field {
	return s.Model.Class(f.Class.Name).Field(f.Name)
}

func ownTable(s *orm.Schema, c *model.Class) *orm.Table {
	if homes := s.Homes(c); len(homes) > 0 && homes[0].Table.Class == c {
		return homes[0].Table
	}
	return nil
}

func (s *succession) pairByName() {
	named := map[string]*orm.Table{}
	for _, t := range s.old.Tables {
		named[t.Name] = t
	}
	for _, t := range s.new.Tables {
		s.pair(t, named[t.Name])
	}
}

func (s *succession) pair(new, old *orm.Table) {
	if new != nil && old != nil && s.tables[new] == nil && !s.claimed[old] {
		s.tables[new], s.claimed[old] = old, true
	}
}

func (s *succession) follow(f, g model.Field) {
	for _, to := range s.new.Places(g) {
		places := s.old.Places(f)
		if i := slices.IndexFunc(places, func(from orm.Place) bool { return from.Table == s.tables[to.Table] }); i >= 0 {
			places = places[i : i+1]
		}
		for _, from := range places {
			if from.Table.Class == nil && to.Table.Class == nil {
				s.pair(to.Table, from.Table)
			}
			if olds, news := columnsOf(from), columnsOf(to); len(olds) == len(news) {
				for i, name := range news {
					c := to.Table.Column(name)
					s.sources[c] = append(s.sources[c], spot{from.Table, from.Table.Column(olds[i])})
				}
			}
		}
	}
}

func columnsOf(p orm.Place) []string {
	names := append([]string{p.Column, p.Position}, p.Owner...)
	for _, target := range p.Targets {
		names = append(names, target.Columns...)
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

// forerunner returns the column of t's old table that c continues, or nil.
func (s *succession) forerunner(t *orm.Table, c *orm.Column) *orm.Column {
	old := s.tables[t]
	if old == nil {
		return nil
	}
	if i := slices.IndexFunc(s.sources[c], func(from spot) bool { return from.table == old }); i >= 0 {
		return s.sources[c][i].column
	}
	if i := slices.Index(t.Key, c.Name); i >= 0 && t.Class != nil && len(old.Key) == len(t.Key) && len(s.sources[c]) == 0 {
		return old.Column(old.Key[i])
	}
	namesake := old.Column(c.Name)
	for _, other := range t.Columns {
		if slices.Contains(s.sources[other], spot{old, namesake}) {
			return nil
		}
	}
	return namesake
}

// renamer returns what gives the columns of t's old table their new names.
func (s *succession) renamer(t *orm.Table) func(string) string {
	names := map[string]string{}
	for _, c := range t.Columns {
		if old := s.forerunner(t, c); old != nil && names[old.Name] != old.Name {
			names[old.Name] = c.Name
		}
	}
	return func(old string) string { return cmp.Or(names[old], old) }
}
