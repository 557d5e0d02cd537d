package diff

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// hints are the was= annotations that the old model does not have in the same place.
type hints struct {
	classes []*model.Class
	enums   []*model.Enum
	fields  []model.Field
	// recorded are the old fields that have a hint, by its text.
	recorded map[string][]model.Field
}

func findHints(in Input) *hints {
	h := &hints{recorded: map[string][]model.Field{}}
	if in.First {
		return h
	}
	// A hint that stays on a type while that is renamed again is spent all the same.
	strayed := map[string]bool{}
	for _, c := range in.Old.Classes {
		strayed[c.Was] = strayed[c.Was] || in.New.Class(c.Name) == nil
		for _, f := range c.Fields() {
			if f.Property.Was != "" {
				h.recorded[f.Property.Was] = append(h.recorded[f.Property.Was], f)
			}
		}
	}
	for _, e := range in.Old.Enums {
		strayed[e.Was] = strayed[e.Was] || in.New.Enum(e.Name) == nil
	}
	for _, d := range in.New.Classes {
		c := in.Old.Class(d.Name)
		if d.Was != "" && !strayed[d.Was] && (c == nil || c.Was != d.Was) {
			h.classes = append(h.classes, d)
		}
		for _, g := range d.Fields() {
			if g.Property.Was != "" && (c == nil || !c.Field(g.Name).Exists() || c.Field(g.Name).Property.Was != g.Property.Was) {
				h.fields = append(h.fields, g)
			}
		}
	}
	for _, e := range in.New.Enums {
		if old := in.Old.Enum(e.Name); e.Was != "" && !strayed[e.Was] && (old == nil || old.Was != e.Was) {
			h.enums = append(h.enums, e)
		}
	}
	return h
}

func hintEvidence(was string) string { return "the hint was=" + was }

// hintedClass returns the old class that d's hint names. Among namesakes it is the one of d's package.
func (q *inquiry) hintedClass(d *model.Class) *model.Class {
	if c, rest := splitName(q.Old, statement.Name(d.Was)); c != nil && rest == "" {
		return c
	}
	return only(filter(q.Old.Classes, func(c *model.Class) bool { return bare(c.Name) == d.Was && c.Package == d.Package }))
}

func (q *inquiry) hintedEnum(e *model.Enum) *model.Enum {
	if old := q.Old.Enum(model.EnumName(e.Was)); old != nil {
		return old
	}
	return only(filter(q.Old.Enums, func(old *model.Enum) bool { return bare(old.Name) == e.Was && old.Package == e.Package }))
}

// hintedTypes renames the structs and enums that say what they were.
func hintedTypes(q *inquiry) []proposal {
	var proposals []proposal
	for _, d := range q.hints.classes {
		if c := q.hintedClass(d); c != nil && !slices.Contains(q.account.Successors(c), d) {
			proposals = append(proposals, propose(state(statement.Rename, className(c), className(d)), hintEvidence(d.Was)))
		}
	}
	for _, e := range q.hints.enums {
		if old := q.hintedEnum(e); old != nil && q.enumName(old.Name) != e.Name {
			proposals = append(proposals, propose(renameEnum(old, e), hintEvidence(e.Was)))
		}
	}
	return proposals
}

// forerunners returns the old classes whose instances have the fields of d afterwards.
func (q *inquiry) forerunners(d *model.Class) []*model.Class {
	classes := q.account.Predecessors(d)
	for _, below := range q.New.Descendants(d) {
		classes = append(classes, q.account.Predecessors(below)...)
	}
	return classes
}

// sameRows reports whether the two fields belong to the same instances.
func (q *inquiry) sameRows(p pair) bool {
	return slices.ContainsFunc(q.forerunners(p.New.Class), func(c *model.Class) bool { return q.Old.IsA(c, p.Old.Class) || q.Old.IsA(p.Old.Class, c) })
}

