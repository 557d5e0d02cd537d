package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var linkTemplate = Template{
	Verb:    statement.Link,
	Summary: "Fill a new or retargeted association from a mapping.",
	Requires: []string{
		"A to-one end is led to one target at most, and a required end to one at least.",
		"A row that had a value under this name gets a target, unless lossy.",
	},
	Ensures: []string{"Each row refers to the rows that the mapping relates it to. A reference that keeps its target only has its NULLs filled."},
	stages:  map[stage]func(*step){transferStage: link},
}

func link(s *step) {
	found := s.fields(s.new, s.Left)
	if found == nil || !s.require(len(found) == 1 && len(found[0].fields) == 1) {
		return
	}
	named := found[0].fields[0]
	if named.Association == nil {
		s.fail("%s is not an association; write fill or copy", named)
		return
	}
	g, class, d := s.new.StoredEnd(named), found[0].class, fromReceiver
	if !named.Stored() {
		class, d = g.Class, fromHolder
	}
	s.added[g] = true
	routes, targets := s.receivers(class), s.forerunners(s.new.Target(g))
	switch {
	case len(routes) == 0:
	case len(targets) > 0:
		s.linkTo(g, routes, targets, d)
	case s.Mapping.Kind == statement.None:
		s.linkTo(g, routes, []*model.Class{routes[0].class}, d)
	default:
		s.fail("%s is new and has no rows to refer to; write extract to make them", g.Association.Target)
	}
}

func (s *step) linkTo(g model.Field, routes []route, targets []*model.Class, d direction) {
	var receivers []*model.Class
	for _, r := range routes {
		receivers = append(receivers, r.class)
	}
	m := s.relate(receivers, targets, d)
	if m == nil {
		return
	}
	r := routes[slices.Index(receivers, m.From)]
	r.mapping = m
	v := r.value(s.cause)
	f := s.old.Field(m.From, g.Name)
	if !f.Exists() {
		f = s.old.Field(m.From, g.Alias)
	}
	switch old := s.old; {
	case !f.Exists() || !f.Stored() || s.taken[f] != nil || r.extraction != nil:
	case f.Association != nil && slices.Contains(s.Successors(old.Target(f)), s.new.Target(g)):
		v.Fallback = !g.Many
	default:
		s.take(f)
		s.claimField(g, m.From)
		v.Carries = []model.Field{f}
		s.inverses = append(s.inverses, func() { s.undoRetargeting(f, g, m) })
	}
	s.give(g, v)
}

// undoRetargeting leads a reference back that was moved on along a path which is still there.
func (s *step) undoRetargeting(f, g model.Field, m *lineage.Mapping) {
	if len(m.Hops) > 1 && m.Hops[0].Field == f && !m.Hops[0].Backward {
		onward := &lineage.Mapping{From: s.old.Target(f), To: m.To, Hops: m.Hops[1:]}
		if back := s.translate(onward.Reverse()); back != nil {
			back.From, back.Hops = g.Class, append([]lineage.Hop{{Field: g}}, back.Hops...)
			s.giveBack(f, &lineage.Value{Cause: s.undo, Class: g.Class, Mapping: back, Carries: []model.Field{g}})
			return
		}
	}
	s.irreversible(s.causes, "what "+f.String()+" held before was not kept")
}
