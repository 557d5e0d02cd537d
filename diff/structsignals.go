package diff

import (
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/likeness"
	"github.com/lockstep-go/lockstep/internal/model"
)

// structCandidates compares each gone struct with the new ones that have anything in common with it.
func (q *inquiry) structCandidates() []candidate[*model.Class] {
	r := q.rest()
	features := func(c *model.Class) []string {
		return slices.Concat([]string{"", "=" + bare(c.Name)}, ownNames(c), likeness.Split(bare(c.Name)))
	}
	index := newFeatureIndex(q.account.NewClasses, features)
	var all []candidate[*model.Class]
	for _, c := range q.account.GoneClasses {
		if len(q.account.NewClasses) == 0 {
			break
		}
		wanted := features(c)
		for _, name := range q.past().rewrittenAs(bare(c.Name)) {
			wanted = append(wanted, "="+name)
		}
		stepped, _ := splitName(q.New, q.past().trail(q).reached[className(c)].name)
		for _, d := range distinct(slices.Concat(index.sharing(wanted), q.newTargets(c), []*model.Class{stepped})) {
			if r.begun[d] {
				all = append(all, q.compareStructs(c, d))
			}
		}
	}
	return all
}

func ownNames(c *model.Class) []string {
	var names []string
	for _, f := range substance(c) {
		names = append(names, "."+string(f.Name))
	}
	return names
}

// substance returns the fields that tell one struct from another.
func substance(c *model.Class) []model.Field {
	return filter(c.Fields(), func(f model.Field) bool { return f.Stored() && f.Name != "ID" && !f.IsMember() })
}

func (q *inquiry) compareStructs(old, new *model.Class) candidate[*model.Class] {
	c := q.compareShapes(old, new)
	c.add(commentSignal(likeness.Prose(old.Comment, likeness.Split(old.Name)), likeness.Prose(new.Comment, likeness.Split(new.Name))))
	c.add(q.past().uses(q, nil, []string{bare(old.Name)}, []string{bare(new.Name)}))
	c.add(q.past().files(bare(old.Name), bare(new.Name)))
	c.add(q.past().trail(q).signal(className(old), className(new)))
	if len(q.account.GoneClasses) == 1 && len(q.account.NewClasses) == 1 {
		c.add(rareType, "the only struct that came for the only one that went")
	}
	return c
}

// compareShapes weighs what the two models say by themselves.
func (q *inquiry) compareShapes(old, new *model.Class) candidate[*model.Class] {
	c := candidate[*model.Class]{old: old, new: new}
	c.addNames(likeness.Split(bare(old.Name)), likeness.Split(bare(new.Name)), typeNames)
	q.compareMembers(&c)
	if old.Table == new.Table {
		c.add(sameStorage, "same table")
	}
	if slices.ContainsFunc(q.Old.Parents(old), func(p *model.Class) bool { return q.successor(p) == new }) {
		c.add(sameParent, "it was its parent")
		if slices.ContainsFunc(q.rest().new[new], func(g model.Field) bool { return old.Field(g.Name).Exists() }) {
			c.add(keptReference, "the parent gains its fields")
		}
	}
	if f := q.retargeted(old, new); f.Exists() {
		c.add(keptReference, f.String()+" refers to it now")
	}
	if i := slices.IndexFunc(q.Old.Parents(old), func(p *model.Class) bool { return slices.Contains(q.New.Parents(new), q.successor(p)) }); i >= 0 {
		c.add(sameParent, "same parent")
	}
	if slices.ContainsFunc(q.Old.Children(old), func(child *model.Class) bool { return slices.Contains(q.New.Children(new), q.successor(child)) }) {
		c.add(keptReference, "same children")
	}
	if old.Abstract != new.Abstract {
		c.add(-keptReference, "only one of them is abstract")
	}
	return c
}

// compareMembers counts the fields that are in both, or that change their name as the struct does.
// One shared field is weak evidence, and so are those that most structs have.
func (q *inquiry) compareMembers(c *candidate[*model.Class]) {
	old, new := substance(c.old), substance(c.new)
	if len(old)+len(new) == 0 {
		c.add(likely-sameParent+1, "neither has a field of its own")
		return
	}
	weight := func(fields ...model.Field) (sum float64) {
		for _, f := range fields {
			if sum++; q.common(f.Name) {
				sum -= 0.7
			}
		}
		return sum
	}
	count, total, shared := len(old), weight(old...)+weight(new...), 0.0
	from, to := likeness.Split(bare(c.old.Name)), likeness.Split(bare(c.new.Name))
	take := func(f model.Field, same func(g model.Field) bool) bool {
		i := slices.IndexFunc(new, same)
		if i >= 0 {
			shared += weight(f, new[i])
			new = slices.Delete(new, i, i+1)
		}
		return i >= 0
	}
	old = filter(old, func(f model.Field) bool {
		return !take(f, func(g model.Field) bool {
			return g.Answers(f.Name) || g.Answers(f.Alias) || g.Property.Was == string(f.Name) || g.Property.Was == f.String() ||
				likeness.Follows(q.profile(f).words, q.profile(g).words, from, to)
		})
	})
	kept, named := count-len(old), shared
	c.add(int(sharedMembers*named/total*min(1, (named/2+1)/3)), fmt.Sprintf("%d of its %d fields kept", kept, count))
	for _, f := range old {
		take(f, func(g model.Field) bool { return q.sameType(pair{Old: f, New: g}) })
	}
	c.add(int(alikeMembers*(shared-named)/total), "other fields of the same types")
}

// common reports whether so many structs have a field of that name that it tells little about any.
func (q *inquiry) common(name model.PropertyName) bool {
	if q.facts.usage == nil {
		q.facts.usage = map[model.PropertyName]int{}
		for _, c := range q.Old.Classes {
			for _, p := range c.Properties {
				q.facts.usage[p.Name]++
			}
		}
	}
	return q.facts.usage[name] > max(3, len(q.Old.Classes)/5)
}

// newTargets returns the classes that references to a gone class lead to now, under the same name.
func (q *inquiry) newTargets(old *model.Class) []*model.Class {
	var targets []*model.Class
	for _, f := range q.Old.Referrers(old) {
		if holder := q.successor(f.Class); holder != nil {
			if g := q.New.Field(holder, f.Name); g.Exists() && g.Association != nil {
				targets = append(targets, q.New.Target(g))
			}
		}
	}
	return distinct(targets)
}

// retargeted returns a new field that refers to new where it, or one that it follows from by name, referred to old.
func (q *inquiry) retargeted(old, new *model.Class) model.Field {
	referrers := slices.Clone(q.Old.Referrers(old))
	for _, j := range q.joins(q.Old, old) {
		if j.to[0].Class == old {
			referrers = append(referrers, j.from[0])
		}
	}
	from, to := likeness.Split(bare(old.Name)), likeness.Split(bare(new.Name))
	for _, f := range referrers[:min(len(referrers), commonplace)] {
		holder := q.successor(f.Class)
		if holder == nil {
			continue
		}
		if g := q.New.Field(holder, f.Name); g.Exists() && q.New.Target(g) == new {
			return g
		}
		for _, g := range q.rest().new[holder] {
			follows := likeness.Follows(q.profile(f).words, q.profile(g).words, from, to) || g.Property.Was == string(f.Name)
			if follows && q.rest().isGone[f] && (g.Association == nil || q.New.Target(g) == new) {
				return g
			}
		}
	}
	return model.Field{}
}
