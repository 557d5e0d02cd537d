package planner

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// enum is an enum type in the database: an old one, a new one, or an old one that is altered into a new one.
type enum struct {
	old, new *orm.Enum
	change   *lineage.EnumChange // of old
	work     string              // its name while values are copied
}

func (p *planner) enumOf(m *model.Enum) *enum {
	if m == nil {
		return nil
	}
	return p.enumIndex[m]
}

func (p *planner) planEnums() {
	p.enumIndex = map[*model.Enum]*enum{}
	newEnums := map[*model.Enum]*orm.Enum{}
	for _, e := range p.new.Enums {
		newEnums[e.Model] = e
	}
	for _, old := range p.old.Enums {
		e := &enum{old: old, change: p.l.Enums[old.Model], work: old.Name}
		p.enums, p.enumIndex[old.Model] = append(p.enums, e), e
		if e.change != nil && newEnums[e.change.New] != nil && p.alterable(e, newEnums[e.change.New]) {
			e.new, p.enumIndex[e.change.New] = newEnums[e.change.New], e
		}
	}
	for _, new := range p.new.Enums {
		if p.enumIndex[new.Model] == nil {
			p.enumIndex[new.Model] = &enum{new: new, work: p.workName(new.Name)}
			p.enums = append(p.enums, p.enumIndex[new.Model])
		}
	}
}

// alterable reports whether ALTER TYPE can do the change. It cannot remove or
// reorder labels, and a label that it adds cannot be used until the transaction
// has ended. A new type then takes the old one's place, which rewrites the
// tables and keeps the migration atomic.
func (p *planner) alterable(e *enum, new *orm.Enum) bool {
	var places []int
	var fresh []string // labels that the old values do not have under that spelling
	for _, label := range e.old.Labels {
		to, kept := e.change.Labels[label]
		if i := slices.Index(new.Labels, to); !kept || len(places) > 0 && i <= places[len(places)-1] {
			return false
		}
		places = append(places, slices.Index(new.Labels, to))
	}
	for i, label := range new.Labels {
		if e.change.Labels[label] != label || !slices.Contains(places, i) {
			fresh = append(fresh, label)
		}
		if !slices.Contains(places, i) && (p.schemaMentions(label) || p.scriptsMention(label)) {
			return false
		}
	}
	return len(fresh) == 0 || !p.writesLabels(e, fresh)
}

func (p *planner) schemaMentions(label string) bool {
	mentions := func(sql string) bool {
		return strings.Contains(sql, sqltext.Literal(label)) || strings.Contains(sql, "{") && strings.Contains(sql, label)
	}
	return slices.ContainsFunc(p.new.Tables, func(t *orm.Table) bool {
		return slices.ContainsFunc(t.Columns, func(c *orm.Column) bool { return c.Enum != nil && mentions(c.Default) }) ||
			slices.ContainsFunc(t.Constraints, func(c *orm.Constraint) bool { return mentions(c.Condition) })
	}) || slices.ContainsFunc(p.new.Rules, func(r *orm.Rule) bool { return mentions(r.Violations) })
}

// writesLabels reports whether a value that is not one of the old type's may be written to the new one.
func (p *planner) writesLabels(e *enum, labels []string) bool {
	for _, c := range p.l.New.Classes {
		for _, g := range c.Fields() {
			if g.Type.Enum != e.change.New.Name {
				continue
			}
			values := p.l.Values[g]
			foreign := slices.ContainsFunc(values, func(v *lineage.Value) bool {
				return !v.Field.Exists() || v.Field.Type.Enum != e.old.Model.Name || (v.Field.IsMember() || g.IsMember()) && e.relabels()
			})
			restored := g.KeyIndex() >= 0 && slices.ContainsFunc(p.origins[p.l.New.Hierarchy(c)], func(o *lineage.Origin) bool { return o.Restore != nil })
			mayDefault := len(values) != 1 || len(p.origins[p.l.New.Hierarchy(c)]) > 1 || len(p.l.New.Hierarchy(c).Classes) > 1
			if foreign || restored || mayDefault && slices.ContainsFunc(labels, func(label string) bool { return strings.Contains(string(g.Default), label) }) {
				return true
			}
		}
	}
	return false
}

// relabelled reports whether a stored value of the type is spelled differently afterwards.
func (e *enum) relabelled() bool {
	return e != nil && e.old != nil && e.new != nil && e.relabels()
}

func (e *enum) relabels() bool {
	return slices.ContainsFunc(e.old.Labels, func(label string) bool { return e.change.Labels[label] != label })
}

// beforeTypes returns sql in a form that runs before the new enum types are made: it takes their values for text.
func (p *planner) beforeTypes(sql string) string {
	for _, e := range p.enums {
		if e.old == nil {
			sql = strings.ReplaceAll(sql, "::"+sqltext.Ident(e.work), "::text")
		}
	}
	return sql
}

func (p *planner) createEnums() {
	for _, e := range p.enums {
		if e.old == nil {
			p.add(Create, ddl.CreateEnum(&orm.Enum{Name: e.work, Labels: e.new.Labels}))
		}
	}
}

// alterEnums drops the old types that nothing uses any more, and changes the labels of those that stay.
func (p *planner) alterEnums() {
	for _, e := range p.enums {
		if e.new == nil {
			p.harmless(Reshape, "DROP TYPE "+sqltext.Ident(e.work))
		} else if e.old != nil {
			p.alterLabels(e)
		}
	}
}

func (p *planner) alterLabels(e *enum) {
	alter := "ALTER TYPE " + sqltext.Ident(e.work)
	var renames []renaming
	var have []string
	for _, label := range e.old.Labels {
		have = append(have, e.change.Labels[label])
		renames = append(renames, renaming{label, e.change.Labels[label], func(from, to string) string {
			return alter + " RENAME VALUE " + sqltext.Literal(from) + " TO " + sqltext.Literal(to)
		}})
	}
	p.rename(renames)
	for i, label := range e.new.Labels {
		if slices.Contains(have, label) {
			continue
		}
		sql := alter + " ADD VALUE " + sqltext.Literal(label)
		if next := slices.IndexFunc(e.new.Labels[i:], func(l string) bool { return slices.Contains(have, l) }); next >= 0 {
			sql += " BEFORE " + sqltext.Literal(e.new.Labels[i+next])
		}
		p.add(Reshape, sql)
	}
}
