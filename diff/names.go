package diff

import (
	"path"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

func className(c *model.Class) statement.Name { return statement.Name(c.Name) }
func fieldName(f model.Field) statement.Name  { return statement.Name(f.String()) }

// bare returns a name without its package, or a field's without its value object.
func bare[S ~string](name S) string {
	return string(name[strings.LastIndexByte(string(name), '.')+1:])
}

// group returns the value object in front of a field's name, with its dot.
func group(name model.PropertyName) string {
	return strings.TrimSuffix(string(name), bare(name))
}

// splitName returns the class at the start of a name, if there is one, and what follows it.
func splitName(m *model.Model, name statement.Name) (*model.Class, model.PropertyName) {
	parts := strings.Split(string(name), ".")
	for n := len(parts); n > 0; n-- {
		if c := m.Class(model.ClassName(strings.Join(parts[:n], "."))); c != nil {
			return c, model.PropertyName(strings.Join(parts[n:], "."))
		}
	}
	if len(parts) > 1 { // a package in front that is not needed
		if c := m.Class(model.ClassName(parts[1])); c != nil && path.Base(c.Package) == parts[0] {
			return c, model.PropertyName(strings.Join(parts[2:], "."))
		}
	}
	return nil, ""
}

// fieldsNamed returns the field of that name, or the fields of the value object of that name.
func fieldsNamed(m *model.Model, name statement.Name) []model.Field {
	c, rest := splitName(m, name)
	if rest == "" {
		return nil
	}
	var fields []model.Field
	for _, f := range m.Visible(c) {
		if f.Answers(rest) || strings.HasPrefix(string(f.Name), string(rest)+".") {
			fields = append(fields, f)
		}
	}
	return fields
}

// state makes a statement about names; right may be absent.
func state(verb statement.Verb, left statement.Name, right ...statement.Name) statement.Statement {
	return statement.Statement{Verb: verb, Left: []statement.Name{left}, Right: right}
}

// pairwise makes a statement that lists old fields and the new ones that they go to.
func pairwise(verb statement.Verb, pairs []pair) statement.Statement {
	s := statement.Statement{Verb: verb}
	for _, p := range wholes(pairs) {
		s.Left, s.Right = append(s.Left, fieldName(p.Old)), append(s.Right, fieldName(p.New))
	}
	return s
}

func mapped(s statement.Statement, m statement.Mapping) statement.Statement {
	s.Mapping = m
	return s
}

func via(path statement.Name) statement.Mapping {
	return statement.Mapping{Kind: statement.Via, Path: path}
}
