package ledger

import (
	"errors"
	"fmt"
	"path"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
)

// wellFormed checks what code may assume of any snapshot that was read back.
func (s Snapshot) wellFormed() error {
	for _, dir := range s.Packages {
		// A workspace may keep a package beside the module.
		if dir != path.Clean(dir) || path.IsAbs(dir) {
			return fmt.Errorf("the package %q is no folder relative to the module", dir)
		}
	}
	for i, c := range s.Classes {
		if c == nil || c.Name == "" || i > 0 && s.Classes[i-1].Name >= c.Name {
			return errors.New("its classes are not sorted by distinct names")
		}
		if !named(c.Properties) {
			return fmt.Errorf("a property of %s has no name", c.Name)
		}
		if slices.ContainsFunc(c.Indexes, func(i model.Index) bool { return len(i.Parts) == 0 }) {
			return fmt.Errorf("%s has an index with no parts", c.Name)
		}
	}
	for i, e := range s.Enums {
		if e == nil || e.Name == "" || i > 0 && s.Enums[i-1].Name >= e.Name {
			return errors.New("its enums are not sorted by distinct names")
		}
	}
	return nil
}

func named(properties []*model.Property) bool {
	return !slices.ContainsFunc(properties, func(p *model.Property) bool { return p == nil || p.Name == "" || !named(p.Members) })
}

// Closed reports the first name in a model that refers to nothing in it. A model
// from the analyzer has none; one that was read back or pieced together may.
func Closed(m *model.Model) error {
	for _, c := range m.Classes {
		if missing := missingFrom(m, c); missing != "" {
			return fmt.Errorf("%s refers to %s, which is not there", c.Name, missing)
		}
		if slices.ContainsFunc(m.Parents(c), func(parent *model.Class) bool { return m.IsA(parent, c) }) {
			return fmt.Errorf("%s is its own ancestor", c.Name)
		}
	}
	return nil
}

func missingFrom(m *model.Model, c *model.Class) string {
	for _, parent := range c.Parents {
		if m.Class(parent) == nil {
			return fmt.Sprintf("the parent %q", parent)
		}
	}
	for _, key := range c.Key {
		if !c.Field(key).Exists() {
			return fmt.Sprintf("the key %q", key)
		}
	}
	for _, index := range c.Indexes {
		for _, part := range index.Parts {
			if part.Property != "" && !m.Field(c, part.Property).Exists() {
				return fmt.Sprintf("the field %q", part.Property)
			}
		}
	}
	for _, key := range c.ForeignKeys {
		if m.Class(key.Target) == nil {
			return fmt.Sprintf("the struct %q", key.Target)
		}
	}
	for _, f := range c.Fields() {
		switch a := f.Association; {
		case f.Type.Enum != "" && m.Enum(f.Type.Enum) == nil:
			return fmt.Sprintf("the enum %q", f.Type.Enum)
		case a != nil && m.Target(f) == nil:
			return fmt.Sprintf("the struct %q", a.Target)
		case a != nil && !m.StoredEnd(f).Exists():
			return fmt.Sprintf("the field %q of %s", a.Inverse, a.Target)
		}
	}
	return ""
}
