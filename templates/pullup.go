package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var pullUpTemplate = Template{
	Verb:     statement.PullUp,
	Summary:  "A field of one or more children goes to an ancestor.",
	Requires: []string{"An instance of two of the children has no two different values."},
	Ensures:  []string{"Each instance keeps its value. Those of other classes get what a new field gets."},
	stages:   map[stage]func(*step){fieldStage: pullUp},
}

func pullUp(s *step) {
	from, to := s.fields(s.old, s.Left), s.fields(s.new, s.Right)
	if s.failed || !s.require(len(to) == 1) {
		return
	}
	for _, x := range from {
		s.keepWithRows(x, to[0])
	}
}

// implyPullUps names the fields that have gone up under their own name.
func (a *Account) implyPullUps() {
	a.implyAlongHierarchy(func(t *transfer) model.Field {
		if slices.ContainsFunc(a.Successors(t.Old.Class), func(c *model.Class) bool { return a.new.IsA(c, t.New.Class) }) {
			return t.New
		}
		return model.Field{}
	}, func(ts []*transfer) causes {
		return a.imply(statement.PullUp, fieldNames(ts, func(p Pair) model.Field { return p.Old }), one(fieldName(ts[0].New)))
	})
}

// implyAlongHierarchy groups the transfers that changed class by pivot, and states each group.
func (a *Account) implyAlongHierarchy(pivot func(*transfer) model.Field, state func([]*transfer) causes) {
	var pivots []model.Field
	groups := map[model.Field][]*transfer{}
	for _, t := range a.transfers {
		if t.stated || a.sameClass(t.Pair) || t.New.KeyIndex() >= 0 || t.New.IsMember() || a.reshaped[t.Old.Class] != nil || t.Old.Name != t.New.Name {
			continue
		}
		if p := pivot(t); p.Exists() {
			if groups[p] = append(groups[p], t); len(groups[p]) == 1 {
				pivots = append(pivots, p)
			}
		}
	}
	for _, p := range pivots {
		c := state(groups[p])
		for _, t := range groups[p] {
			a.restate(t, c)
			a.noteCarry(c, fieldName(t.Old), fieldName(t.New))
		}
	}
}

func fieldNames(ts []*transfer, side func(Pair) model.Field) []statement.Name {
	var names []statement.Name
	for _, t := range ts {
		names = append(names, fieldName(side(t.Pair)))
	}
	return names
}
