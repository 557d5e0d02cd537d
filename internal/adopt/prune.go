package adopt

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/inspect"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// prune takes out of the model what the database lacks, and returns the schema of the rest.
func (a *adopter) prune(ctx context.Context, whole *orm.Schema) (s *orm.Schema, err error) {
	// Without its children a class may need a table of its own, which is missing in turn.
	for s = whole; a.pruneStorage(s); {
		if err = a.problems.Err(); err != nil {
			return nil, err
		}
		if s, err = a.schema(); err != nil {
			return nil, err
		}
	}
	if a.checkPruned(whole, s); len(a.problems) > 0 {
		return nil, a.problems.Err()
	}
	a.pruneConstraints(ctx, s)
	a.pruneEnums(s)
	return a.schema()
}

// pruneStorage removes the classes and fields whose tables or columns are missing, and reports whether there were any.
func (a *adopter) pruneStorage(s *orm.Schema) bool {
	classes, fields := map[*model.Class]bool{}, map[*model.Property]bool{}
	for _, t := range s.Tables {
		real := a.db.Table(t.Name)
		for _, c := range t.Columns {
			switch {
			case real.Column(c.Name) != nil:
			case t.Class == nil:
				fields[t.Field.Property] = true
			case real == nil:
				classes[t.Class] = true
			case slices.Contains(t.Key, c.Name):
				a.problems.Add(t.Class.Pos, "the key of %s is the column %q, which the table %q lacks; tag the fields of its real key, or name their columns", t.Class.Name, c.Name, t.Name)
			default:
				for _, f := range c.Fields {
					fields[f.Property] = true
				}
				for _, m := range t.Marks {
					classes[m.Class] = classes[m.Class] || m.Column == c.Name
				}
			}
		}
	}
	return a.remove(s.Model, classes, fields)
}

// remove takes classes and fields out of m, with all that needs them.
func (a *adopter) remove(m *model.Model, classes map[*model.Class]bool, fields map[*model.Property]bool) bool {
	gone := func(c *model.Class) bool {
		return classes[c] || slices.ContainsFunc(m.Ancestors(c), func(above *model.Class) bool { return classes[above] })
	}
	lost := func(f model.Field) bool {
		if f.Association == nil {
			return fields[f.Property]
		}
		return gone(m.Target(f)) || fields[m.StoredEnd(f).Property]
	}
	dropped := map[*model.Property]bool{}
	for _, c := range a.classes {
		lacks := func(owner *model.Class, names ...model.PropertyName) bool {
			return gone(owner) || slices.ContainsFunc(names, func(name model.PropertyName) bool { return name != "" && lost(m.Field(owner, name)) })
		}
		c.Checks = slices.DeleteFunc(c.Checks, func(k model.Check) bool { return lacks(c, k.Property) })
		c.ForeignKeys = slices.DeleteFunc(c.ForeignKeys, func(k model.ForeignKey) bool {
			return lacks(c, k.Properties...) || lacks(m.Class(k.Target), k.References...)
		})
		c.Indexes = slices.DeleteFunc(c.Indexes, func(i model.Index) bool {
			return slices.ContainsFunc(i.Parts, func(part model.IndexPart) bool { return lacks(c, part.Property) })
		})
		if !gone(c) && lacks(c, c.Key...) {
			a.problems.Add(c.Pos, "the key of %s refers to a struct whose table is missing; create that table first, or name it with table=", c.Name)
		}
		for _, f := range c.Fields() {
			dropped[f.Property] = lost(f)
		}
	}
	changed := slices.ContainsFunc(a.classes, gone)
	a.classes = slices.DeleteFunc(a.classes, gone)
	for _, c := range a.classes {
		count := len(c.Properties)
		c.Properties = slices.DeleteFunc(c.Properties, func(p *model.Property) bool { return dropped[p] })
		changed = changed || len(c.Properties) < count
	}
	return changed
}

