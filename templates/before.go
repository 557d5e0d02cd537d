package templates

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var beforeTemplate = Template{
	Verb:    statement.Before,
	Summary: "Run SQL of your own on the old schema, after every requires and before anything else.",
	Requires: []string{
		"It names the structs whose tables it writes, and those are locked.",
		"It accounts for no field: one that is gone still needs a statement, and drop checks that the SQL has emptied it.",
	},
	Ensures: []string{"Several run in the order in which they are given.", "It can be undone if back gives the SQL for that, or says none."},
	stages:  map[stage]func(*step){lastStage: before},
}

func before(s *step) { s.script(s.old, &s.up.Before, &s.down.After) }

// script adds the SQL of a before or an after to up, and what undoes it to the front of down.
func (s *step) script(m *model.Model, up, down *[]lineage.Script) {
	var classes []*model.Class
	for _, name := range s.Left {
		classes = append(classes, s.class(m, name))
	}
	forth, back := s.commands(s.Using), s.commands(s.Back)
	if s.failed || !s.require(len(forth) > 0) {
		return
	}
	switch *up = append(*up, lineage.Script{Cause: s.cause, Classes: classes, SQL: forth}); {
	case s.Lasting:
		s.noteDown("what its SQL did stays.")
	case len(back) == 0:
		s.irreversible(s.causes, `what its SQL does is not known; add back "SQL" to give a way, or back none`)
	default:
		*down = slices.Insert(*down, 0, lineage.Script{Cause: s.undo, Classes: classes, SQL: back})
	}
}

// transactionControl are the commands that would end the migration's transaction, or cannot run in it.
var transactionControl = []string{"abort", "begin", "commit", "end", "prepare", "release", "rollback", "savepoint", "start", "vacuum"}

// commands returns SQL statements in a form that can stand among ours.
func (s *step) commands(all []model.Expression) []model.Expression {
	var clean []model.Expression
	for _, sql := range all {
		sql = s.sql(sql)
		if tokens, _ := sqltext.Tokens(string(sql)); len(tokens) > 0 && slices.Contains(transactionControl, tokens[0].Name()) {
			s.fail("%s has no place inside the migration's one transaction; leave it out", strings.ToUpper(tokens[0].Name()))
		}
		clean = append(clean, sql)
	}
	return clean
}
