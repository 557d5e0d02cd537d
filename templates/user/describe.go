package user

import (
	"strings"

	"github.com/lockstep-go/lockstep/internal/statement"
)

// Usage returns the template's name and parameters, with those that have a default in brackets.
func (t *Template) Usage() string {
	return t.Name + "(" + joined(t.parameters, func(p parameter) string {
		if p.fallback != nil {
			return "[" + p.name + " " + p.typ.String() + "]"
		}
		return p.String()
	}) + ")"
}

// Parameters returns each parameter with its type and default.
func (t *Template) Parameters() []string {
	var all []string
	for _, p := range t.parameters {
		all = append(all, p.String())
	}
	return all
}

// Contracts returns the template's own clauses with that verb, as they are written
// after it, and under the loops and conditions that they depend on.
func (t *Template) Contracts(verb statement.Verb) []string { return t.body.contracts(verb, "") }

func (b block) contracts(verb statement.Verb, context string) []string {
	var all []string
	add := func(l line, own statement.Verb) {
		if out := (&printer{}); own == verb {
			l.print(out)
			all = append(all, context+strings.TrimSpace(out.String()[len(verb):]))
		}
	}
	for _, l := range b {
		switch l := l.(type) {
		case *contractLine:
			add(l, l.verb)
		case *statementLine:
			add(l, l.verb)
		case *forLine:
			all = append(all, l.body.contracts(verb, context+l.loop.String()+": ")...)
		case *ifLine:
			all = append(all, l.then.contracts(verb, context+"if "+l.condition.String()+": ")...)
			all = append(all, l.otherwise.contracts(verb, context+"unless "+l.condition.String()+": ")...)
		}
	}
	return all
}
