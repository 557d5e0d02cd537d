package diff

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// What an Incomplete choice has where only the author knows the SQL.
const (
	someExpression model.Expression = "<expression>"
	someCondition  model.Expression = "src.<column> = dst.<column>"
)

var someMapping = statement.Mapping{Kind: statement.On, SQL: someCondition}

// computed gives a convert or a fill a placeholder for each of its targets.
func computed(s statement.Statement) statement.Statement {
	s.Using = slices.Repeat([]model.Expression{someExpression}, max(1, len(s.Right)))
	return s
}

func placeholderIn(s statement.Statement) model.Expression {
	switch {
	case slices.Contains(s.Using, someExpression):
		return someExpression
	case slices.Contains(s.Back, someWayBack):
		return someWayBack
	case s.Mapping.SQL == someCondition:
		return someCondition
	}
	return ""
}

func placeholderProblems(given []statement.Statement) model.Problems {
	var problems model.Problems
	for _, s := range given {
		if placeholder := placeholderIn(s); placeholder == someWayBack {
			problems.Add(s.Pos, "%s: %s is a placeholder; replace it with SQL over the new column names", s, statement.Quote(placeholder))
		} else if placeholder != "" {
			problems.Add(s.Pos, "%s: %s is a placeholder; replace it with SQL over the old column names", s, statement.Quote(placeholder))
		}
	}
	return problems
}
