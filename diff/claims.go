package diff

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// claims are the names whose fate or origin the author has stated. Nothing is derived about them.
type claims struct {
	old, new map[statement.Name]bool
	// altered are the new names that the author says continue the old ones.
	altered map[statement.Name]bool
}

func claimsOf(in Input) claims {
	c := claims{map[statement.Name]bool{}, map[statement.Name]bool{}, map[statement.Name]bool{}}
	for _, s := range in.Given {
		old, new := settledBy(s)
		for _, name := range old {
			claim(c.old, in.Old, name)
		}
		for _, name := range new {
			claim(c.new, in.New, name)
		}
		if s.Verb == statement.Alter {
			for _, name := range s.Left {
				claim(c.altered, in.New, name)
			}
		}
	}
	return c
}

func claim(names map[statement.Name]bool, m *model.Model, name statement.Name) {
	names[name] = true
	if c, rest := splitName(m, name); c != nil && rest == "" {
		names[className(c)] = true
	}
	for _, f := range fieldsNamed(m, name) {
		names[fieldName(f)] = true
	}
}

// settledBy returns the old names whose fate a statement says, and the new ones whose origin it says.
func settledBy(s statement.Statement) (old, new []statement.Name) {
	switch s.Verb {
	case statement.Drop, statement.Discard, statement.Archive, statement.Inline:
		return s.Left, nil
	case statement.Add, statement.Link:
		return nil, s.Left
	case statement.Copy, statement.Partition:
		return nil, s.Right
	case statement.Rename, statement.Move, statement.Extract, statement.Merge, statement.Convert, statement.PullUp, statement.PushDown:
		return s.Left, s.Right
	}
	return nil, nil
}

func (c claims) overrule(p proposal) bool {
	return slices.ContainsFunc(p.statements, func(s statement.Statement) bool {
		old, new := settledBy(s)
		return slices.ContainsFunc(old, func(n statement.Name) bool { return c.old[n] }) ||
			slices.ContainsFunc(new, func(n statement.Name) bool { return c.new[n] })
	})
}
