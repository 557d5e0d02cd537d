package templates

import (
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var requiresTemplate = Template{
	Verb:     statement.Requires,
	Summary:  "Stop the migration unless a condition is true of every row of a struct before it.",
	Requires: []string{"The condition is over the old column names. NULL counts as false."},
	Ensures:  []string{"It changes nothing, and preflight runs it too."},
	stages:   map[stage]func(*step){lastStage: requires},
}

func requires(s *step) {
	if check, ok := s.check(s.old); ok {
		s.up.Requires = append(s.up.Requires, check)
	}
}

// check reads a requires or an ensures. Its cause leaves out the message, which a failure shows by itself.
func (s *step) check(m *model.Model) (lineage.Check, bool) {
	if !s.require(len(s.Left) == 1 && len(s.Using) == 1) {
		return lineage.Check{}, false
	}
	bare := statement.Statement{Verb: s.Verb, Left: s.Left, Using: s.Using}
	check := lineage.Check{Cause: &lineage.Cause{Statement: bare.String()}, Class: s.class(m, s.Left[0]), Condition: s.sql(s.Using[0]), Message: s.Message}
	return check, !s.failed
}
