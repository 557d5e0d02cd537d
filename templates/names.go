package templates

import (
	"path"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// subject is what a name in a statement stands for.
type subject struct {
	name  statement.Name
	class *model.Class // as named; a field may be one that it inherits
	// fields are one field, or all those of a value object that is stored as columns.
	fields []model.Field
	// prefix is the name of the value object, stored either way, and a dot.
	prefix   string
	enum     *model.Enum
	constant *model.EnumValue
}

func (s subject) found() bool   { return s.class != nil || s.enum != nil }
func (s subject) isClass() bool { return s.class != nil && s.fields == nil }
func (s subject) isEnum() bool  { return s.enum != nil && s.constant == nil }

// isGroup reports whether the subject is a value object that is stored as columns.
func (s subject) isGroup() bool {
	return s.prefix != "" && len(s.fields[0].Members) == 0 || len(s.fields) > 1
}

// parts returns the fields of a value object, or else the one field.
func (s subject) parts() []model.Field {
	if s.isGroup() || s.prefix == "" {
		return s.fields
	}
	return members(s.fields[0])
}

func members(f model.Field) []model.Field {
	var fields []model.Field
	for _, p := range f.Members {
		fields = append(fields, model.Field{Class: f.Class, Property: p})
	}
	return fields
}

func className(c *model.Class) statement.Name { return statement.Name(c.Name) }
func fieldName(f model.Field) statement.Name  { return statement.Name(f.String()) }

func one(name statement.Name) []statement.Name { return []statement.Name{name} }

// lastPart returns what follows the last dot.
func lastPart[S ~string](name S) string {
	return string(name[strings.LastIndexByte(string(name), '.')+1:])
}

// owner splits a name into the class or enum at its beginning and the rest.
func owner(m *model.Model, name statement.Name) (s subject, rest string) {
	parts := strings.Split(string(name), ".")
	for n := len(parts); n > 0; n-- {
		head, rest := strings.Join(parts[:n], "."), strings.Join(parts[n:], ".")
		if s = (subject{name: name, class: m.Class(model.ClassName(head)), enum: m.Enum(model.EnumName(head))}); s.found() {
			return s, rest
		}
	}
	if len(parts) > 1 { // a package in front that is not needed
		if c := m.Class(model.ClassName(parts[1])); c != nil && path.Base(c.Package) == parts[0] {
			return subject{name: name, class: c}, strings.Join(parts[2:], ".")
		}
	}
	return subject{name: name}, ""
}

// lookup returns what name stands for in m, which may be nothing.
func lookup(m *model.Model, name statement.Name) subject {
	s, rest := owner(m, name)
	switch {
	case rest == "":
		return s
	case s.enum != nil:
		if s.constant = s.enum.Value(rest); s.constant != nil {
			return s
		}
	default:
		if f := m.Field(s.class, model.PropertyName(rest)); f.Exists() {
			if s.fields = []model.Field{f}; len(f.Members) > 0 {
				s.prefix = rest + "."
			}
			return s
		}
		for _, f := range m.Visible(s.class) {
			if strings.HasPrefix(string(f.Name), rest+".") && !f.IsMember() {
				s.fields, s.prefix = append(s.fields, f), rest+"."
			}
		}
		if s.fields != nil {
			return s
		}
	}
	return subject{name: name}
}

// find is lookup for a name that must exist.
func (s *step) find(m *model.Model, name statement.Name) subject {
	found := lookup(m, name)
	if found.found() {
		return found
	}
	this, other, that := "old", s.new, "new"
	if m == s.new {
		this, other, that = "new", s.old, "old"
	}
	if nearest, ok := model.Nearest(name, namesNear(m, name)); lookup(other, name).found() {
		s.fail("the %s model has no %s, only the %s one has; names left of -> are the old model's, and those right of it the new one's", this, name, that)
	} else if ok {
		s.fail("the %s model has no %s; did you mean %s?", this, name, nearest)
	} else {
		s.fail("the %s model has no %s; `lockstep diff` shows what changed", this, name)
	}
	return found
}

// namesNear returns the names that a misspelt one may be meant for.
func namesNear(m *model.Model, name statement.Name) []statement.Name {
	var names []statement.Name
	head, _ := owner(m, name)
	for _, c := range m.Classes {
		if head.found() && c != head.class {
			continue
		}
		names = append(names, className(c))
		for _, f := range m.Visible(c) {
			names = append(names, className(c)+"."+statement.Name(f.Name))
		}
		if strings.HasPrefix(string(name)+".", lastPart(c.Name)+".") && !head.found() {
			return one(className(c) + name[len(lastPart(c.Name)):])
		}
	}
	for _, e := range m.Enums {
		names = append(names, statement.Name(e.Name))
		for _, v := range e.Values {
			names = append(names, statement.Name(string(e.Name)+"."+v.Name))
		}
	}
	return names
}

// class returns the struct of that name, or fails and returns nil.
func (s *step) class(m *model.Model, name statement.Name) *model.Class {
	found := s.find(m, name)
	if found.found() && !found.isClass() {
		s.fail("%s is not a struct; write %s", name, s.Verb.Usage())
	}
	if s.failed {
		return nil
	}
	return found.class
}

// fields returns the fields of those names; if one is none, it fails and returns nil.
func (s *step) fields(m *model.Model, names []statement.Name) []subject {
	var all []subject
	for _, name := range names {
		found := s.find(m, name)
		if found.found() && found.fields == nil {
			s.fail("%s is not a field; write %s", name, s.Verb.Usage())
		}
		all = append(all, found)
	}
	if s.failed {
		return nil
	}
	return all
}

// pairs matches the fields of two subjects: those of value objects by name, others one to one.
func (s *step) pairs(from, to subject) []Pair {
	var pairs []Pair
	if !from.isGroup() && !to.isGroup() {
		pairs = append(pairs, Pair{from.fields[0], to.fields[0]})
	}
	for _, f := range from.parts() {
		for _, g := range to.parts() {
			if from.prefix != "" && to.prefix != "" && strings.TrimPrefix(string(f.Name), from.prefix) == strings.TrimPrefix(string(g.Name), to.prefix) {
				pairs = append(pairs, Pair{f, g})
			}
		}
	}
	if len(pairs) == 0 {
		s.fail("%s and %s have no field in common; name their fields one by one", from.name, to.name)
	}
	return pairs
}
