package adopt

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// carryObjects keeps the form of each constraint that the model still asks for,
// and its name for as long as the derived one stays the same.
func (c *carrier) carryObjects() error {
	s, err := c.succession(orm.AsStored(columnsOnly(c.from)), orm.AsStored(c.to))
	if err != nil {
		return err
	}
	carried := map[*orm.Constraint]model.AdoptedObject{}
	for _, t := range s.new.Tables {
		if old := s.tables[t]; old != nil {
			for _, o := range c.entry(old).Adopted().Objects {
				if heir := s.heir(t, o.For); heir != nil && !c.releases(t, heir.Fields) {
					carried[heir] = continued(o, heir)
				}
			}
		}
	}
	derived := derivedNames(s.new, carried)
	for _, t := range s.new.Tables {
		for _, k := range t.Constraints {
			o := carried[k]
			if derived[o.Name] && (k.Kind <= orm.Index || slices.ContainsFunc(t.Constraints, func(other *orm.Constraint) bool { return other.Name == o.Name })) {
				o.Name = ""
			}
			addObject(c.to, t, o)
		}
	}
	return nil
}

func continued(o model.AdoptedObject, heir *orm.Constraint) model.AdoptedObject {
	if heir.Name != o.For {
		o.Name = ""
	}
	o.For, o.Lacking = heir.Name, false
	return o
}

// derivedNames returns the names in s that no real one stands in for.
func derivedNames(s *orm.Schema, carried map[*orm.Constraint]model.AdoptedObject) map[string]bool {
	names := map[string]bool{}
	for _, t := range s.Tables {
		names[t.Name] = true
		for _, k := range t.Constraints {
			names[k.Name] = names[k.Name] || carried[k].Name == ""
		}
	}
	return names
}

// columnsOnly returns m with its constraints as they are declared.
func columnsOnly(m *model.Model) *model.Model {
	classes := copies(m.Classes)
	for _, c := range classes {
		c.Adopted = slices.Clone(c.Adopted)
		for i := range c.Adopted {
			c.Adopted[i].Objects = nil
		}
	}
	return &model.Model{Classes: classes, Enums: m.Enums}
}

// heir returns the constraint of t that says what the named one of its old table said, or nil.
func (s *succession) heir(t *orm.Table, name string) (heir *orm.Constraint) {
	olds := s.tables[t].Constraints
	i := slices.IndexFunc(olds, func(c *orm.Constraint) bool { return c.Name == name })
	if i < 0 {
		return nil
	}
	now := s.renamer(t)
	for _, c := range t.Constraints {
		if (heir == nil || c.Name == name) && s.same(olds[i], c, now) {
			heir = c
		}
	}
	return heir
}

func (s *succession) same(old, new *orm.Constraint, now func(string) string) bool {
	sameSQL := func(a, b string) bool { return sqltext.Same(sqltext.Rename(a, now), b) }
	return old.Kind == new.Kind && old.Method == new.Method && old.References == s.tables[new.References] &&
		old.OnDelete == new.OnDelete && old.OnUpdate == new.OnUpdate && sameSQL(old.Condition, new.Condition) &&
		slices.EqualFunc(old.Columns, new.Columns, func(a, b string) bool { return now(a) == b }) &&
		slices.EqualFunc(old.Parts, new.Parts, func(a, b orm.IndexPart) bool {
			return a.Descending == b.Descending && sameSQL(a.Expression, b.Expression)
		})
}
