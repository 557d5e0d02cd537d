package templates

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// route leads from the instances that get a value to the old ones that hold it.
type route struct {
	class      *model.Class     // what the receiving instance was
	extraction *extraction      // that makes the receiving instance, if it is a new one
	mapping    *lineage.Mapping // nil if it holds the value itself
}

// value returns a value that comes by this route.
func (r route) value(c *lineage.Cause) *lineage.Value {
	v := &lineage.Value{Cause: c, Class: r.class, Mapping: r.mapping}
	if r.extraction != nil {
		v.Only = r.extraction.origin
	}
	return v
}

// transfer is an old field whose values go to a new one as they are.
type transfer struct {
	Pair
	causes
	route
	value  *lineage.Value
	copied bool // the old field stays as well
	stated bool // a given statement asked for it
}

type fieldLedger struct {
	transfers []*transfer
	direct    map[Pair]*transfer // those that stay with their instances
	// taken old fields do not continue under their name, and renamed ones do under another.
	taken   map[model.Field]*step
	renamed map[model.Field]model.PropertyName
	// claims keep a new field from taking its namesake in these old classes; nil stands for all.
	claims map[model.Field][]*model.Class
	added  map[model.Field]bool
	// accounted old fields need no further statement; the values of kept keys stay as they are.
	accounted, kept map[model.Field]bool
	// counterparts give the new hop that follows the same links as an old stored association.
	counterparts map[model.Field]lineage.Hop
	// inverses are run when the way down is made.
	inverses []func()
}

// newFieldLedger makes room for n fields, nearly all of which continue as they are.
func newFieldLedger(n int) fieldLedger {
	return fieldLedger{
		transfers: make([]*transfer, 0, n), direct: make(map[Pair]*transfer, n), taken: map[model.Field]*step{}, renamed: map[model.Field]model.PropertyName{},
		claims: map[model.Field][]*model.Class{}, added: map[model.Field]bool{},
		accounted: make(map[model.Field]bool, n), kept: map[model.Field]bool{}, counterparts: map[model.Field]lineage.Hop{},
	}
}

// take keeps an old field from continuing under its name. Several statements may
// take it to different places, but none may beside one that removes it.
func (s *step) take(f model.Field) {
	f = lineage.Canonical(s.old, f)
	if other := s.taken[f]; other != nil && other != s && (removes(other.Verb) || removes(s.Verb)) {
		s.fail("%s is settled already by %q; keep one of the two", f, other.cause.Statement)
	}
	s.taken[f] = s
}

// claimField keeps a new field from taking the values of its namesake in the old class from.
func (a *Account) claimField(g model.Field, from *model.Class) {
	g = lineage.Canonical(a.new, g)
	a.claims[g] = append(a.claims[g], from)
}

// give adds a source of values to the new field g.
func (a *Account) give(g model.Field, v *lineage.Value) {
	g = lineage.Canonical(a.new, g)
	a.up.Values[g] = append(a.up.Values[g], v)
	if a.up.FieldCauses[g] == nil || !v.Fallback {
		a.up.FieldCauses[g] = v.Cause
	}
	for _, f := range v.Carries {
		a.accounted[f] = true
	}
}

// carry takes the values of p.Old to p.New by r. It is nil if they go there already.
func (a *Account) carry(c causes, p Pair, r route) *transfer {
	p = Pair{lineage.Canonical(a.old, p.Old), lineage.Canonical(a.new, p.New)}
	t := &transfer{Pair: p, causes: c, route: r, value: r.value(c.cause)}
	if r.mapping == nil && r.extraction == nil {
		if a.direct[p] != nil {
			return nil
		}
		a.direct[p] = t
		if p.Old.KeyIndex() >= 0 {
			a.kept[p.Old] = true
		}
		if _, known := a.counterparts[p.Old]; !known && p.Old.Association != nil && p.New.Association != nil {
			a.counterparts[p.Old] = lineage.Hop{Field: p.New}
		}
	}
	if r.extraction != nil {
		r.extraction.alsoFor(p.Old, r.mapping == nil)
	}
	t.value.Field, t.value.Carries = p.Old, []model.Field{p.Old}
	a.give(p.New, t.value)
	a.transfers = append(a.transfers, t)
	return t
}

// carry is the same for a given statement, which must name fields that fit.
func (s *step) carry(p Pair, r route) *transfer {
	if !p.Old.Stored() && !p.New.Stored() {
		return nil // the stored ends hold the data
	}
	if !p.Old.Stored() || !p.New.Stored() {
		if r.mapping != nil || r.extraction != nil {
			s.fail("an inverse end holds no data; name %s and %s, the ends that do", s.old.StoredEnd(p.Old), s.new.StoredEnd(p.New))
		} else {
			s.turn(Pair{s.old.StoredEnd(p.Old), s.new.StoredEnd(p.New)})
		}
		return nil
	}
	if reason := s.misfit(p, true); reason != "" {
		s.fail("%s", reason)
		return nil
	}
	s.noteCarry(s.causes, fieldName(p.Old), fieldName(p.New))
	t := s.Account.carry(s.causes, p, r)
	if t != nil {
		t.stated = true
	}
	return t
}

