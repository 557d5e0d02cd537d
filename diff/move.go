package diff

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/likeness"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// moves carries the fields that keep name and type along the one association between two structs.
func moves(q *inquiry) []proposal {
	evident := filter(unrivalled(q.nearbyNamesakes()), func(p pair) bool {
		target := q.predecessor(p.New.Class)
		return target != nil && p.New.KeyIndex() < 0 && len(templates.Paths(q.Old, p.Old.Class, target)) == 1 && !q.contested(p)
	})
	var proposals []proposal
	for _, p := range wholes(evident) {
		proposals = append(proposals, propose(q.along(statement.Move, p), "same name and type", "one association joins the two structs"))
	}
	return proposals
}

// nearbyNamesakes pairs each gone field with the new ones of its name and type in the structs that are joined to its own.
func (q *inquiry) nearbyNamesakes() []pair {
	var pairs []pair
	r := q.rest()
	for _, c := range r.shrunk {
		if r.ended[c] {
			continue
		}
		var targets []*model.Class
		for _, other := range neighbours(q.Old, c) {
			if d := q.successor(other); d != nil {
				targets = append(append(targets, d), q.New.Descendants(d)...)
			}
		}
		for _, o := range q.offshoots(c) {
			targets = append(targets, o.target)
		}
		for _, d := range distinct(targets) {
			for _, g := range r.new[d] {
				if p := (pair{Old: c.Field(g.Name), New: g}); r.isGone[p.Old] && p.Old.KeyIndex() < 0 && q.sameType(p) && !q.sameRows(p) {
					pairs = append(pairs, p)
				}
			}
		}
	}
	return pairs
}

// contested reports whether either field may as well have been renamed where it
// is, or is spoken for by a hint, so that its journey is not evident.
func (q *inquiry) contested(p pair) bool {
	alike := func(p pair) bool {
		return q.affinity(p) >= kindred && likeness.Within(q.profile(p.Old).words, q.profile(p.New).words)
	}
	return slices.ContainsFunc(q.vacancies(p.Old.Class), func(g model.Field) bool { return alike(pair{Old: p.Old, New: g}) }) ||
		slices.ContainsFunc(q.rest().gone[q.predecessor(p.New.Class)], func(f model.Field) bool { return alike(pair{Old: f, New: p.New}) }) ||
		slices.ContainsFunc(q.openHints(), func(h pair) bool { return h != p && (h.Old == p.Old || h.New == p.New) })
}

// offerMoves offers to move fields between two structs, once for each way that may relate their rows.
func (q *inquiry) offerMoves(asked *question, sure bool, evidence []string, s statement.Statement, first pair) {
	target := only(q.forerunners(first.New.Class))
	if target == nil {
		target = q.predecessor(first.New.Class)
	}
	if target == nil || slices.Contains(q.rest().sources[first.New.Class], first.Old.Class) {
		asked.offer(sure, evidence, s)
		return
	}
	for _, w := range q.ways(first.Old.Class, target, q.profile(first.Old).words) {
		asked.offer(sure && w.sure, append(slices.Clip(evidence), w.evidence), mapped(s, w.mapping))
	}
}
