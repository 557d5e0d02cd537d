package orm

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// constrainPresence says which rows must and may have a value, where NOT NULL cannot.
func (x *mapper) constrainPresence() {
	for _, t := range x.Tables {
		for _, s := range x.drafts[t].slots {
			f, marks := s.uses[0].field, s.marks()
			if f.Association != nil {
				x.constrainTargets(t, f, s.targets, !f.Optional && len(marks) == 0)
			}
			if len(marks) > 0 {
				x.constrainLifted(t, s)
			}
		}
	}
}

// constrainTargets keeps a reference to one target (MC2), to at least one if it
// is required (MC1), and a composite one whole.
func (x *mapper) constrainTargets(t *Table, f model.Field, targets []Target, required bool) {
	if len(targets) > 1 {
		bound, amount := "<= 1", "at most"
		if required {
			bound, amount = "= 1", "exactly"
		}
		x.check(t, stem(t, []string{columnStem(f)}, "one"), about(f, "refers to %s one %s", amount, f.Association.Target),
			fmt.Sprintf("num_nonnulls(%s) %s", sqltext.Idents(leading(targets)), bound))
	}
	for _, target := range targets {
		// A foreign key does not look at a row in which one of its columns is NULL.
		if n := len(target.Columns); n > 1 && t.Column(target.Columns[0]).Nullable && len(f.Association.Columns) == 0 {
			x.check(t, stem(t, target.Columns, "whole"), about(f, "holds a whole key or none"),
				fmt.Sprintf("num_nonnulls(%s) IN (0, %d)", sqltext.Idents(target.Columns), n))
		}
	}
}

func leading(targets []Target) []string {
	columns := make([]string, len(targets))
	for i, target := range targets {
		columns[i] = target.Columns[0]
	}
	return columns
}

// constrainLifted gives a value to the rows whose class requires it (MC3), and to no rows of other classes (MC4).
func (x *mapper) constrainLifted(t *Table, s *slot) {
	name, columns := s.columns[0].Name, []string{s.columns[0].Name}
	if len(s.targets) > 0 {
		name, columns = columnStem(s.uses[0].field), leading(s.targets)
	}
	set, unset := sqltext.Ident(columns[0])+" IS NOT NULL", sqltext.Ident(columns[0])+" IS NULL"
	if len(columns) > 1 {
		count := "num_nonnulls(" + sqltext.Idents(columns) + ")"
		set, unset = count+" > 0", count+" = 0"
	}
	var owners []*model.Class
	for _, u := range s.uses {
		owners = append(owners, u.field.Class)
		if !u.field.Optional {
			x.check(t, stem(t, []string{word(u.field.Class), name}, "required"), about(u.field, "is required"), onlyFor(u.marks, set))
			x.fillDefault(t, s.columns[0], u)
		}
	}
	fields := s.fields()
	x.check(t, stem(t, []string{name}, "allowed"),
		Subject{owners[0], fields, fmt.Sprintf("%s is set only on instances of %s", fields[0], classNames(owners))}, unless(s.marks(), unset))
}

// fillDefault stands in for the DEFAULT that a lifted column cannot have. A trigger
// cannot tell an omitted value from NULL, so it serves only required fields.
func (x *mapper) fillDefault(t *Table, c *Column, u use) {
	if u.field.Default == "" {
		return
	}
	column := qualified("NEW", c.Name)
	x.addRule(stem(t, []string{word(u.field.Class), c.Name}, "default"), about(u.field, "has a default"), func(string) program {
		return program{
			tables: []*Table{t},
			body:   []string{"BEGIN", fmt.Sprintf("  %s := (%s);", column, u.field.Default), "  RETURN NEW;", "END"},
			triggers: []trigger{{
				table: t, event: "BEFORE INSERT", when: all(marked("NEW", u.marks), column+" IS NULL"),
			}},
		}
	})
}

// mapChecks puts each of the users' checks on the rows of its class.
func (x *mapper) mapChecks() {
	for _, n := range x.order {
		for _, check := range n.Checks {
			s := Subject{Class: n.Class, Meaning: fmt.Sprintf("each %s satisfies %s", n.Name, check.Expression)}
			f := x.Model.Field(n.Class, check.Property)
			if f.Exists() {
				s.Fields = []model.Field{f}
			}
			if f.Exists() && f.Stored() && inSideTable(f) {
				x.checkElements(f, check, s)
				continue
			}
			for _, h := range x.Homes(n.Class) {
				x.checkRows(h, check, s)
			}
		}
	}
}

// checkElements applies a check on a list in a table to each element, called value or as the field's column.
func (x *mapper) checkElements(f model.Field, check model.Check, s Subject) {
	for _, p := range x.Places(f) {
		x.check(p.Table, stem(p.Table, nil, "check"), s, sqltext.Rename(string(check.Expression), func(name string) string {
			if name == f.Column && p.Column != "" {
				return p.Column
			}
			return name
		}))
	}
}

func (x *mapper) checkRows(h Home, check model.Check, s Subject) {
	t, condition := h.Table, string(check.Expression)
	columns := x.mentioned(t, condition)
	named := columns
	if len(s.Fields) > 0 {
		named = []string{columnStem(s.Fields[0].Container())}
	}
	if len(h.Marks) > 0 {
		named = slices.Concat([]string{word(s.Class)}, named)
	}
	x.refuseSplitReference(t, s, condition)
	if sources := x.sourcesOf(t, condition); len(sources) > 1 {
		x.checkAcross(stem(t, named, "check"), s, sources, condition)
		return
	}
	if len(h.Marks) > 0 {
		condition = onlyFor(h.Marks, "("+condition+")")
	}
	x.constrain(t, stem(t, named, "check"), &Constraint{
		Name: x.prescribed(s.Class, check.Name), Kind: Check, Subject: s, Columns: union(markColumns(h.Marks), columns), Condition: condition,
	})
}

// prescribed returns the name that the model gives a constraint of c, which only one table can have.
func (x *mapper) prescribed(c *model.Class, name string) string {
	if len(x.Homes(c)) > 1 {
		return ""
	}
	return name
}

// refuseSplitReference reports SQL that names the one column of a reference that has several.
func (x *mapper) refuseSplitReference(t *Table, s Subject, sql string) {
	for _, name := range sqltext.Names(sql) {
		if !strings.HasSuffix(name, "_id") || x.drafts[t].columns[name] != nil {
			continue
		}
		for _, f := range x.Model.Visible(s.Class) {
			if p, _ := x.placeFor(f, t); len(p.Targets) > 1 && !f.Many && name == columnStem(f)+"_id" {
				x.problems.Add(ofSubject(s).pos, "%s names the column %s, but %s is flattened, so %s is stored in %s; use those",
					sql, name, ofClass(x.Model.Target(f)), f, commas(leading(p.Targets)))
			}
		}
	}
}
