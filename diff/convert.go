package diff

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/likeness"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// offerConversion offers to compute the new field, and after that to carry the values as they are, if they can be.
func (q *inquiry) offerConversion(asked *question, evidence []string, p pair) {
	convert := pairwise(statement.Convert, []pair{p})
	if q.negated(p) {
		not := func(f model.Field) []model.Expression {
			return []model.Expression{"NOT " + model.Expression(sqltext.Ident(f.Column))}
		}
		convert.Using, convert.Back = not(p.Old), not(p.New)
		asked.offer(false, append(slices.Clip(evidence), "the names say the opposite of each other"), convert)
	} else if reason := q.transformed(p); reason != "" {
		asked.offer(false, append(slices.Clip(evidence), reason), computed(convert))
	} else {
		asked.offer(false, evidence, computed(convert))
	}
	if !q.keepsName(p) {
		asked.offer(false, evidence, pairwise(statement.Rename, []pair{p}))
	}
}

// compound is the guess that one field was split into several, or several were joined into one.
type compound struct {
	statement statement.Statement
	evidence  []string
	first     bool // it is a better guess than any rename
}

// compounds looks where the assignment is tied because one field stands against several.
func (q *inquiry) compounds(gone []model.Field, ranked map[model.Field]fieldRanking) map[model.Field]*compound {
	winners := map[model.Field]model.Field{}
	losers := map[model.Field][]model.Field{} // by the new field that they are likeliest to be
	for _, f := range gone {
		if r := ranked[f]; r.matched {
			winners[r.candidates[0].new] = f
		} else if len(r.candidates) > 0 && r.candidates[0].points > likely && q.sameRows(pairOf(r.candidates[0])) {
			losers[r.candidates[0].new] = append(losers[r.candidates[0].new], f)
		}
	}
	compounds := map[model.Field]*compound{}
	for _, f := range gone {
		r := ranked[f]
		if !r.matched || !q.sameRows(pairOf(r.candidates[0])) || f.Association != nil {
			continue
		}
		best := r.candidates[0]
		sources, targets := append([]model.Field{f}, losers[best.new]...), []model.Field{best.new}
		for _, c := range r.candidates[1:] {
			if _, taken := winners[c.new]; !taken && len(sources) == 1 && c.points > likely && q.sameRows(pairOf(c)) {
				targets = append(targets, c.new)
			}
		}
		if c := q.compound(sources, targets, r.tied || len(sources) > 1 && q.journey(pairOf(best)) == converted); c != nil {
			for _, source := range sources {
				compounds[source] = c
			}
			if c.first {
				for _, g := range targets {
					winners[g] = f
				}
			}
		}
	}
	return compounds
}

// compound is the first guess only if no single rename stands out, which doubt says.
func (q *inquiry) compound(sources, targets []model.Field, doubt bool) *compound {
	if len(sources)+len(targets) == 2 {
		return nil
	}
	inOrder := func(fields []model.Field) (names []statement.Name) {
		for _, f := range fields[0].Class.Fields() {
			if slices.Contains(fields, f) {
				names = append(names, fieldName(f))
			}
		}
		return names
	}
	s := statement.Statement{Verb: statement.Convert, Left: inOrder(sources), Right: inOrder(targets)}
	if len(s.Left) != len(sources) || len(s.Right) != len(targets) {
		return nil
	}
	c := &compound{statement: computed(s), evidence: []string{"several fields stand where one did"}}
	if len(sources) > 1 {
		c.evidence = []string{"one field stands where several did"}
	}
	named := true
	for _, f := range sources {
		for _, g := range targets {
			named = named && likeness.Share(q.profile(f).words, q.profile(g).words) > 0
		}
	}
	if named {
		c.evidence = append(c.evidence, "their names have a word in common")
	}
	c.first = doubt && (named || len(targets) > 1)
	return c
}
