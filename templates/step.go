package templates

import (
	"fmt"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// step is one given statement while its template reads it.
type step struct {
	*Account
	statement.Statement
	causes
	template *Template
	order    int
	failed   bool
}

// fail reports that the statement does not fit. Its later stages are skipped.
func (s *step) fail(format string, args ...any) {
	s.failed = true
	s.problems.Add(s.Pos, "%s: %s", s.cause.Statement, fmt.Sprintf(format, args...))
}

// require fails with the verb's usage unless the statement has the right form.
func (s *step) require(wellFormed bool) bool {
	if !wellFormed {
		s.fail("write %s", s.Verb.Usage())
	}
	return wellFormed
}

func (s *step) cleanSQL() {
	for _, sql := range append(append([]model.Expression{}, s.Using...), s.Back...) {
		s.sql(sql)
	}
	if s.Mapping.Kind == statement.On || s.Mapping.Kind == statement.Query {
		s.sql(s.Mapping.SQL)
	}
}

// sql returns the user's SQL in a form that can stand inside ours.
func (s *step) sql(sql model.Expression) model.Expression {
	clean, err := sqltext.Clean(string(sql))
	if err != nil {
		s.fail("%s cannot be used as SQL: %v", statement.Quote(sql), err)
	}
	return model.Expression(clean)
}

// note tells the reviewer of the migration something about this statement.
func (s *step) note(sentence string) {
	s.up.Notes = append(s.up.Notes, s.cause.Statement+": "+sentence)
}

// noteDown tells the reviewer of the way down.
func (s *step) noteDown(sentence string) {
	s.down.Notes = append(s.down.Notes, s.undo.Statement+": "+sentence)
}
