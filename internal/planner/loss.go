package planner

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
)

// implicit reports whether a cause only says that something went along under its name.
func implicit(c *lineage.Cause) bool {
	return c == nil || !c.Lossy && strings.HasPrefix(strings.TrimPrefix(c.Statement, "undo "), "alter ")
}

// guardLosses checks that every old instance and value arrives somewhere, unless the author lets it go.
func (p *planner) guardLosses() {
	for _, c := range p.l.Old.Classes {
		if lineage.Instantiable(p.l.Old, c) && !p.allSurvive(c) {
			p.guardInstances(c)
		}
	}
	for _, c := range p.l.Old.Classes {
		for _, f := range c.Fields() {
			if f.Stored() && f == lineage.Canonical(p.l.Old, f) {
				p.guardField(f)
			}
		}
	}
	for _, e := range p.enums {
		if e.change != nil && len(e.change.Nulled) > 0 {
			p.lose(e.change.Cause, model.Field{}, "which rows had the value "+commas(e.change.Nulled), "")
		}
	}
}

// lose records a loss that the author accepts. rows finds what is lost, if anything can.
func (p *planner) lose(c *lineage.Cause, f model.Field, what, rows string) {
	p.lost[f] = f.Exists()
	p.plan.Losses = appendNew(p.plan.Losses, c.Statement+": loses "+what+".")
	if rows = p.beforeTypes(p.withScratch(nil, rows)); rows == "" || !p.knowable(rows) {
		p.unasked = true
	}
	p.plan.LossQueries = appendNew(p.plan.LossQueries, strings.Join(mapped(strings.Split(rows, "\n"), strings.TrimSpace), " "))
}

// destinations returns the members by which the instances of exactly the class c are kept.
func (p *planner) destinations(c *model.Class) (members []lineage.Member, origins []*lineage.Origin) {
	for _, o := range p.outflows[p.l.Old.Hierarchy(c)] {
		for _, m := range o.Members {
			excepted := slices.ContainsFunc(m.Except, func(e *model.Class) bool { return p.l.Old.IsA(c, e) })
			if !o.Extracted && p.l.Old.IsA(c, m.Old) && !excepted {
				members, origins = append(members, m), append(origins, o)
			}
		}
	}
	return members, origins
}

// allSurvive reports whether every instance of c is sure to be kept as what c has become.
func (p *planner) allSurvive(c *model.Class) bool {
	members, _ := p.destinations(c)
	return slices.ContainsFunc(members, func(m lineage.Member) bool { return m.Old == c && m.Listed == nil })
}

func (p *planner) guardInstances(c *model.Class) {
	removal, removed := p.l.Classes[c]
	if removal.Fate == lineage.Spent {
		return
	}
	o := p.open(c)
	members, _ := p.destinations(c)
	arrives := mapped(p.l.Old.Children(c), o.is) // those are the children's to answer for
	for _, m := range members {
		if m.Old == c {
			arrives = append(arrives, o.meets(m))
		}
	}
	k := check{cause: removal.Cause, problem: "rows of " + string(c.Name), remedy: "Delete them first, or write archive or discard."}
	lossy := removal.Fate == lineage.Discarded && len(p.l.Absorbed[c]) == 0
	for _, a := range p.l.Absorbed[c] {
		arrives = append(arrives, o.reaches(a.Mapping, (*object).survives))
		k.cause, lossy = a.Cause, lossy || a.Lossy
		k.problem, k.remedy = "rows of "+string(c.Name)+" that no "+string(a.Mapping.To.Name)+" is related to", "Delete them or relate them first, or add lossy."
		if a.Mapping.Where != "" {
			k.problem, k.remedy = "rows of "+string(c.Name)+" of a kind that no field of "+string(a.Mapping.To.Name)+" takes back", "Delete them or change their kind first."
		}
	}
	if !removed && len(p.l.Absorbed[c]) == 0 {
		k.cause = cmp.Or(p.l.ClassCauses[p.l.New.Class(c.Name)], &lineage.Cause{Statement: "alter " + string(c.Name)})
		k.problem, k.remedy = "rows of "+string(c.Name)+" that have no class in the new model", "Make each an instance of a child, or delete it."
	}
	if k.rows = o.offending(not(or(arrives...))); lossy && k.rows != "" {
		p.destroyed[c] = true
		p.lose(k.cause, model.Field{}, "the "+k.problem, k.rows)
	} else {
		p.guard(k)
	}
}

// ends reports whether the instances of c go, and are answered for as a whole.
func (p *planner) ends(c *model.Class) bool {
	_, removed := p.l.Classes[c]
	return removed || len(p.l.Absorbed[c]) > 0
}

