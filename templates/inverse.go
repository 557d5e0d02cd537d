package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// invert completes the way down, once the way up is whole.
func (a *Account) invert() {
	a.invertOrigins()
	for _, in := range a.inlinings {
		in.invert()
	}
	for _, t := range a.transfers {
		a.invertTransfer(t)
	}
	for _, inverse := range a.inverses {
		inverse()
	}
	for _, in := range a.inlinings {
		if in.origin != nil {
			inheritKey(a.down, in.origin)
		}
	}
	a.invertEnums()
	a.discardAdditions()
	for _, s := range a.steps {
		if s.Lossy {
			s.noteDown("what lossy let go does not come back.")
		}
	}
}

// backOrigin returns the origin that undoes o.
func (a *Account) backOrigin(o *lineage.Origin) *lineage.Origin {
	if a.backOrigins[o] == nil {
		back := &lineage.Origin{Cause: &lineage.Cause{Statement: "undo " + a.causeOf(o).Statement}, From: o.To, To: o.From}
		if o.Record != nil {
			back.Restore = o.Record.Inverse()
		}
		a.backOrigins[o], a.down.Origins = back, append(a.down.Origins, back)
	}
	return a.backOrigins[o]
}

// causeOf returns the statement that says most about o.
func (a *Account) causeOf(o *lineage.Origin) *lineage.Cause {
	for _, m := range o.Members {
		if c := a.up.ClassCauses[m.New]; c != nil && o.Record == nil {
			return c
		}
	}
	return o.Cause
}

func (a *Account) invertOrigins() {
	rosters := map[*succession]*lineage.Record{}
	for _, s := range a.successions {
		if s.by != nil && s.by.Verb == statement.Merge && s.rank > 0 {
			rosters[s] = a.roster(s).Inverse()
		}
	}
	byOld := map[*model.Hierarchy][]*lineage.Origin{}
	for _, o := range a.up.Origins {
		if !o.Extracted {
			byOld[o.From] = append(byOld[o.From], o)
		}
	}
	for _, unpartitioned := range []bool{true, false} { // so that a table is continued by the rows that stayed in it
		for _, s := range a.successions {
			if (s.listed == nil) == unpartitioned && lineage.Instantiable(a.old, s.old) {
				back := a.backOrigin(s.origin)
				back.Members = append(back.Members, a.backMember(s, rosters))
			}
		}
	}
	for _, o := range a.up.Origins {
		if !o.Extracted && len(byOld[o.From]) > 1 {
			a.rejoin(o, byOld[o.From])
		}
	}
}

// backMember says which instances of s.new go back to s.old.
func (a *Account) backMember(s *succession, rosters map[*succession]*lineage.Record) lineage.Member {
	m := lineage.Member{New: s.old, Old: s.new, Listed: rosters[s]}
	for _, other := range a.predecessors[s.new] {
		if m.Listed == nil && rosters[other] != nil {
			m.Unlisted = append(m.Unlisted, rosters[other])
		}
	}
	for _, below := range a.new.Descendants(s.new) {
		elsewhere := func(t *succession) bool { return t.origin.Host == nil && !a.old.IsA(t.old, s.old) }
		// Those of its instances that were an s.old go back as what they were below it.
		if ps := a.predecessors[below]; slices.ContainsFunc(ps, elsewhere) ||
			len(ps) == 0 && slices.ContainsFunc(a.extractions, func(e *extraction) bool { return e.target == below }) {
			m.Except = append(m.Except, below)
		}
	}
	return m
}

func (a *Account) giveBack(f model.Field, v *lineage.Value) {
	a.down.Values[f], a.down.FieldCauses[f] = append(a.down.Values[f], v), v.Cause
}

func (a *Account) invertTransfer(t *transfer) {
	if t.copied {
		return
	}
	if t.mapping != nil && !t.mapping.Functional(a.old) && t.New.Many && (!t.Old.Many || t.New.Association != nil) {
		a.irreversible(t.causes, "which source each element of "+t.New.String()+" came from was not kept")
		return
	}
	if v := a.valueBack(t.causes, t.route, t.New.Class); v != nil {
		v.Field, v.Carries = t.New, []model.Field{t.New}
		a.giveBack(t.Old, v)
	}
}

// valueBack returns a value that goes back along r from the new class holder, or nil if there is no way.
func (a *Account) valueBack(c causes, r route, holder *model.Class) *lineage.Value {
	v := &lineage.Value{Cause: c.undo, Class: holder}
	if r.mapping == nil && r.extraction == nil {
		return v
	}
	for _, in := range a.inlinings {
		if in.mapping.Equal(r.mapping) {
			if v.Only = in.origin; in.origin == nil {
				return nil
			}
			return v
		}
	}
	if r.mapping != nil {
		v.Mapping = a.translate(r.mapping.Reverse())
	}
	switch e := r.extraction; {
	case e == nil:
	case r.mapping == nil || e.back == nil:
		v.Mapping = e.back
	case v.Mapping != nil && v.Mapping.Kind == lineage.Path && e.back.Kind == lineage.Path && e.back.Where == "":
		v.Mapping.Hops, v.Mapping.To = append(v.Mapping.Hops, e.back.Hops...), e.back.To
	default:
		v.Mapping = nil
	}
	if v.Mapping == nil {
		a.irreversible(c, "its mapping cannot be followed in the new schema")
		return nil
	}
	v.Class = v.Mapping.From
	return v
}

func (a *Account) invertEnums() {
	for _, old := range a.old.Enums {
		change := a.up.Enums[old]
		if change == nil {
			continue
		}
		back := a.down.Enums[change.New]
		for _, v := range old.Values {
			if label, kept := change.Labels[v.Label]; kept {
				if _, twice := back.Labels[label]; twice {
					a.irreversible(causes{cause: change.Cause}, "two values of "+string(old.Name)+" became one")
				}
				back.Labels[label] = v.Label
			}
		}
	}
}

// discardAdditions lets the way down drop the values that have no place in the old model.
func (a *Account) discardAdditions() {
	carried := map[model.Field]bool{}
	for _, values := range a.down.Values {
		for _, v := range values {
			for _, g := range v.Carries {
				carried[g] = true
			}
		}
	}
	for _, c := range a.new.Classes {
		for _, g := range c.Fields() {
			if _, settled := a.down.Fields[g]; settled || !g.Stored() {
				continue
			}
			made := slices.ContainsFunc(a.up.Values[g], func(v *lineage.Value) bool { return v.Fallback })
			if !carried[g] && (len(g.Members) == 0 || !slices.ContainsFunc(members(g), func(m model.Field) bool { return carried[m] })) || made || (len(g.Members) == 0 || carried[g]) && a.uncovered(g) {
				statement := "add " + g.String()
				if cause := a.up.FieldCauses[g]; cause != nil {
					statement = cause.Statement
				}
				a.down.Fields[g] = discarded(&lineage.Cause{Statement: "undo " + statement})
			}
		}
	}
}
