package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// classSet is a set of old classes. Each instance is of some Instantiable
// class, so sets of those let the planner decide at generation which instances go where.
type classSet []*model.Class

func (s classSet) within(other classSet) bool {
	return !slices.ContainsFunc(s, func(c *model.Class) bool { return !slices.Contains(other, c) })
}

func (s classSet) equals(other classSet) bool { return s.within(other) && other.within(s) }

func (s classSet) union(other classSet) classSet {
	for _, c := range other {
		s = appendNew(slices.Clip(s), c)
	}
	return s
}

// extent returns the classes at and below c that can have instances once the guards have passed.
func (p *planner) extent(c *model.Class) classSet {
	extent, known := p.extents[c]
	if !known {
		for _, x := range append([]*model.Class{c}, p.l.Old.Descendants(c)...) {
			if lineage.Instantiable(p.l.Old, x) && !p.guardedEmpty(x) {
				extent = append(extent, x)
			}
		}
		p.extents[c] = extent
	}
	return extent
}

func (p *planner) guardedEmpty(c *model.Class) bool {
	removal, removed := p.l.Classes[c]
	return removed && removal.Fate == lineage.Guarded && len(p.l.Absorbed[c]) == 0 && !slices.ContainsFunc(p.outflows[p.l.Old.Hierarchy(c)], func(o *lineage.Origin) bool {
		return !o.Extracted && slices.ContainsFunc(o.Members, func(m lineage.Member) bool { return m.Old == c })
	})
}

type originClass struct {
	origin *lineage.Origin
	class  *model.Class
}

// coverage is which old instances an origin makes instances of one new class.
type coverage struct {
	whole classSet // all instances of these
	// tops are the fewest old classes whose instances those are.
	tops []*model.Class
	// partial members take some instances of other classes.
	partial []lineage.Member
	// possible are the classes of which any instance is taken.
	possible classSet
}

func (p *planner) coverage(o *lineage.Origin, class *model.Class) *coverage {
	if c := p.coverages[originClass{o, class}]; c != nil {
		return c
	}
	c := &coverage{}
	p.coverages[originClass{o, class}] = c
	var named []*model.Class
	for _, m := range o.Members {
		if p.l.New.IsA(m.New, class) {
			if c.possible = c.possible.union(p.extent(m.Old)); m.Unconditional() {
				c.whole, named = c.whole.union(p.extent(m.Old)), append(named, m.Old)
			} else {
				c.partial = append(c.partial, m)
			}
		}
	}
	c.partial = slices.DeleteFunc(c.partial, func(m lineage.Member) bool { return p.extent(m.Old).within(c.whole) })
	c.tops = p.tops(o.From, c.whole, named)
	return c
}

// tops returns few classes whose extents make up set, preferring those that are named to their ancestors.
func (p *planner) tops(h *model.Hierarchy, set classSet, named []*model.Class) []*model.Class {
	candidates := slices.DeleteFunc(slices.Concat(named, h.Classes), func(c *model.Class) bool { return !p.extent(c).within(set) })
	slices.SortStableFunc(candidates, func(a, b *model.Class) int { return len(p.extent(b)) - len(p.extent(a)) })
	var tops []*model.Class
	var covered classSet
	for _, c := range candidates {
		if !p.extent(c).within(covered) {
			tops, covered = append(tops, c), covered.union(p.extent(c))
		}
	}
	return tops
}

// becomes says whether origin makes the object an instance of a new class.
// The origin is one of the object's own hierarchy.
func (o *object) becomes(origin *lineage.Origin, class *model.Class) condition {
	c := o.coverage(origin, class)
	if o.possibleClasses().within(c.whole) {
		return o.is(o.class)
	}
	cs := mapped(c.tops, o.is)
	for _, m := range c.partial {
		cs = append(cs, o.meets(m))
	}
	return or(cs...)
}

// possibleClasses returns classes of which the object is an instance of one at least.
func (o *object) possibleClasses() classSet {
	if o.base != nil && o.base.OwnOnly && o.base.Class == o.class {
		return slices.DeleteFunc(classSet{o.class}, o.guardedEmpty)
	}
	return o.extent(o.class)
}

func (o *object) meets(m lineage.Member) condition {
	is := o.is(m.Old)
	if is == never {
		return never
	}
	cs := []condition{is}
	if len(m.AnyOf) > 0 {
		cs = append(cs, or(mapped(m.AnyOf, o.holds)...))
	}
	if m.Listed != nil {
		cs = append(cs, o.listed(m.Listed))
	}
	for _, r := range m.Unlisted {
		cs = append(cs, not(o.listed(r)))
	}
	for _, c := range m.Except {
		cs = append(cs, not(o.is(c)))
	}
	return and(cs...)
}

// instance is an object of the new model: what an origin makes of an old one.
type instance struct {
	*object
	origin *lineage.Origin
	// known is a new class that every row of the query is an instance of, if any is.
	known *model.Class
}

// parts returns the old objects that the instance is made of: its own, and those that have joined it.
func (in instance) parts() []instance {
	parts := []instance{in}
	for _, o := range in.origins[in.origin.To] {
		if o.Host == in.origin {
			j := in.q.joinOn(in.keyMap(o).source(), "joined", in.keyMap(o).new, mapped(in.newKey(), asMapped), false)
			parts = append(parts, instance{object: in.reached(j, o.Joining.From, in.keyMap(o).key), origin: o})
		}
	}
	if host := in.origin.Host; host != nil {
		j := in.grouping(in.origin.Joining)
		key := mapped(j.holder.key, j.agreed)
		parts = append(parts, instance{object: in.keyed(in.q, in.origin.Joining.To, key, key[0].isSet()), origin: host})
	}
	return parts
}

// isA says whether the instance is one of a new class.
func (in instance) isA(class *model.Class) condition {
	if in.known != nil && in.l.New.IsA(in.known, class) {
		return in.present
	}
	own := in.becomes(in.origin, class)
	if own == in.present || len(in.origins[in.origin.To]) == 1 {
		return own
	}
	return or(mapped(in.parts(), func(part instance) condition { return part.becomes(part.origin, class) })...)
}

// hasRow says whether the instance has a row in a new class table.
func (in instance) hasRow(t *orm.Table) condition {
	if !t.OwnOnly {
		return in.isA(t.Class)
	}
	return and(in.isA(t.Class), not(or(mapped(in.l.New.Children(t.Class), in.isA)...)))
}

// survivals returns the object as each origin keeps it that may make it an instance of a new class.
func (o *object) survivals(class *model.Class) []instance {
	var instances []instance
	for _, origin := range o.outflows[o.l.Old.Hierarchy(o.class)] {
		if !origin.Extracted && origin.To == o.l.New.Hierarchy(class) {
			instances = append(instances, instance{object: o, origin: origin})
		}
	}
	return instances
}

// survives says whether the object is an instance of any new class.
func (o *object) survives() condition {
	var cs []condition
	for _, origin := range o.outflows[o.l.Old.Hierarchy(o.class)] {
		for _, root := range origin.To.Roots {
			if !origin.Extracted {
				cs = append(cs, o.becomes(origin, root))
			}
		}
	}
	return or(cs...)
}
