package excerpt

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// link is an association or a foreign key, seen from either end.
type link struct {
	other model.ClassName
	// binding links pass a change on: the other class's key or life depends on this one's, or the reverse.
	binding bool
}

type cutter struct {
	models [2]*model.Model
	// out are the classes that a class needs, and near all that it is linked with, in either model.
	out, near   map[model.ClassName][]link
	whole, kept map[model.ClassName]bool
}

// Cut returns the excerpts of two models that differ by delta, as statements
// explain. It returns false if the statements could reach anywhere.
func Cut(old, new *model.Model, delta ledger.Delta, statements []statement.Statement) (oldPart, newPart *model.Model, ok bool) {
	if slices.ContainsFunc(statements, reachesFar) {
		return nil, nil, false
	}
	x := &cutter{
		models: [2]*model.Model{old, new},
		out:    map[model.ClassName][]link{}, near: map[model.ClassName][]link{},
		whole: map[model.ClassName]bool{}, kept: map[model.ClassName]bool{},
	}
	for _, m := range x.models {
		for _, c := range m.Classes {
			x.noteLinks(m, c)
		}
	}
	reached := map[model.ClassName]bool{}
	for _, name := range x.subjects(delta, statements) {
		x.reach(name, reached)
	}
	for name := range x.whole {
		x.keep(name)
		// Guards list the foreign keys that lead to a table.
		for _, l := range x.near[name] {
			x.keep(l.other)
		}
	}
	return x.part(old), x.part(new), true
}

// reachesFar reports whether a statement has a subquery, or a path of several associations.
func reachesFar(s statement.Statement) bool {
	for _, sql := range slices.Concat(s.Using, s.Back, []model.Expression{s.Mapping.SQL}) {
		tokens, err := sqltext.Tokens(string(sql))
		if err != nil || slices.ContainsFunc(tokens, func(t sqltext.Token) bool { return t.Name() == "select" || t.Name() == "table" }) {
			return true
		}
	}
	return s.Mapping.Kind == statement.Query || strings.Count(string(s.Mapping.Path), ".") > 1
}

func (x *cutter) noteLinks(m *model.Model, c *model.Class) {
	note := func(other model.ClassName, binding bool) {
		x.out[c.Name] = append(x.out[c.Name], link{other, binding})
		x.near[c.Name], x.near[other] = append(x.near[c.Name], link{other, binding}), append(x.near[other], link{c.Name, binding})
	}
	for _, related := range slices.Concat(m.Parents(c), m.Children(c)) {
		note(related.Name, true)
	}
	for _, key := range c.ForeignKeys {
		note(key.Target, true)
	}
	for _, p := range c.Properties {
		if a := p.Association; a != nil {
			note(a.Target, a.Owned || slices.Contains(c.Key, p.Name))
		}
	}
}

// subjects returns the classes that have changed or are named, and those that use such an enum.
func (x *cutter) subjects(delta ledger.Delta, statements []statement.Statement) []model.ClassName {
	named := map[string]bool{}
	for _, side := range []ledger.Snapshot{delta.Before, delta.After} {
		for _, c := range side.Classes {
			named[string(c.Name)] = true
		}
		for _, e := range side.Enums {
			named[string(e.Name)] = true
		}
	}
	for _, s := range statements {
		for _, name := range slices.Concat(s.Left, s.Right, []statement.Name{s.Mapping.Path}) {
			// A name may have its package in front, needed or not.
			parts := strings.Split(string(name), ".")
			for i := range parts {
				named[strings.Join(parts[:i+1], ".")], named[parts[i]] = true, true
			}
		}
	}
	delete(named, "")
	var subjects []model.ClassName
	for _, m := range x.models {
		for _, c := range m.Classes {
			if named[string(c.Name)] || slices.ContainsFunc(c.Fields(), func(f model.Field) bool { return named[string(f.Type.Enum)] }) {
				subjects = append(subjects, c.Name)
			}
		}
	}
	return subjects
}

// reach makes a class and its neighbours whole, and goes on along binding links.
func (x *cutter) reach(name model.ClassName, reached map[model.ClassName]bool) {
	if reached[name] {
		return
	}
	reached[name], x.whole[name] = true, true
	for _, l := range x.near[name] {
		x.whole[l.other] = true
		if slices.ContainsFunc(x.near[l.other], func(onward link) bool { return onward.binding }) {
			x.reach(l.other, reached)
		}
	}
}

func (x *cutter) keep(name model.ClassName) {
	if !x.kept[name] {
		x.kept[name] = true
		for _, l := range x.out[name] {
			x.keep(l.other)
		}
	}
}

func (x *cutter) part(m *model.Model) *model.Model {
	part := &model.Model{Enums: m.Enums}
	for _, c := range m.Classes {
		switch {
		case !x.kept[c.Name]:
		case x.whole[c.Name] || len(c.Adopted) > 0 || slices.ContainsFunc(x.near[c.Name], func(l link) bool { return l.binding }):
			part.Classes = append(part.Classes, c)
		default:
			part.Classes = append(part.Classes, outline(*c))
		}
	}
	return part
}

// outline returns a class with only its key and its references.
func outline(c model.Class) *model.Class {
	c.Properties = slices.DeleteFunc(slices.Clone(c.Properties), func(p *model.Property) bool {
		return p.Association == nil && !slices.Contains(c.Key, p.Name)
	})
	c.Indexes = slices.DeleteFunc(slices.Clone(c.Indexes), func(i model.Index) bool {
		return i.Where != "" || slices.ContainsFunc(i.Parts, func(p model.IndexPart) bool { return !c.Field(p.Property).Exists() })
	})
	c.Checks = nil
	return &c
}

// Names are the physical names of a model before and after a change.
type Names struct{ Old, New []ledger.PhysicalNames }

// Faithful reports whether an excerpt has only names that the whole models have,
// and all those in which they differ. It has not where a derived name gives way
// to one outside the excerpt, or the reverse.
func Faithful(whole, part Names) bool {
	old, new, oldPart, newPart := objects(whole.Old), objects(whole.New), objects(part.Old), objects(part.New)
	return covered(oldPart, old, nil) && covered(newPart, new, nil) && covered(old, new, oldPart) && covered(new, old, newPart)
}

type object struct{ table, name string }

func objects(names []ledger.PhysicalNames) map[object]bool {
	all := map[object]bool{}
	for _, n := range names {
		all[object{table: n.Table}] = true
		for _, name := range n.Objects {
			all[object{n.Table, name}] = true
		}
	}
	delete(all, object{})
	return all
}

// covered reports whether each of all is in a or in b.
func covered(all, a, b map[object]bool) bool {
	for o := range all {
		if !a[o] && !b[o] {
			return false
		}
	}
	return true
}
