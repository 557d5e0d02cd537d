package planner

import (
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// single reports whether the model guarantees that v leads to one target at most.
func (p *planner) single(v *lineage.Value) bool {
	return reified(v) || (v.Mapping == nil || v.Mapping.Functional(p.l.Old)) && !(v.Field.Exists() && v.Field.Many)
}

// plainKey reports whether v is a value that is to be taken for a key.
func plainKey(v *lineage.Value) bool {
	return v.Computed() || v.Field.Exists() && v.Field.Association == nil
}

// targetsOf returns the old objects that a holder refers to by the value, at most one of them present in a row.
// For a to-many value the query gets a row for each.
func (s source) targetsOf(holder *object, whole columnSet) []*object {
	switch {
	case plainKey(s.Value):
		return []*object{s.named(holder)}
	case !s.Field.Exists():
		return []*object{holder}
	case reified(s.Value):
		return []*object{holder.link(s.Field)}
	case s.Field.Many:
		return []*object{holder.walkLinks(lineage.Hop{Field: s.Field})}
	}
	return holder.referents(s.Field, whole)
}

// named returns the object whose old key a plain value holds.
func (s source) named(holder *object) *object {
	class := s.l.New.Target(s.field)
	key := term{typ: s.keyTypes(s.new, s.l.New.Hierarchy(class))[0]}
	var from *lineage.Origin
	for _, o := range s.origins[s.l.New.Hierarchy(class)] {
		if s.l.Gives(o, class) {
			if from != nil || o.Extracted || s.keyWidth(o.From.Roots[0]) > 1 {
				s.refuse(s.Cause, "the keys of "+string(class.Name)+" are changing, so plain values cannot be taken for them; fill "+s.field.String()+" with link")
			}
			from = o
		}
	}
	if s.Computed() {
		if from != nil {
			key.typ = s.keyTypes(s.old, from.From)[0]
		}
		key.sql = holder.computed(s.Value) + "::" + key.typ.unbounded().String()
	} else if key = holder.read(s.Field, nil); key.typ.array {
		key = holder.elements(key, "element")
	}
	if from == nil {
		return &object{planner: s.planner, q: holder.q, key: []term{key}, present: key.isSet()}
	}
	if old := s.keyTypes(s.old, from.From)[0]; key.typ.family() != old.family() {
		key = s.cast(key, old)
	}
	o := s.keyed(holder.q, from.From.Roots[0], []term{key}, key.isSet())
	o.unsure = true
	return o
}

// targets returns the old objects that a to-one reference is to lead to.
func (s source) targets(whole columnSet) []*object {
	if s.single(s.Value) {
		return s.targetsOf(s.walk(s.Mapping), whole)
	}
	m := s.Mapping
	if m == nil {
		m = &lineage.Mapping{From: s.Class, To: s.Class}
	}
	// The links multiply the holders' rows, so this grouping is the value's own.
	j := s.q.join(fmt.Sprintf("%p", s.Value)+commas(sqlOf(s.key)), s.field.Column, func(j *join) { s.group(j, m) })
	if j.target == nil {
		j.target = j.holder.either(s.targetClass(), s.targetsOf(j.holder, nil))
	}
	agreed := *j.target
	agreed.q, agreed.rows, agreed.key = s.q, nil, mapped(j.target.key, j.agreed)
	agreed.present = agreed.key[0].isSet()
	return []*object{&agreed}
}

// targetClass returns the old class of the objects that the value refers to.
func (s source) targetClass() *model.Class {
	if s.Field.Exists() && s.Field.Association != nil {
		return s.l.Old.Target(s.Field)
	}
	return s.Holder()
}

// heirs returns the new instances that a reference to the old object may lead to.
func (s source) heirs(target *object) []instance {
	if s.Extraction != nil {
		return []instance{{object: target, origin: s.Extraction}}
	}
	return target.survivals(s.l.New.Target(s.field))
}

// follows says whether a reference to the old object has somewhere to lead.
func (s source) follows(target *object) condition {
	if target.class == nil {
		return target.present // for the foreign key to judge
	}
	return or(mapped(s.heirs(target), func(heir instance) condition {
		if target.unsure && s.keyStays() && !s.mapsKeys(heir.origin) && s.keepsKeys(heir.origin) && s.extent(target.class).within(s.coverage(heir.origin, s.l.New.Target(s.field)).whole) {
			return target.present
		}
		return heir.isA(s.l.New.Target(s.field))
	})...)
}

// keyStays reports whether a key that is nobody's is stored all the same, for the foreign key to judge.
// Among the columns of several tables it would belong in none.
func (s source) keyStays() bool {
	return !s.lossyLinks() && !slices.ContainsFunc(s.new.Places(s.field), func(place orm.Place) bool { return len(place.Targets) > 1 })
}

// lossyLinks reports whether the author lets a reference go whose target does not follow.
func (s source) lossyLinks() bool {
	if s.Lossy {
		return true
	}
	return !plainKey(s.Value) && slices.ContainsFunc(s.outflows[s.l.Old.Hierarchy(s.targetClass())], func(o *lineage.Origin) bool {
		return slices.ContainsFunc(o.Members, func(m lineage.Member) bool { return s.l.ClassCauses[m.New] != nil && s.l.ClassCauses[m.New].Lossy })
	})
}

// columns returns what the columns of the place's i-th target hold for a reference to one of the old objects.
func (s source) columns(targets []*object, place orm.Place, i int) []term {
	var candidates [][]term
	for _, target := range targets {
		if target.class == nil {
			candidates = append(candidates, target.key)
			continue
		}
		for _, heir := range s.heirs(target) {
			here := s.leadsTo(heir, place, i)
			if here == never {
				continue
			}
			candidates = append(candidates, mapped(heir.newKey(), func(k term) term {
				if here == target.present {
					return k
				}
				return when(here, k)
			}))
		}
	}
	return s.firstKey(candidates, place, i)
}

// leadsTo says whether a reference to heir belongs in the columns of the place's i-th target.
func (s source) leadsTo(heir instance, place orm.Place, i int) condition {
	class := s.l.New.Target(s.field)
	if len(place.Targets) == 1 {
		if s.Extraction == nil && !s.lossyLinks() {
			return heir.present // a guard has seen to the rest
		}
		return heir.isA(class)
	}
	// An instance that has rows in several of the tables is referred to in the one where it was, or else in the first.
	stays := slices.IndexFunc(place.Targets, func(t orm.Target) bool {
		return heir.base != nil && heir.base.Name == t.Table.Name && heir.hasRow(t.Table) == heir.present
	})
	if stays >= 0 && stays != i {
		return never
	}
	cs := []condition{heir.hasRow(place.Targets[i].Table)}
	if s.Extraction != nil || s.lossyLinks() {
		cs = append(cs, heir.isA(class))
	}
	for _, earlier := range place.Targets[:i] {
		if stays < 0 && !s.new.Apart(earlier.Table, place.Targets[i].Table) {
			cs = append(cs, not(heir.hasRow(earlier.Table)))
		}
	}
	return and(cs...)
}

// firstKey returns the first of several keys that is not NULL, in the types of the place's i-th target.
func (p *planner) firstKey(candidates [][]term, place orm.Place, i int) []term {
	key := make([]term, len(place.Targets[i].Columns))
	for k, name := range place.Targets[i].Columns {
		typ := p.columnType(place.Table.Column(name))
		key[k] = coalesce(mapped(candidates, func(c []term) term { return p.fit(c[k], typ) }), typ)
	}
	return key
}

// reference returns the columns of the i-th target of the instance's to-one association g.
func (in instance) reference(g model.Field, place orm.Place, i int, whole columnSet) []term {
	sources := in.sourcesOf(g)
	slices.SortStableFunc(sources, func(a, b source) int { return rank(a.Fallback) - rank(b.Fallback) })
	candidates := mapped(sources, func(s source) []term {
		key := s.columns(s.targets(whole), place, i)
		if s.Mapping == nil && s.Field.Exists() && !s.Field.Many {
			return key
		}
		return mapped(key, func(k term) term { return when(s.applies(), k) })
	})
	key := in.firstKey(candidates, place, i)
	if g.Default != "" && len(key) == 1 && len(place.Targets) == 1 && !in.covers(g, sources) {
		key[0] = choose([]arm{{or(mapped(sources, source.applies)...), key[0]}, {always, literal(g.Default, key[0].typ)}}, key[0].typ)
	} else if g.KeyIndex() >= 0 || in.confined(g, sources) {
		return key
	}
	return mapped(key, func(k term) term { return when(in.isA(g.Class), k) })
}

func rank(late bool) int {
	if late {
		return 1
	}
	return 0
}
