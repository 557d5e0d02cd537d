package diff

import (
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// askStructs asks what became of each gone struct.
func askStructs(q *inquiry) []question {
	gone := q.account.GoneClasses
	if len(gone) == 0 {
		return nil
	}
	ranked := rank(q.structCandidates(), nil)
	merges := q.merges(ranked)
	var questions []question
	for _, c := range gone {
		asked := question{subject: className(c), text: fmt.Sprintf("%s is gone. What becomes of its rows?", c.Name)}
		if m := merges[c]; m != nil {
			if m.asker != c {
				continue
			}
			asked.offer(m.sure, m.evidence, m.statement)
		}
		q.offerFates(&asked, c, ranked[c])
		if asked.options[0].Statement.Verb != statement.Drop || !q.goesWithOwner(c, ranked) {
			questions = append(questions, asked)
		}
	}
	return questions
}

func (q *inquiry) offerFates(asked *question, c *model.Class, r ranking[*model.Class]) {
	inlinings := q.inlineCandidates(c)
	points := func(candidates []candidate[*model.Class], i int) int {
		if i < len(candidates) {
			return candidates[i].points
		}
		return 0
	}
	renamed := 0
	if r.matched {
		renamed = r.candidates[0].points
	}
	inlined := points(inlinings, 0)
	switch {
	case inlined > max(renamed, likely):
		q.offerInlining(asked, inlined-max(renamed, likely, points(inlinings, 1)) > tieMargin, inlinings[0])
	case !r.matched:
		asked.offer(false, []string{"no struct is much like it", "stops if it has rows"}, state(statement.Drop, className(c)))
	}
	for i, to := range r.candidates {
		asked.offer(i == 0 && r.sure() && renamed-inlined > tieMargin, to.evidence(), state(statement.Rename, className(c), className(to.new)))
	}
	for _, into := range inlinings {
		q.offerInlining(asked, false, into)
	}
	for _, host := range q.hosts(c) {
		asked.offer(false, host.evidence(), mergeInto(host.new, q.predecessor(host.new), c))
	}
	asked.offerRemovals(className(c))
}

// goesWithOwner reports whether the removal of a gone struct that owns c will answer for c too.
func (q *inquiry) goesWithOwner(c *model.Class, ranked map[*model.Class]ranking[*model.Class]) bool {
	return slices.ContainsFunc(q.Old.Referrers(c), func(f model.Field) bool {
		return f.Association.Owned && f.Class != c && q.rest().ended[f.Class] && !ranked[f.Class].matched
	})
}

// askParents asks before two sets of keys are brought together.
func askParents(q *inquiry) []question {
	var questions []question
	for _, at := range q.account.Unattached {
		asked := question{
			subject: at.Statement.Left[0],
			text:    fmt.Sprintf("%s now embeds %s, where its keys may collide with others. How do its rows get there?", at.Child.Name, at.Parent.Name),
		}
		child, _ := splitName(q.Old, at.Statement.Left[0])
		var ways []way
		if parent := q.predecessor(at.Parent); parent != nil {
			ways = q.ways(child, parent, nil)
		}
		// A reference to the parent that goes as the embedding comes names each row's partner.
		for _, w := range ways {
			if reference := only(fieldsNamed(q.Old, w.mapping.Path)); w.sure && q.rest().isGone[reference] {
				asked.offer(true, []string{"the embedding takes the place of " + reference.String()}, mapped(at.Statement, w.mapping))
			}
		}
		asked.offer(true, []string{"each row becomes a new " + string(at.Parent.Name), "keys that collide are renumbered, and the map is kept"}, at.Statement)
		for _, w := range ways {
			asked.offer(false, []string{"each row joins a " + string(at.Parent.Name) + " that is there", w.evidence}, mapped(at.Statement, w.mapping))
		}
		questions = append(questions, asked)
	}
	return questions
}
