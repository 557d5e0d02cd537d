package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var detachTemplate = Template{
	Verb:    statement.Detach,
	Summary: "A struct loses its parent.",
	Requires: []string{
		"A row that leaves an abstract parent holds no inherited value that the struct does not declare now, unless lossy.",
		"No reference to the parent leads to a row that leaves it.",
	},
	Ensures: []string{"The struct keeps its keys and the values that it declares. A concrete parent keeps the rows as its own instances."},
	stages:  map[stage]func(*step){classStage: noteDetached, lastStage: detach},
}

func noteDetached(s *step) {
	for _, name := range s.Left {
		if c := s.class(s.old, name); c != nil && s.reshaped[c] == nil {
			s.reshaped[c] = s
		}
	}
}

func detach(s *step) {
	for _, name := range s.Left {
		child := lookup(s.old, name).class
		i := slices.IndexFunc(s.successors[child], s.detached)
		if i < 0 {
			s.fail("%s loses no parent in the new model; stop embedding it there first", child.Name)
			return
		}
		s.blame(s.causes, child, s.successors[child][i].new)
		for _, parent := range s.old.Ancestors(child) {
			for _, f := range parent.Fields() {
				if _, settled := s.up.Fields[f]; !settled && s.Lossy && s.accounted[f] {
					s.up.Fields[f] = discarded(s.cause)
				}
			}
		}
	}
}

// detached reports whether s.new lacks a parent that s.old had.
func (a *Account) detached(s *succession) bool {
	return s.by == nil && slices.ContainsFunc(a.old.Parents(s.old), func(parent *model.Class) bool {
		if len(a.successors[parent]) == 0 {
			return len(s.new.Parents) == 0 || a.ended[parent] != nil
		}
		return !slices.ContainsFunc(a.Successors(parent), func(c *model.Class) bool { return a.new.IsA(s.new, c) })
	})
}

func (a *Account) implyDetachments() {
	for _, s := range a.successions {
		if a.reshaped[s.old] == nil && a.detached(s) {
			a.blame(a.imply(statement.Detach, one(className(s.old)), nil), s.old, s.new)
		}
	}
}

// rejoin makes the instances that a concrete parent kept, and their detached selves, one again on the way down.
func (a *Account) rejoin(o *lineage.Origin, siblings []*lineage.Origin) {
	for _, host := range siblings {
		for _, kept := range host.Members {
			shared := slices.ContainsFunc(o.Members, func(m lineage.Member) bool { return m.Old != kept.Old && a.old.IsA(m.Old, kept.Old) })
			if host == o || !shared {
				continue
			}
			back := a.backOrigin(o)
			if len(o.To.Roots) > 1 || back.Restore != nil || !slices.EqualFunc(o.To.Key(), host.To.Key(), func(f, g model.Field) bool { return f.Type.SQL == g.Type.SQL }) {
				a.irreversible(causes{cause: a.causeOf(o)}, "which instances were one was not kept")
				return
			}
			back.Host, back.Joining = a.backOrigin(host), &lineage.Mapping{Kind: lineage.SameKey, From: o.To.Roots[0], To: kept.New}
			back.Record = a.record(a.down, &lineage.Record{Cause: back.Cause, Origin: back, Temporary: true}, o.To.Roots[0].Table+"_joined")
			return
		}
	}
}

// estranged returns the old descendants that stay in the hierarchy of s.new and exclude it
// now. An instance has one key there, so the parent cannot keep it as one of its own.
func (a *Account) estranged(s *succession) []*model.Class {
	return slices.DeleteFunc(a.old.Descendants(s.old), func(below *model.Class) bool {
		return len(a.successors[below]) == 0 || slices.ContainsFunc(a.successors[below], func(t *succession) bool {
			return a.new.Hierarchy(t.new) != a.new.Hierarchy(s.new) || !a.new.Disjoint(t.new, s.new)
		})
	})
}
