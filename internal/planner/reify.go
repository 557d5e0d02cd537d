package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
)

// reified reports whether v is the target of the link that its instance is made from.
func reified(v *lineage.Value) bool {
	return v.Only != nil && v.Mapping == nil && v.Field.Exists() && v.Field == v.Only.Each
}

// link gives the query a row for each link of the object's to-many association f,
// and returns its target. Asking again gives the same link.
func (o *object) link(f model.Field) *object {
	if o.q.link == nil {
		o.q.link = o.walkLinks(lineage.Hop{Field: f})
	}
	return o.q.link
}

// identity returns the old keys that tell the instance from the others of its origin.
func (in instance) identity() []term {
	if !in.origin.Each.Exists() {
		return in.key
	}
	return slices.Concat(in.key, in.link(in.origin.Each).key)
}

func (p *planner) identityWidth(o *lineage.Origin) int {
	if !o.Each.Exists() {
		return p.keyWidth(o.From.Roots[0])
	}
	return p.keyWidth(o.From.Roots[0]) + p.keyWidth(p.l.Old.Target(o.Each))
}

// walkWhere is walk for a mapping that relates only the instances that meet its condition.
func (o *object) walkWhere(m *lineage.Mapping) *object {
	all := *m
	if all.Where = ""; m.Reversed {
		return o.meeting(m.From, m.Where).walk(&all)
	}
	return o.walk(&all).meeting(m.To, m.Where)
}

// meeting returns the object where it is an instance of class that meets a condition.
func (o *object) meeting(class *model.Class, where model.Expression) *object {
	present := and(o.present, condition(o.evaluate(class, where)))
	return o.keyed(o.q, class, mapped(o.key, func(k term) term { return when(present, k) }), present)
}