// spent reports whether g's hint is one that the old model has, on the field that g continues.
func (q *inquiry) spent(g model.Field) bool {
	return slices.ContainsFunc(q.hints.recorded[g.Property.Was], func(f model.Field) bool {
		d := q.successor(f.Class)
		vanished := d == nil || !q.New.Field(d, f.Name).Exists()
		if q.sameRows(pair{Old: f, New: g}) {
			return vanished || f.Name == g.Name
		}
		return vanished && f.Name == g.Name
	})
}

// hintSources returns the old fields that g's hint names: one, or one for each class that g draws on.
func (q *inquiry) hintSources(g model.Field) []model.Field {
	was := model.PropertyName(g.Property.Was)
	named := func(classes []*model.Class) (fields []model.Field) {
		for _, c := range classes {
			f := q.Old.Field(c, model.PropertyName(group(g.Name))+was)
			if !f.Exists() {
				f = q.Old.Field(c, was)
			}
			if f.Exists() && !slices.Contains(fields, f) {
				fields = append(fields, f)
			}
		}
		return fields
	}
	if fields := named(q.forerunners(g.Class)); fields != nil {
		return fields
	}
	if c, rest := splitName(q.Old, statement.Name(was)); c != nil && q.Old.Field(c, rest).Exists() {
		return []model.Field{q.Old.Field(c, rest)}
	}
	if len(q.account.Predecessors(g.Class)) > 0 {
		return nil
	}
	var linked []*model.Class
	for _, d := range neighbours(q.New, g.Class) {
		linked = append(linked, q.account.Predecessors(d)...)
	}
	return filter(named(linked), func(f model.Field) bool { return q.rest().isGone[f] || q.carried(pair{Old: f, New: g}) })
}

func (q *inquiry) carried(p pair) bool {
	return slices.Contains(q.rest().carriedFrom[fieldName(p.New)], fieldName(p.Old))
}

// openHints returns the pairs that a hint makes and no statement has acted on or overruled.
func (q *inquiry) openHints() []pair {
	r := q.rest()
	if r.hinted != nil {
		return r.hinted
	}
	r.hinted = []pair{}
	for _, g := range q.hints.fields {
		if q.claims.new[fieldName(g)] || !g.Stored() || q.spent(g) {
			continue
		}
		for _, f := range q.hintSources(g) {
			p := pair{Old: f, New: g}
			if !q.claims.old[fieldName(f)] && !q.carried(p) && !(f.Name == g.Name && q.sameRows(p)) {
				r.hinted = append(r.hinted, p)
			}
		}
	}
	return r.hinted
}

// hintedFields renames the fields that say what they were called.
func hintedFields(q *inquiry) []proposal {
	var proposals []proposal
	for _, p := range q.openHints() {
		// Values cannot be keys of a struct that has no rows yet: that is an extraction.
		if q.sameRows(p) && (q.affinity(p) != foreign || !q.rest().begun[q.New.Target(p.New)]) {
			proposals = append(proposals, propose(pairwise(statement.Rename, []pair{p}), hintEvidence(p.New.Property.Was)))
		}
	}
	return proposals
}

// hintedTransfers moves the fields that say which struct they come from. A source that stays is copied.
func hintedTransfers(q *inquiry) []proposal {
	var proposals []proposal
	for _, p := range q.openHints() {
		if !q.sameRows(p) && !q.rest().begun[p.New.Class] {
			proposals = append(proposals, propose(q.hintedTransfer(p), hintEvidence(p.New.Property.Was)))
		}
	}
	return proposals
}

func (q *inquiry) hintedTransfer(p pair) statement.Statement {
	if d := q.successor(p.Old.Class); d != nil && !q.rest().isGone[p.Old] {
		if g := q.New.Field(d, p.Old.Name); g.Exists() && g.Property.Was == p.Old.Property.Was && q.affinity(pair{Old: p.Old, New: g}) != foreign {
			return q.along(statement.Copy, p)
		}
	}
	return q.along(statement.Move, p)
}
