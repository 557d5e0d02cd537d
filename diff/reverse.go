package diff

import (
	"github.com/lockstep-go/lockstep/internal/likeness"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// reversals turns round the only association between two structs, where each
// end is just called after its target. A name that says more, as Team.Lead
// does, may mean something else than the new Person.Team, and is asked about.
func reversals(q *inquiry) []proposal {
	var proposals []proposal
	for _, c := range q.rest().shrunk {
		for _, f := range q.rest().gone[c] {
			g := only(q.opposites(f))
			if g.Exists() && namedAfterTarget(f) && namedAfterTarget(g) && len(templates.Paths(q.Old, c, q.Old.Target(f))) == 1 {
				proposals = append(proposals, propose(pairwise(statement.Move, []pair{{Old: f, New: g}}), "the only association between the two structs, turned round"))
			}
		}
	}
	return proposals
}

// opposites returns the new references that lead back from f's target to f's class.
func (q *inquiry) opposites(f model.Field) []model.Field {
	target, holder := q.Old.Target(f), q.successor(f.Class)
	if target == nil || target == f.Class || holder == nil {
		return nil
	}
	return filter(q.rest().new[q.successor(target)], func(g model.Field) bool { return q.New.Target(g) == holder })
}

func namedAfterTarget(f model.Field) bool {
	return likeness.NamedAfter(likeness.Split(f.Name), likeness.Split(bare(f.Association.Target)))
}
