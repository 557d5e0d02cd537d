package diff

import (
	"cmp"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// merger is the guess that the rows of several structs go into one.
type merger struct {
	asker     *model.Class // the gone struct whose question it answers, for the others too
	statement statement.Statement
	evidence  []string
	sure      bool
}

// merges finds the gone structs that lost the assignment to another and fit its
// target as well as that does, and those whose references now lead to a struct that stays.
func (q *inquiry) merges(ranked map[*model.Class]ranking[*model.Class]) map[*model.Class]*merger {
	winners := map[*model.Class]candidate[*model.Class]{}
	for _, r := range ranked {
		if r.matched {
			winners[r.candidates[0].new] = r.candidates[0]
		}
	}
	var joiners []candidate[*model.Class]
	for _, c := range q.account.GoneClasses {
		r := ranked[c]
		if r.matched {
			continue
		}
		if hosts := q.hosts(c); len(hosts) > 0 && hosts[0].points >= likely+keptReference {
			joiners = append(joiners, hosts[0])
		} else if len(r.candidates) > 0 && r.candidates[0].points > likely {
			best := r.candidates[0]
			contended := len(r.candidates) > 1 && best.points-r.candidates[1].points <= tieMargin
			if winner, taken := winners[best.new]; taken && !contended && (q.retargeted(c, best.new).Exists() || winner.points-best.points < keptReference) {
				joiners = append(joiners, best)
			}
		}
	}
	merges := map[*model.Class]*merger{}
	for _, all := range groupBy(joiners, func(c candidate[*model.Class]) *model.Class { return c.new }) {
		target := all[0].new
		var sources []*model.Class
		if winner, taken := winners[target]; taken {
			all = append(all, winner)
			slices.SortFunc(all, func(a, b candidate[*model.Class]) int { return cmp.Compare(a.old.Name, b.old.Name) })
		} else {
			sources = append(sources, q.predecessor(target))
		}
		m := &merger{asker: all[0].old, sure: true}
		for _, c := range all {
			sources, merges[c.old], m.evidence = append(sources, c.old), m, append(m.evidence, c.evidence()...)
			// Likeness alone cannot tell a merge from a rename beside a removal.
			m.sure = m.sure && c.points >= sharedMembers+tieMargin
		}
		m.statement, m.evidence = mergeInto(target, sources...), append(distinct(m.evidence), "keys that collide are renumbered, and the map is kept")
		m.sure = m.sure && !slices.ContainsFunc(all, func(c candidate[*model.Class]) bool {
			return !q.retargeted(c.old, target).Exists() && len(q.Old.Referrers(c.old)) > 0
		})
	}
	return merges
}

// drawsOthers reports whether references to another gone struct than c lead to d now, so that d may be a merge.
func (q *inquiry) drawsOthers(c, d *model.Class) bool {
	return slices.ContainsFunc(q.New.Referrers(d), func(g model.Field) bool {
		holder := q.predecessor(g.Class)
		if holder == nil || !q.Old.Field(holder, g.Name).Exists() {
			return false
		}
		former := q.Old.Target(q.Old.Field(holder, g.Name))
		return former != c && q.rest().ended[former] && !q.claims.old[className(former)]
	})
}

func mergeInto(target *model.Class, sources ...*model.Class) statement.Statement {
	s := statement.Statement{Verb: statement.Merge, Right: []statement.Name{className(target)}}
	for _, c := range sources {
		s.Left = append(s.Left, className(c))
	}
	return s
}

// hosts returns the structs that stay and could take the rows of c, the likeliest first.
func (q *inquiry) hosts(c *model.Class) []candidate[*model.Class] {
	r := q.rest()
	if r.staying == nil {
		r.staying = newFeatureIndex(filter(q.New.Classes, func(d *model.Class) bool { return q.predecessor(d) != nil }), ownNames)
	}
	var all []candidate[*model.Class]
	for _, d := range distinct(append(q.newTargets(c), r.staying.sharing(ownNames(c))...)) {
		holds := !slices.ContainsFunc(c.Fields(), func(f model.Field) bool { return f.Stored() && !q.New.Field(d, f.Name).Exists() })
		if q.predecessor(d) != nil && (holds || q.retargeted(c, d).Exists()) {
			if host := q.compareShapes(c, d); host.points > likely {
				all = append(all, host)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b candidate[*model.Class]) int { return b.points - a.points })
	return all[:min(len(all), 2)]
}