// misfit says why the values of an old field cannot go to a new one as they are, or returns "".
// Unless the author has paired them, a value stands for a reference only if it is named as a key.
func (a *Account) misfit(p Pair, stated bool) string {
	from, to := a.old.Target(p.Old), a.new.Target(p.New)
	names := func(f model.Field) bool { return stated || strings.HasSuffix(strings.ToUpper(string(f.Name)), "ID") }
	keyed := func(m *model.Model, target *model.Class, value model.Field) bool {
		key := m.Key(target)
		return len(key) == 1 && key[0].Association == nil && names(value) && lineage.Castable(value.Type, key[0].Type)
	}
	switch {
	case from == nil && to == nil && !lineage.Castable(p.Old.Type, p.New.Type):
		return "no cast leads from " + p.Old.String() + " to " + p.New.String() + `; write convert … using "expression"`
	case from != nil && to != nil && !a.leadsTo(from, to):
		return p.Old.String() + " refers to " + string(from.Name) + ", and " + p.New.String() + " to " + string(to.Name) + "; fill it with link"
	case from == nil && to != nil && !keyed(a.new, to, p.Old):
		return "the values of " + p.Old.String() + " are not keys of " + string(to.Name) + "; write link or extract"
	case from != nil && to == nil && !keyed(a.old, from, p.New):
		return p.New.String() + " cannot hold the keys of " + string(from.Name) + "; write inline or convert"
	}
	return ""
}

// matchFields lets each field that keeps its name keep its values, wherever in the hierarchy it is declared now.
func (a *Account) matchFields() {
	var ends []Pair
	for _, s := range a.successions {
		for _, f := range a.old.Visible(s.old) {
			g := a.namesake(f, s.new)
			switch p := (Pair{f, g}); {
			case !g.Exists() || !f.Stored() && !g.Stored():
			case !f.Stored() || !g.Stored():
				ends = append(ends, Pair{a.old.StoredEnd(f), a.new.StoredEnd(g)})
			case a.misfit(p, false) == "":
				a.carry(a.causesOf(s, p), p, route{class: f.Class})
			case !slices.Contains(a.Unfit, p):
				a.Unfit = append(a.Unfit, p)
			}
		}
	}
	for _, p := range ends {
		if !a.accounted[p.Old] && a.taken[p.Old] == nil && len(a.up.Values[p.New]) == 0 && !a.added[p.New] && a.turnable(p) {
			a.turn(a.imply(statement.Alter, one(fieldName(p.New)), nil), p)
		}
	}
}

// namesake returns the field of class that the old field f continues as without a statement.
func (a *Account) namesake(f model.Field, class *model.Class) model.Field {
	canonical := lineage.Canonical(a.old, f)
	name, renamed := a.renamed[canonical]
	if !renamed {
		name = f.Name
	}
	g := a.new.Field(class, name)
	if !g.Exists() && !renamed && f.Alias != "" {
		g = a.new.Field(class, f.Alias)
	}
	if !g.Exists() || f.Implicit && lineage.Canonical(a.new, g).KeyIndex() < 0 {
		return model.Field{}
	}
	if by := a.taken[canonical]; by != nil && !renamed {
		if removes(by.Verb) || slices.ContainsFunc(a.successors[f.Class], func(s *succession) bool { return s.new == g.Class && s.listed == nil }) {
			return model.Field{}
		}
	}
	if slices.ContainsFunc(a.claims[lineage.Canonical(a.new, g)], func(c *model.Class) bool { return c == nil || related(a.old, c, f.Class) }) {
		return model.Field{}
	}
	return g
}

// causesOf names the statement under which a field goes along with its class.
// Only a merge is about the fields' types, so no other's lossy lets a cast round or truncate.
func (a *Account) causesOf(s *succession, p Pair) causes {
	by := cmp.Or(s.by, a.reshaped[s.old])
	if by != nil && (!by.Lossy || by.Verb == statement.Merge || p.Old.Type.SQL == p.New.Type.SQL) {
		return by.causes
	}
	return newCauses("alter "+p.New.String(), false)
}

// fresh reports whether the new field g, seen from the old class, has nothing to take its values from yet.
func (a *Account) fresh(g model.Field, old *model.Class) bool {
	if !g.Stored() || len(a.claims[lineage.Canonical(a.new, g)]) > 0 {
		return false
	}
	f := a.old.Field(old, g.Name)
	return !f.Exists() || a.taken[f] != nil || a.misfit(Pair{f, g}, false) != ""
}
