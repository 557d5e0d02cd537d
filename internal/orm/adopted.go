package orm

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
)

// Forms pairs the kinds of constraint that keep values apart with their names in a model.
var Forms = map[ConstraintKind]model.Uniqueness{PrimaryKey: model.ByPrimaryKey, Unique: model.ByConstraint, UniqueIndex: model.ByIndex}

// Keeper returns the class that holds what is known about an adopted table.
func (t *Table) Keeper() *model.Class { return cmp.Or(t.Class, t.Field.Class) }

// Adopted returns how the table was found to differ from its model; nothing, as a rule.
func (t *Table) Adopted() model.AdoptedTable {
	for _, a := range t.Keeper().Adopted {
		if a.Name == t.Name {
			return a
		}
	}
	return model.AdoptedTable{}
}

// adopt gives the finished schema the names and types that an adopted database really has.
func (s *Schema) adopt() {
	lacking := map[string]bool{}
	for _, t := range s.Tables {
		adopted := t.Adopted()
		for _, a := range adopted.Columns {
			if c := t.Column(a.Name); c != nil {
				c.adopt(a)
			}
		}
		if len(adopted.Objects) > 0 {
			t.adoptObjects(adopted.Objects, lacking)
		}
	}
	s.Rules = slices.DeleteFunc(s.Rules, func(r *Rule) bool { return lacking[r.Name] })
	s.Views = slices.DeleteFunc(s.Views, func(v *View) bool { return lacking[v.Name] })
	s.Sequences = slices.DeleteFunc(s.Sequences, func(q *Sequence) bool { return lacking[q.Name] })
}

func (c *Column) adopt(a model.AdoptedColumn) {
	if a.Type != "" {
		element, array := strings.CutSuffix(string(a.Type), "[]")
		if c.Type, c.Enum, c.Array = a.Type, nil, c.Array && array; c.Array {
			c.Type = model.SQLType(element)
		}
	}
	if a.Generation != nil {
		c.Generation = *a.Generation
	}
	if a.Default != nil {
		c.Default = string(*a.Default)
	}
	switch {
	case c.Generation != "":
		c.Default, c.Sequence = "", cmp.Or(a.Sequence, c.Sequence)
	case a.Generation != nil || a.Default != nil:
		c.Sequence = ""
	}
	c.Nullable, c.Always = *cmp.Or(a.Nullable, &c.Nullable), a.Always && c.Generation == model.Identity
}

// adoptObjects adds to lacking the names of those that are no constraints of t.
func (t *Table) adoptObjects(objects []model.AdoptedObject, lacking map[string]bool) {
	declared := make(map[string]*Constraint, len(t.Constraints))
	for _, c := range t.Constraints {
		declared[c.Name] = c
	}
	for _, a := range objects {
		switch c := declared[a.For]; {
		case c == nil:
			lacking[a.For] = a.Lacking
		case a.Lacking:
			t.Constraints = slices.DeleteFunc(t.Constraints, func(other *Constraint) bool { return other == c })
		default:
			c.adopt(a)
		}
	}
}

func (c *Constraint) adopt(a model.AdoptedObject) {
	for kind, form := range Forms {
		if form == a.Form {
			c.Kind = kind
		}
	}
	c.Name, c.Deferred = cmp.Or(a.Name, c.Name), *cmp.Or(a.Deferred, &c.Deferred)
	c.OnDelete, c.OnUpdate = *cmp.Or(a.OnDelete, &c.OnDelete), *cmp.Or(a.OnUpdate, &c.OnUpdate)
}

// AsStored returns m with the types, optionality, defaults and generation that
// its fields have in an adopted database. Whatever reasons about stored values
// must start from this model. It is m itself if no column was adopted, or if Map refuses m.
func AsStored(m *model.Model) *model.Model {
	if !slices.ContainsFunc(m.Classes, func(c *model.Class) bool {
		return slices.ContainsFunc(c.Adopted, func(t model.AdoptedTable) bool { return len(t.Columns) > 0 })
	}) {
		return m
	}
	s, err := Map(m)
	if err != nil {
		return m
	}
	stored := &model.Model{Enums: m.Enums}
	for _, original := range m.Classes {
		c := *original
		c.Properties = nil
		for _, f := range declared(original) {
			c.Properties = append(c.Properties, s.asStored(f))
		}
		stored.Classes = append(stored.Classes, &c)
	}
	return stored
}

func (s *Schema) asStored(f model.Field) *model.Property {
	p, places := *f.Property, s.Places(f)
	for _, place := range places {
		// Elsewhere a column's nullability and default are not the field's own.
		own := place.Table.Class != nil && len(place.Home.Marks) == 0 && len(place.Targets) <= 1
		for _, a := range place.Table.Adopted().Columns {
			if !slices.Contains(slices.Concat(columnsOf(place)...), a.Name) {
				continue
			}
			c := place.Table.Column(a.Name)
			if a.Type != "" && f.Association == nil {
				p.Type.SQL, p.Type.Enum, p.Many = c.Type, "", c.Array || p.InTable
			}
			if own && a.Nullable != nil && (c.Nullable || len(places) == 1) {
				p.Optional = c.Nullable
			}
			if own && len(places) == 1 && f.Association == nil && (a.Default != nil || a.Generation != nil) {
				p.Default, p.Generation = model.Expression(c.Default), c.Generation
			}
		}
	}
	return &p
}
