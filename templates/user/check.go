package user

import (
	"maps"
	"regexp"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
)

// scope finds the mistakes in a template that show without a model.
type scope struct {
	known    map[string]bool
	declared []string // in order
	problems *model.Problems
}

func (t *Template) check(problems *model.Problems) {
	s := &scope{known: map[string]bool{}, problems: problems}
	for i, p := range t.parameters {
		if p.fallback != nil {
			p.fallback.check(s)
		} else if i > 0 && t.parameters[i-1].fallback != nil {
			problems.Add(p.pos, "%s has no default and follows a parameter that has one; put it first", p.name)
		}
		s.declare(p.pos, p.name)
	}
	s.block(t.body)
}

func (s *scope) declare(pos model.Position, name string) {
	if s.known[name] {
		s.problems.Add(pos, "%s has a meaning here already; choose another name", name)
		return
	}
	s.known[name], s.declared = true, append(s.declared, name)
}

// enclose forgets the names that check declares.
func (s *scope) enclose(check func()) {
	outer := len(s.declared)
	check()
	for _, name := range s.declared[outer:] {
		delete(s.known, name)
	}
	s.declared = s.declared[:outer]
}

func (s *scope) block(b block) {
	s.enclose(func() {
		for _, l := range b {
			l.check(s)
		}
	})
}

func (s *scope) loop(l loop, body func()) {
	s.all(l.lists...)
	s.enclose(func() {
		for _, name := range l.names {
			s.declare(l.pos, name)
		}
		body()
	})
}

func (s *scope) all(expressions ...expression) {
	for _, e := range expressions {
		if e != nil {
			e.check(s)
		}
	}
}

func (l *letLine) check(s *scope)      { l.value.check(s); s.declare(l.pos, l.name) }
func (l *forLine) check(s *scope)      { s.loop(l.loop, func() { s.block(l.body) }) }
func (l *ifLine) check(s *scope)       { l.condition.check(s); s.block(l.then); s.block(l.otherwise) }
func (l *contractLine) check(s *scope) { s.all(l.condition, l.message) }
func (l *applyLine) check(s *scope)    { s.all(l.arguments...) }

func (l *statementLine) check(s *scope) {
	for _, p := range l.pieces {
		s.all(p.hole)
	}
}

func (e *literal) check(*scope)       {}
func (e *grouped) check(s *scope)     { s.all(e.inner) }
func (e *pick) check(s *scope)        { s.all(e.list, e.name) }
func (e *negation) check(s *scope)    { s.all(e.operand) }
func (e *binary) check(s *scope)      { s.all(e.left, e.right) }
func (e *conditional) check(s *scope) { s.all(e.then, e.condition, e.otherwise) }
func (e *listing) check(s *scope)     { s.all(e.elements...) }
func (e *joining) check(s *scope)     { s.all(e.list) }

func (e *comprehension) check(s *scope) { s.loop(e.loop, func() { s.all(e.element, e.filter) }) }

// maxSuggested is how many of the latest names are compared with an unknown one.
const maxSuggested = 30

func (e *variable) check(s *scope) {
	if !s.known[e.name] {
		s.problems.Add(e.pos, "%s is no parameter and has no let; %s", e.name, suggest(e.name, s.declared[max(0, len(s.declared)-maxSuggested):]))
	}
}

func (e *selection) check(s *scope) {
	if s.all(e.of); attributes[e.attribute] == nil {
		s.problems.Add(e.pos, "unknown attribute %s; %s", e.attribute, suggest(e.attribute, slices.Sorted(maps.Keys(attributes))))
	}
}

var holeInString = regexp.MustCompile(`\{\s*([\pL_][\pL\d_]*)[\pL\d_.\s]*\}`)

// check also refuses what looks like a hole in one of SQL's strings, as that would stay as it is written.
func (e *quoted) check(s *scope) {
	for _, p := range e.pieces {
		s.all(p.hole)
		for _, m := range holeInString.FindAllStringSubmatch(p.text, -1) {
			if e.sql && s.known[m[1]] {
				s.problems.Add(e.pos, "%s stands within quotes of SQL, where it would not be replaced; leave them out, as a hole quotes its value itself", m[0])
			}
		}
	}
}
