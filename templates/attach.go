package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var attachTemplate = Template{
	Verb:    statement.Attach,
	Summary: "A struct gains a parent. Its rows become new instances of it, or join those that a mapping names.",
	Requires: []string{
		"Under a mapping each row has exactly one partner, no two rows have the same, and fields that both have agree.",
		"Unique fields stay unique among all the instances.",
	},
	Ensures: []string{
		"Fields that the parent has are carried by name. Rows keep their keys where those are free.",
		"Every reference follows a key that changes, and a lockstep_ table records the old and the new ones.",
	},
	stages: map[stage]func(*step){classStage: attach},
}

type attachment struct {
	*step
	child  *model.Class // old
	parent *model.Class // new
	// origin brings the child's instances, and host those that the parent had, if any.
	origin, host *lineage.Origin
}

func attach(s *step) {
	if !s.require(len(s.Right) == 1) {
		return
	}
	parent := s.class(s.new, s.Right[0])
	for _, name := range s.Left {
		if child := s.class(s.old, name); child != nil {
			s.reshaped[child] = s
			s.attachments = append(s.attachments, &attachment{step: s, child: child, parent: parent})
		}
	}
}

// resolve finds the attachment's origins, once classes have been matched.
func (at *attachment) resolve() {
	i := slices.IndexFunc(at.successors[at.child], func(s *succession) bool { return s.new != at.parent && at.new.IsA(s.new, at.parent) })
	if i < 0 {
		at.fail("%s does not embed %s in the new model; embed it there first", at.child.Name, at.parent.Name)
		return
	}
	child := at.successors[at.child][i]
	at.origin = child.origin
	at.blame(at.causes, at.child, child.new)
	var host *succession
	for _, c := range append(append([]*model.Class{at.parent}, at.new.Ancestors(at.parent)...), at.new.Descendants(at.parent)...) {
		for _, s := range at.predecessors[c] {
			if host == nil && s.origin != at.origin && (at.new.IsA(at.parent, c) || !at.moves(s.old)) {
				host, at.host = s, s.origin
			}
		}
	}
	if at.Mapping.Kind != "" && at.Mapping.Kind != statement.None {
		at.join(host)
	}
}

// moves reports whether an attach or a detach names the old class c or one above it.
func (a *Account) moves(c *model.Class) bool {
	return slices.ContainsFunc(append(a.old.Ancestors(c), c), func(c *model.Class) bool { return a.reshaped[c] != nil })
}

func (at *attachment) join(host *succession) {
	switch {
	case host == nil || host.origin.Host != nil:
		at.fail("%s has no rows of its own to join; leave the mapping out", at.parent.Name)
	case len(at.origin.From.Roots) > 1 || at.origin.From.Roots[0] != at.child:
		at.fail("%s has a parent already; detach it in a migration of its own first", at.child.Name)
	default:
		m := at.relate([]*model.Class{at.child}, []*model.Class{host.old}, fromReceiver)
		if m == nil {
			return
		}
		at.origin.Host, at.origin.Joining = host.origin, m
		if len(m.Hops) == 1 && !at.stays(m.Hops[0].Field, m.Hops[0].Field.Class) {
			at.absorbReference(m.Hops[0])
		}
	}
}

// absorbKey accounts for a key that only numbered the rows which now take their partners'. The record keeps it.
func (at *attachment) absorbKey() {
	for _, f := range at.old.Key(at.child) {
		if at.origin != nil && at.origin.Host != nil && f.Generation != "" && at.taken[f] == nil && !at.accounted[f] {
			for _, g := range at.origin.To.Key() {
				at.claimField(g, at.child)
			}
			at.up.Fields[f], at.accounted[f] = spent(at.cause), true
		}
	}
}

// absorbReference accounts for the association that the generalization replaces, and makes it again on the way down.
func (at *attachment) absorbReference(hop lineage.Hop) {
	at.spend(hop.Field)
	at.inverses = append(at.inverses, func() {
		for _, c := range at.Successors(at.child) {
			at.giveBack(hop.Field, &lineage.Value{Cause: at.undo, Class: c})
		}
	})
}

// gained returns the parents of s.new whose instances those of s.old were not.
func (a *Account) gained(s *succession) []*model.Class {
	return slices.DeleteFunc(a.new.Parents(s.new), func(parent *model.Class) bool {
		return slices.ContainsFunc(a.Predecessors(parent), func(old *model.Class) bool { return a.old.IsA(s.old, old) })
	})
}

func attachStatement(s *succession, parent *model.Class) statement.Statement {
	return statement.Statement{Verb: statement.Attach, Left: one(className(s.old)), Right: one(className(parent))}
}

// askAttachments lists the new generalizations by which the unexplained origins of h meet.
func (a *Account) askAttachments(h *model.Hierarchy, unexplained []*lineage.Origin) {
	for _, c := range h.Classes {
		for _, s := range a.predecessors[c] {
			for _, parent := range a.gained(s) {
				foreign := slices.ContainsFunc(h.Classes, func(other *model.Class) bool {
					shared := a.new.IsA(other, parent) || a.new.IsA(parent, other) || !a.new.IsA(other, c) && len(a.predecessors[parent]) == 0 || a.new.IsA(c, other)
					return shared && slices.ContainsFunc(a.predecessors[other], func(t *succession) bool { return t.origin != s.origin })
				})
				if foreign && slices.Contains(unexplained, s.origin) {
					a.Unattached = append(a.Unattached, Attachment{Child: c, Parent: parent, Statement: attachStatement(s, parent)})
				}
			}
		}
	}
}

// implyAttachments names the new parents that cannot make keys collide.
func (a *Account) implyAttachments() {
	for _, s := range a.successions {
		if s.by != nil || a.reshaped[s.old] != nil || slices.ContainsFunc(a.origins[s.origin.To], func(o *lineage.Origin) bool { return o != s.origin && !o.Extracted }) {
			continue
		}
		for _, parent := range a.gained(s) {
			st := attachStatement(s, parent)
			a.blame(a.imply(st.Verb, st.Left, st.Right), s.old, s.new)
		}
	}
}
