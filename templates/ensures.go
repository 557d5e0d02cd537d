package templates

import (
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var ensuresTemplate = Template{
	Verb:     statement.Ensures,
	Summary:  "Stop the migration unless a condition is true of every row of a struct after it.",
	Requires: []string{"The condition is over the new column names. NULL counts as false."},
	Ensures:  []string{"It changes nothing, and preflight runs it too.", "With back, the way down starts only if the condition still holds."},
	stages:   map[stage]func(*step){lastStage: ensures},
}

func ensures(s *step) {
	check, ok := s.check(s.new)
	if !ok {
		return
	}
	if s.up.Ensures = append(s.up.Ensures, check); s.BothWays {
		check.Cause = &lineage.Cause{Statement: "undo " + check.Statement}
		s.down.Requires = append(s.down.Requires, check)
	}
}
