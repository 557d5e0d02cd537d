package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var pushDownTemplate = Template{
	Verb:     statement.PushDown,
	Summary:  "A field goes to some or all of the descendants of its struct.",
	Requires: []string{"No instance of another class holds a value, unless lossy."},
	Ensures:  []string{"Each instance of those descendants keeps its value."},
	stages:   map[stage]func(*step){fieldStage: pushDown},
}

func pushDown(s *step) {
	from, to := s.fields(s.old, s.Left), s.fields(s.new, s.Right)
	if s.failed || !s.require(len(from) == 1) {
		return
	}
	for _, x := range to {
		s.keepWithRows(from[0], x)
	}
}

// implyPushDowns names the fields that have gone down under their own name.
func (a *Account) implyPushDowns() {
	a.implyAlongHierarchy(func(t *transfer) model.Field {
		below := slices.ContainsFunc(a.Successors(t.Old.Class), func(c *model.Class) bool { return a.new.IsA(t.New.Class, c) })
		if below && a.leadsTo(t.Old.Class, t.New.Class) {
			return t.Old
		}
		return model.Field{}
	}, func(ts []*transfer) causes {
		return a.imply(statement.PushDown, one(fieldName(ts[0].Old)), fieldNames(ts, func(p Pair) model.Field { return p.New }))
	})
}
