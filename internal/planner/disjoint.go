package planner

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
)

// guardSets checks that no instance would be in two classes of a disjoint set.
// No constraint would notice afterwards, since a discriminator can only name one of them.
func (p *planner) guardSets() {
	for _, h := range p.l.New.Hierarchies() {
		if len(h.Classes) < 3 || p.sameObjects(h) {
			continue
		}
		for _, parent := range h.Classes {
			for _, set := range p.l.New.Generalizations(parent) {
				for _, o := range p.origins[h] {
					if !set.Overlapping && o.Host == nil && p.mayOverlap(o, set) {
						p.guardSet(o, set)
					}
				}
			}
		}
	}
}

func (p *planner) guardSet(o *lineage.Origin, set model.Generalization) {
	subject := set.Members[0]
	if i := slices.IndexFunc(set.Members, func(c *model.Class) bool { return !implicit(p.l.ClassCauses[c]) }); i >= 0 {
		subject = set.Members[i]
	}
	cause := p.l.ClassCauses[subject]
	if cause == nil {
		cause = &lineage.Cause{Statement: "alter " + string(set.Parent.Name)}
	}
	names := mapped(set.Members, func(c *model.Class) string { return string(c.Name) })
	for _, b := range p.sources(o, []*model.Class{set.Parent}, func(in instance) condition { return in.isA(set.Parent) }) {
		memberships := slices.DeleteFunc(mapped(set.Members, b.isA), func(is condition) bool { return is == never })
		if len(memberships) < 2 {
			continue
		}
		counts := mapped(memberships, func(is condition) string { return "((" + string(is) + ") IS TRUE)::integer" })
		p.guard(check{cause: cause, rows: b.offending(and(b.rows, condition(strings.Join(counts, " + ")+" > 1"))),
			problem: "rows that would be more than one of " + commas(names),
			remedy:  "Take each out of all but one first, or make the structs roles."})
	}
}

// mayOverlap reports whether the old model lets o, or an origin that joins it, put one instance in two members of set.
func (p *planner) mayOverlap(o *lineage.Origin, set model.Generalization) bool {
	var earlier []lineage.Member
	siblings := p.oldSiblings(o.From)
	for _, class := range set.Members {
		if slices.ContainsFunc(p.origins[o.To], func(guest *lineage.Origin) bool { return guest.Host == o && p.l.Gives(guest, class) }) {
			return true
		}
		c := p.coverage(o, class)
		members := append(mapped(c.tops, func(top *model.Class) lineage.Member { return lineage.Member{Old: top} }), c.partial...)
		for _, m := range members {
			if slices.ContainsFunc(earlier, func(e lineage.Member) bool { return !p.exclusiveMembers(m, e, siblings) }) {
				return true
			}
		}
		earlier = append(earlier, members...)
	}
	return false
}

// oldSiblings gives the classes of a disjoint set the first of them, which is quicker to compare than to ask the model about each pair.
func (p *planner) oldSiblings(h *model.Hierarchy) map[*model.Class]*model.Class {
	first := map[*model.Class]*model.Class{}
	for _, parent := range h.Classes {
		for _, set := range p.l.Old.Generalizations(parent) {
			for _, c := range set.Members {
				if !set.Overlapping {
					first[c] = set.Members[0]
				}
			}
		}
	}
	return first
}

func (p *planner) exclusiveMembers(a, b lineage.Member, siblings map[*model.Class]*model.Class) bool {
	excludes := func(a, b lineage.Member) bool {
		return a.Listed != nil && slices.Contains(b.Unlisted, a.Listed) ||
			slices.ContainsFunc(a.Except, func(c *model.Class) bool { return p.l.Old.IsA(b.Old, c) })
	}
	return a.Old != b.Old && siblings[a.Old] != nil && siblings[a.Old] == siblings[b.Old] ||
		excludes(a, b) || excludes(b, a) || p.l.Old.Disjoint(a.Old, b.Old)
}