// checkPruned reports what is there in part. The migration that adds it would trip over that part.
func (a *adopter) checkPruned(whole, kept *orm.Schema) {
	remaining := map[string]*orm.Table{}
	for _, t := range kept.Tables {
		remaining[t.Name] = t
	}
	const remedy = "name the tables and columns in the tags as the database has them, or leave it out of the model until it is adopted"
	for _, t := range whole.Tables {
		real := a.db.Table(t.Name)
		switch {
		case real == nil:
		case remaining[t.Name] == nil && t.Class == nil:
			a.problems.Add(t.Field.Pos, "%s needs the table %q with the columns %s, and the database has that only in part; %s", t.Field, t.Name, sqltext.Idents(columnNames(t)), remedy)
		case remaining[t.Name] == nil:
			a.problems.Add(t.Class.Pos, "the database has the table %q of %s, but lacks what its parent needs; %s", t.Name, t.Class.Name, remedy)
		default:
			for _, c := range t.Columns {
				if len(c.Fields) > 0 && real.Column(c.Name) != nil && remaining[t.Name].Column(c.Name) == nil {
					a.problems.Add(c.Fields[0].Pos, "the database has the column %q of %s, but lacks a table or column that goes with it; %s", c.Name, c.Fields[0], remedy)
				}
			}
		}
	}
}

func columnNames(t *orm.Table) (names []string) {
	for _, c := range t.Columns {
		names = append(names, c.Name)
	}
	return names
}

// pruneConstraints removes the promises that the database does not keep, on which the planner would otherwise rely.
func (a *adopter) pruneConstraints(ctx context.Context, s *orm.Schema) {
	taken := a.names()
	for _, t := range s.Tables {
		pairs := a.db.Pair(ctx, t)
		for _, c := range t.Constraints {
			// One whose name is taken stays, to be recorded under another.
			if pairs[c] == nil && !taken[c.Name] && t.Class != nil && c.Class != nil && len(s.Homes(c.Class)) == 1 {
				withdraw(c)
			}
		}
	}
}

// withdraw takes out of its class what asks for c, where one thing does.
func withdraw(c *orm.Constraint) {
	class := c.Class
	switch c.Kind {
	case orm.Unique, orm.UniqueIndex, orm.Index:
		class.Indexes = slices.DeleteFunc(class.Indexes, func(i model.Index) bool {
			return i.Unique == (c.Kind != orm.Index) && i.Method == c.Method && string(i.Where) == c.Condition && (i.Name == "" || i.Name == c.Name) &&
				slices.EqualFunc(i.Parts, c.Fields, func(part model.IndexPart, f model.Field) bool { return part.Property == f.Name })
		})
	case orm.Check:
		class.Checks = slices.DeleteFunc(class.Checks, func(k model.Check) bool { return string(k.Expression) == c.Condition })
	case orm.ForeignKey:
		if len(c.Fields) == 1 && c.Fields[0].Association != nil {
			f := c.Fields[0]
			f.Association = new(*f.Association)
			f.Association.Unenforced = true
		}
	}
}

// pruneEnums removes the missing types and values. A field whose column is not
// of its enum's type becomes a plain one, so that the next migration converts it:
// otherwise a label could be renamed in the type and stay as it was in the rows.
func (a *adopter) pruneEnums(s *orm.Schema) {
	for _, c := range a.classes {
		for _, f := range c.Fields() {
			for _, place := range s.Places(f) {
				if f.Type.Enum != "" {
					a.pruneEnumOf(f, place)
				}
			}
			if e := s.Model.Enum(f.Type.Enum); f.IsMember() && e != nil && a.db.Enum(cmp.Or(e.Adopted, e.TypeName)) == nil {
				a.problems.Add(f.Pos, "%s is of the enum %s, which the database lacks; create the type %q first", f, e.Name, e.TypeName)
			}
		}
	}
	a.enums = slices.DeleteFunc(a.enums, func(e *model.Enum) bool {
		real := a.db.Enum(cmp.Or(e.Adopted, e.TypeName))
		e.Values = slices.DeleteFunc(slices.Clone(e.Values), func(v model.EnumValue) bool { return real == nil || !slices.Contains(real.Labels, v.Label) })
		return real == nil
	})
}

func (a *adopter) pruneEnumOf(f model.Field, place orm.Place) {
	want, real := place.Table.Column(place.Column), a.db.Table(place.Table.Name).Column(place.Column)
	if real.HasType(want) {
		return
	}
	a.awaited = append(a.awaited, inspect.Difference{Verdict: inspect.Missing, Kind: catalog.Enum, Name: want.Enum.Name + " as the type of " + place.Table.Name + "." + want.Name})
	element, array := strings.CutSuffix(string(real.Type), "[]")
	if f.Type.Enum, f.Type.SQL = "", real.Type; want.Array && array {
		f.Type.SQL = model.SQLType(element)
	}
}
