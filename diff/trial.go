package diff

import (
	"errors"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// trial is the outcome of explaining many groups of statements at once, which
// costs about as much as explaining one.
type trial struct {
	account *templates.Account // of the base and the groups that fit
	refused map[int]string     // the reason, by the group's index
}

// models are the two that statements are tried on.
type models struct{ old, new *model.Model }

func (q *inquiry) models() models { return models{q.Old, q.New} }

// try finds the groups that fit on top of base, which fits by itself.
func (m models) try(base []statement.Statement, groups [][]statement.Statement) trial {
	t := trial{refused: map[int]string{}}
	for {
		var err error
		if t.account, err = templates.Explain(m.old, m.new, numbered(base, groups, t.refused)); err == nil || len(t.refused) == len(groups) {
			return t
		}
		before := len(t.refused)
		for _, problem := range problemsOf(err) {
			if problem.Pos.File == trialFile && problem.Pos.Line > 0 {
				t.refused[problem.Pos.Line-1] = problem.Message
			}
		}
		if len(t.refused) == before {
			return m.bisect(base, groups, err)
		}
	}
}

// trialFile is the file of no real position. Its lines number the groups.
const trialFile = "\x00"

func numbered(base []statement.Statement, groups [][]statement.Statement, refused map[int]string) []statement.Statement {
	all := slices.Clone(base)
	for i, group := range groups {
		if _, out := refused[i]; !out {
			for _, s := range group {
				s.Pos = model.Position{File: trialFile, Line: i + 1}
				all = append(all, s)
			}
		}
	}
	return all
}

// bisect finds the groups that make a statement of base fail.
func (m models) bisect(base []statement.Statement, groups [][]statement.Statement, err error) trial {
	if len(groups) == 1 {
		return trial{m.try(base, nil).account, map[int]string{0: err.Error()}}
	}
	half := len(groups) / 2
	first := m.try(base, groups[:half])
	base = slices.Clone(base)
	for i, group := range groups[:half] {
		if _, out := first.refused[i]; !out {
			base = append(base, group...)
		}
	}
	second := m.try(base, groups[half:])
	refused := first.refused
	for i, reason := range second.refused {
		refused[half+i] = reason
	}
	return trial{second.account, refused}
}

func problemsOf(err error) model.Problems {
	if problems, ok := errors.AsType[model.Problems](err); ok || err == nil {
		return problems
	}
	return model.Problems{{Message: err.Error()}}
}
