package statement

import (
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
)

// The verbs that check data, and those that run the author's SQL. Requires and
// Before speak of the old model, Ensures and After of the new one. Left has
// their structs and Using their SQL.
const (
	Requires Verb = "requires"
	Ensures  Verb = "ensures"
	Before   Verb = "before"
	After    Verb = "after"
)

// Checks reports whether the verb only checks data.
func (v Verb) Checks() bool { return v == Requires || v == Ensures }

// Runs reports whether the verb runs the author's SQL statements.
func (v Verb) Runs() bool { return v == Before || v == After }

func (s *scanner) expression() model.Expression { return model.Expression(s.text("SQL")) }

func (s *scanner) check(st *Statement) {
	if !s.keyword("each") {
		s.expected(`"each" (write ` + st.Verb.Usage() + ")")
	}
	st.Left, st.Using = []Name{s.name("a struct")}, []model.Expression{s.expression()}
	if s.keyword("else") {
		st.Message = s.text("a message")
	}
	st.BothWays = st.Verb == Ensures && s.keyword("back")
}

func (s Statement) check() string {
	words := []string{string(s.Verb), "each", join(s.Left, Name.String), join(s.Using, Quote)}
	if s.Message != "" {
		words = append(words, "else", Quote(s.Message))
	}
	if s.BothWays {
		words = append(words, "back")
	}
	return strings.Join(words, " ")
}

func (s *scanner) script(st *Statement) {
	st.Left = list(s, func() Name { return s.name("a struct") })
	if !s.keyword("run") {
		s.expected(`"run" (write ` + st.Verb.Usage() + ")")
	}
	st.Using = list(s, s.expression)
	if !s.keyword("back") {
		return
	}
	if st.Lasting = s.keyword("none"); !st.Lasting {
		st.Back = list(s, s.expression)
	}
}

func (s Statement) script() string {
	text := string(s.Verb) + " " + join(s.Left, Name.String) + " run " + join(s.Using, Quote)
	switch {
	case s.Lasting:
		return text + " back none"
	case len(s.Back) > 0:
		return text + " back " + join(s.Back, Quote)
	}
	return text
}
