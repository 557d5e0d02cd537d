package verify

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// concerned returns the hierarchies of s that have a changed class or a table
// among names, those that refer to these, and all that any of them refers to.
// Leaving the rest empty keeps the cost of a migration apart from the size of the model.
func concerned(s *orm.Schema, changed []*model.Class, names map[string]bool) []*model.Hierarchy {
	m, in := s.Model, map[*model.Hierarchy]bool{}
	var queue []*model.Hierarchy
	add := func(c *model.Class) {
		if c != nil && !in[m.Hierarchy(c)] {
			in[m.Hierarchy(c)], queue = true, append(queue, m.Hierarchy(c))
		}
	}
	for _, c := range changed {
		add(m.Class(c.Name))
	}
	for _, t := range s.Tables {
		if names[t.Name] || slices.ContainsFunc(t.Columns, func(c *orm.Column) bool { return c.Enum != nil && names[c.Enum.Name] }) {
			add(t.Keeper())
		}
	}
	for i, direct := 0, len(queue); i < len(queue); i++ {
		for _, c := range queue[i].Classes {
			for _, f := range c.Fields() {
				add(m.Target(f))
			}
			for _, key := range c.ForeignKeys {
				add(m.Class(key.Target))
			}
			for _, f := range m.Referrers(c) {
				if i < direct {
					add(f.Class)
				}
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(m.Hierarchies()), func(h *model.Hierarchy) bool { return !in[h] })
}

func tablesOf(s *orm.Schema, hierarchies []*model.Hierarchy) []*orm.Table {
	in := map[*model.Hierarchy]bool{}
	for _, h := range hierarchies {
		in[h] = true
	}
	return slices.DeleteFunc(slices.Clone(s.Tables), func(t *orm.Table) bool { return !in[s.Model.Hierarchy(t.Keeper())] })
}