func (p *planner) guardField(f model.Field) {
	removal, removed := p.l.Fields[f]
	uses := p.uses[f]
	whole := slices.ContainsFunc(p.uses[f.Container()], func(u use) bool { return len(u.field.Members) == 0 })
	switch {
	case removal.Fate == lineage.Spent || f.IsMember() && whole:
		return
	case f.KeyIndex() >= 0 && slices.ContainsFunc(uses, func(u use) bool { return u.field.KeyIndex() >= 0 && u.Only == nil }):
		return
	case slices.ContainsFunc(uses, func(u use) bool { return u.Turned }):
		return // guardFollowing looks at both ends of each link
	case !slices.ContainsFunc(p.extent(f.Class), func(c *model.Class) bool { return !p.arrives(f, c) }):
		return
	}
	o := p.open(f.Class)
	held, what := o.holds(f), "values of "+f.String()
	if len(f.Members) > 0 && len(uses) == 0 {
		held, what = o.strays(f), "values of "+f.String()+" with keys that its struct does not have"
	}
	excused := mapped(uses, func(u use) condition { return o.delivers(u) })
	for _, c := range p.extent(f.Class) {
		if p.l.Classes[c].Fate != lineage.Guarded && len(p.l.Absorbed[c]) == 0 && c != f.Class {
			leaves := always
			if !slices.Contains(lineage.Vacated(p.l.Old, c), f.Class) {
				leaves = not(o.survives())
			}
			excused = append(excused, and(o.is(c), leaves))
		}
	}
	k := check{cause: removal.Cause, rows: o.offending(and(held, not(or(excused...)))), problem: what, remedy: "Clear them first, or write archive or discard."}
	lossy := removal.Fate == lineage.Discarded
	if len(uses) > 0 {
		k.problem, k.remedy = what+" that reach no target", "Clear them or give them a target first, or add lossy."
		if !removed {
			k.cause = p.lossCause(f, uses)
		}
		lossy = lossy || k.cause.Lossy
	}
	if k.cause == nil {
		k.cause = p.lossCause(f, p.memberUses(f))
		lossy = lossy || k.cause.Lossy
	}
	if lossy && k.rows != "" {
		p.lose(k.cause, f, "the "+k.problem, k.rows)
	} else {
		p.guard(k)
	}
}

func (p *planner) memberUses(f model.Field) []use {
	var uses []use
	for _, member := range f.Members {
		uses = append(uses, p.uses[model.Field{Class: f.Class, Property: member}]...)
	}
	return uses
}

// lossCause returns the statement under which some values of f may be left behind; a lossy one if there is any.
func (p *planner) lossCause(f model.Field, uses []use) *lineage.Cause {
	causes := mapped(uses, func(u use) *lineage.Cause { return u.Cause })
	for _, c := range p.extent(f.Class) {
		members, _ := p.destinations(c)
		for _, m := range members {
			if cause := p.l.ClassCauses[m.New]; cause != nil && !p.arrives(f, c) && !slices.ContainsFunc(uses, func(u use) bool { return p.l.New.IsA(m.New, u.field.Class) }) {
				causes = append(causes, cause)
			}
		}
	}
	if i := slices.IndexFunc(causes, func(c *lineage.Cause) bool { return c.Lossy }); i >= 0 {
		return causes[i]
	}
	if i := slices.IndexFunc(causes, func(c *lineage.Cause) bool { return !implicit(c) }); i >= 0 {
		return causes[i]
	}
	return &lineage.Cause{Statement: "alter " + f.String()}
}

// arrives reports whether the model guarantees that no instance of exactly the class c loses its value of f unguarded.
func (p *planner) arrives(f model.Field, c *model.Class) bool {
	members, origins := p.destinations(c)
	uses := p.uses[f]
	if absorptions := p.l.Absorbed[c]; len(members) == 0 && len(absorptions) > 0 {
		return !slices.ContainsFunc(absorptions, func(a lineage.Absorption) bool {
			return !slices.ContainsFunc(uses, func(u use) bool { return u.Mapping != nil && u.Mapping.Reverse().Equal(a.Mapping) && p.landsWhole(u) })
		})
	}
	if p.ends(c) && (len(members) == 0 || c == f.Class) && (p.l.Classes[c].Fate != lineage.Guarded || len(uses) == 0) && len(p.l.Absorbed[c]) == 0 {
		return true
	}
	lands := func(i int) bool {
		return slices.ContainsFunc(uses, func(u use) bool {
			return u.Mapping == nil && u.Only == nil && p.l.Old.IsA(c, u.Class) && origins[i].To == p.l.New.Hierarchy(u.field.Class) &&
				(p.l.New.IsA(members[i].New, u.field.Class) || u.field.KeyIndex() >= 0)
		})
	}
	all := p.allSurvive(c)
	for i, m := range members {
		if lands(i) && m.Listed == nil && len(m.Unlisted) == 0 {
			return true
		}
		all = all && (m.Old != c || lands(i))
	}
	return all || slices.ContainsFunc(uses, func(u use) bool {
		m := lineage.Member{}
		if u.Only != nil {
			m = u.Only.Members[0]
		}
		return u.Only != nil && u.Mapping == nil && p.l.Old.IsA(c, m.Old) && (len(m.AnyOf) == 0 || slices.Contains(m.AnyOf, f))
	})
}

// landsWhole reports whether every instance that a mapped value is for has the field.
func (p *planner) landsWhole(u use) bool {
	return slices.ContainsFunc(p.origins[p.l.New.Hierarchy(u.field.Class)], func(o *lineage.Origin) bool {
		return p.l.Takes(o, u.Value) && p.extent(u.Class).within(p.coverage(o, u.field.Class).whole)
	})
}

// delivers says whether the object's value arrives by u.
func (o *object) delivers(u use) condition {
	receives := func(receiver *object) condition {
		instances := receiver.survivals(u.field.Class)
		if u.Only != nil {
			instances = []instance{{object: receiver, origin: u.Only}}
		}
		return and(receiver.is(u.Class), or(mapped(instances, func(in instance) condition { return in.isA(u.field.Class) })...))
	}
	switch {
	case u.Mapping == nil:
		return receives(o)
	case !u.Field.Exists() && !u.Computed(): // a link takes the place of the receiver's own value
		return and(receives(o), o.reaches(u.Mapping, func(target *object) condition { return target.is(u.Mapping.To) }))
	}
	return and(o.is(u.Mapping.To), o.reaches(u.Mapping.Reverse(), receives))
}
