package model

import (
	"fmt"
	"slices"
)

// Validate checks that the model makes sense: its hierarchies, keys,
// associations and enums. The error is Problems. What only one strategy or one
// table cannot hold is for the mapping to refuse.
func (m *Model) Validate() error {
	v := validator{Model: m}
	for _, h := range m.Hierarchies() {
		v.hierarchy(h)
	}
	for _, c := range m.Classes {
		v.key(c)
		for _, p := range c.Properties {
			if p.Association != nil {
				v.association(Field{c, p})
			}
		}
	}
	for _, e := range m.Enums {
		v.enum(e)
	}
	return v.problems.Err()
}

type validator struct {
	*Model
	problems Problems
}

// at names something with its place, for the far side of a conflict.
func at[S ~string](name S, pos Position) string {
	if pos.File == "" {
		return string(name)
	}
	return fmt.Sprintf("%s (%s)", name, pos)
}

func (v *validator) key(c *Class) {
	for _, name := range c.Key {
		switch f := c.Field(name); {
		case !f.Exists():
			v.problems.Add(c.Pos, "the key of %s names %s, which is no field of it", c.Name, name)
		case len(v.Parents(c)) > 0:
			parent := v.Parents(c)[0]
			v.problems.Add(f.Pos, "%s is tagged pk, but %s takes its key from %s; use unique in place of pk", f, c.Name, at(parent.Name, parent.Pos))
		case f.InTable:
			v.problems.Add(f.Pos, "%s has no column, so it cannot be part of the primary key; remove pk", f)
		}
	}
}

func (v *validator) association(f Field) {
	switch a := f.Association; {
	case v.Target(f) == nil:
		v.problems.Add(f.Pos, "%s refers to %s, which is no entity", f, a.Target)
	case !f.Stored():
		v.inverse(f)
	case a.OnDelete == SetNull && a.Constraint == "" && (f.Many || !f.Optional):
		v.problems.Add(f.Pos, "%s cannot be NULL, so ondelete=setnull could never work; make it an optional reference, or choose cascade or restrict", f)
	}
}

func (v *validator) inverse(f Field) {
	name, target := f.Association.Inverse, v.Target(f)
	switch stored := v.StoredEnd(f); {
	case !stored.Exists():
		v.problems.Add(f.Pos, "inverse=%s on %s names no field of %s; %s", name, f, at(target.Name, target.Pos), v.inverseRemedy(f))
	case stored.Association == nil || v.Target(stored) == nil || !v.IsA(f.Class, v.Target(stored)):
		v.problems.Add(f.Pos, "inverse=%s on %s names %s, which does not refer to %s; %s", name, f, at(stored.String(), stored.Pos), f.Class.Name, v.inverseRemedy(f))
	case !stored.Stored():
		v.problems.Add(f.Pos, "%s and %s are both inverse ends, so nothing is stored; remove inverse= from the one that holds the key", f, at(stored.String(), stored.Pos))
	case f.Association.Owned && stored.Association.Owned:
		v.problems.Add(f.Pos, "%s and %s own each other; keep owned on the whole only", f, at(stored.String(), stored.Pos))
	case f.Association.Owned && !stored.Many && !slices.Contains([]Action{"", Cascade}, stored.Association.OnDelete):
		v.problems.Add(f.Pos, "%s is owned, but %s says ondelete=%s; remove one of the two", f, at(stored.String(), stored.Pos), stored.Association.OnDelete)
	}
}

func (v *validator) inverseRemedy(f Field) string {
	var ends []PropertyName
	for _, g := range v.Visible(v.Target(f)) {
		if whole := v.Target(g); whole != nil && g.Stored() && v.IsA(f.Class, whole) {
			ends = append(ends, g.Property.Name)
		}
	}
	if len(ends) == 0 {
		return fmt.Sprintf("give %s a reference to %s, and name that", f.Association.Target, f.Class.Name)
	}
	nearest, ok := Nearest(f.Association.Inverse, ends)
	if !ok {
		nearest = ends[0]
	}
	return fmt.Sprintf("did you mean inverse=%s?", nearest)
}

func (v *validator) enum(e *Enum) {
	if len(e.Values) == 0 {
		v.problems.Add(e.Pos, "the enum %s has no values; declare constants of that type in its package", e.Name)
	}
	labels := map[string]EnumValue{}
	for _, value := range e.Values {
		if first, taken := labels[value.Label]; taken {
			v.problems.Add(value.Pos, "%s and %s are both %q; change one, or declare %[1]s = %[4]s if it is another name for it", value.Name, at(first.Name, first.Pos), value.Label, first.Name)
			continue
		}
		labels[value.Label] = value
	}
}
