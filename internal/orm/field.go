package orm

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// slot is the columns of a class table that hold one value or one reference.
type slot struct {
	columns []*Column
	targets []Target
	uses    []use // several where lifted siblings share it
}

// use is a field in a slot, for the rows with any of marks.
type use struct {
	field model.Field
	marks []Mark
}

// marks returns those of the rows that may have a value in the slot; none if all may.
func (s *slot) marks() []Mark {
	var marks []Mark
	for _, u := range s.uses {
		marks = append(marks, u.marks...)
	}
	return marks
}

func (s *slot) fields() []model.Field {
	fields := make([]model.Field, len(s.uses))
	for i, u := range s.uses {
		fields[i] = u.field
	}
	return fields
}

// occupant is what has taken a column's name.
type occupant struct {
	origin
	slot *slot // nil for a key or a mark
}

const maxColumns = 1600

func (x *mapper) addColumn(t *Table, c Column, o origin) *Column {
	columns := x.drafts[t].columns
	if first := columns[c.Name]; first != nil {
		x.problems.Add(o.pos, "%s and %s would both be the column %q of table %q; rename one, or give it another column with db:\"…\"", o.what, first.origin, c.Name, t.Name)
		return &c
	}
	if systemColumns[c.Name] {
		x.problems.Add(o.pos, "%s would be the column %q, which PostgreSQL keeps for itself; give it another with db:\"…\"", o.what, c.Name)
	}
	if len(t.Columns) == maxColumns {
		x.problems.Add(o.pos, "%s would give the table of %s more than PostgreSQL's %d columns; split the struct, or choose inheritance=joined", o.what, x.drafts[t].origin, maxColumns)
	}
	columns[c.Name] = &occupant{origin: o}
	t.Columns = append(t.Columns, &c)
	return &c
}

func (x *mapper) mapFields() {
	contested := x.contestedSideTables()
	for _, n := range x.order {
		for _, f := range declared(n.Class) {
			if !f.Stored() || f.Association != nil && !x.hasKey(x.Model.Target(f), f) {
				continue
			}
			for _, h := range x.Homes(n.Class) {
				var p Place
				switch {
				case f.KeyIndex() >= 0:
					p = x.placeKey(f, h)
				case inSideTable(f):
					p = x.placeBeside(f, h, contested)
				default:
					p = x.placeInRow(f, h)
				}
				x.traces.places[f] = append(x.traces.places[f], p)
				x.placesIn[fieldIn{f, h.Table}] = p
			}
		}
	}
}

func inSideTable(f model.Field) bool { return f.Many && (f.InTable || f.Association != nil) }

func columnStem(f model.Field) string { return cmp.Or(f.Column, sqltext.Snake(string(f.Name))) }

// valueColumn returns the column of a value as it is where all rows have the field.
func (x *mapper) valueColumn(f model.Field) Column {
	if f.Type.Opaque {
		x.problems.Add(f.Pos, "the type %s of %s cannot be resolved; say how it is stored with lockstep:\"type=…\" or lockstep:\"json\", or leave it out with lockstep:\"-\"", f.Type.Declared, f)
	}
	c := Column{
		Name: sqltext.Fit(columnStem(f)), Type: f.Type.SQL, Enum: x.enums[f.Type.Enum], Array: f.Many && !f.InTable,
		Nullable: f.Optional, Default: string(f.Default), Generation: f.Generation,
	}
	if c.Generation != "" {
		c.Nullable, c.Default = false, ""
	}
	return c
}

func (x *mapper) placeKey(f model.Field, h Home) Place {
	p := Place{Home: h, Table: h.Table}
	k := x.keyOf(x.Model.Hierarchy(f.Class))
	if len(f.Class.Key) != len(k.fields) {
		x.problems.Add(f.Pos, "%s and %s are in one hierarchy and have different primary keys; give them the same", f.Class.Name, ofClass(k.fields[0].Class))
		return p
	}
	names := k.names[f.KeyIndex()]
	if f.Association == nil {
		p.Column = names[0]
		return p
	}
	p.Targets = []Target{{x.Homes(x.Model.Target(f))[0].Table, names}}
	x.linkTargets(f, p)
	return p
}

func (x *mapper) placeInRow(f model.Field, h Home) Place {
	p := Place{Home: h, Table: h.Table}
	var columns []Column
	if f.Association == nil {
		columns = []Column{x.valueColumn(f)}
		p.Column = columns[0].Name
	} else {
		p.Targets, columns = x.reference(f, columnStem(f))
	}
	if f.Generation != "" && (len(h.Marks) > 0 || len(x.Homes(f.Class)) > 1) {
		x.problems.Add(f.Pos, "%s is numbered by the database, so %s needs one table of its own; choose inheritance=joined", f, f.Class.Name)
	}
	s := x.sharedSlot(f, h, columns[0])
	if s == nil {
		s = x.newSlot(f, p, columns)
		x.linkTargets(f, p)
	}
	s.uses = append(s.uses, use{f, h.Marks})
	for _, c := range s.columns {
		c.Fields = append(c.Fields, f)
	}
	return p
}

func (x *mapper) newSlot(f model.Field, p Place, columns []Column) *slot {
	d := x.drafts[p.Table]
	s := &slot{targets: p.Targets}
	for _, c := range columns {
		if len(p.Home.Marks) > 0 {
			c.Nullable, c.Default = true, ""
		}
		s.columns = append(s.columns, x.addColumn(p.Table, c, ofField(f)))
		d.columns[c.Name].slot = s
	}
	d.slots = append(d.slots, s)
	return s
}

// sharedSlot returns the slot that a lifted sibling has made for the same field, or nil.
func (x *mapper) sharedSlot(f model.Field, h Home, first Column) *slot {
	taken := x.drafts[h.Table].columns[first.Name]
	if taken == nil || taken.slot == nil || len(h.Marks) == 0 {
		return nil
	}
	c, u := taken.slot.columns[0], taken.slot.uses[0]
	switch {
	case len(u.marks) == 0, c.Name != first.Name, c.Type != first.Type, c.Enum != first.Enum, c.Array != first.Array:
		return nil
	case u.field.Name != f.Name && !x.node(f.Class).excludes(x.node(u.field.Class)):
		return nil
	case x.Model.IsA(f.Class, u.field.Class), !x.sameReference(f, u.field):
		return nil
	}
	return taken.slot
}

func (x *mapper) sameReference(f, g model.Field) bool {
	a, b := f.Association, g.Association
	if a == nil || b == nil {
		return a == b
	}
	return a.Target == b.Target && a.OnUpdate == b.OnUpdate && x.onDelete(f) == x.onDelete(g) && slices.Equal(a.Columns, b.Columns)
}

// columnsOf returns the columns that hold f in a place: one set, or one for each target.
func columnsOf(p Place) [][]string {
	if p.Column != "" {
		return [][]string{{p.Column}}
	}
	sets := make([][]string, len(p.Targets))
	for i, target := range p.Targets {
		sets[i] = target.Columns
	}
	return sets
}

// placeFor returns where the rows of the class table t have f: in t, or in a table above it.
func (x *mapper) placeFor(f model.Field, t *Table) (Place, bool) {
	if p, ok := x.placesIn[fieldIn{f, t}]; ok {
		return p, true
	}
	for _, above := range x.above(t) {
		if p, ok := x.placesIn[fieldIn{f, above}]; ok {
			return p, true
		}
	}
	return Place{}, false
}

func about(f model.Field, format string, args ...any) Subject {
	return Subject{f.Class, []model.Field{f}, f.String() + " " + fmt.Sprintf(format, args...)}
}
