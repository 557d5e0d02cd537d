package user

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// parse reads the templates of a file, and reports every line that is wrong.
func parse(file, text string) ([]*Template, error) {
	var problems model.Problems
	s := &scanner{text: text, pos: model.Position{File: file, Line: 1, Column: 1}, problems: &problems}
	var all []*Template
	for lost, more := false, s.skipLines(); more; more = s.nextLine() {
		if pos := s.position(); s.keyword("template") {
			all, lost = append(all, s.template(pos)), false
		} else if s.stuck = lost; !lost {
			s.expected(`a template, which starts with "template Name(parameters)"`)
			lost = true
		}
	}
	if len(problems) > 0 {
		return nil, problems.Err()
	}
	for _, t := range all {
		t.check(&problems)
	}
	return all, problems.Err()
}

func (s *scanner) template(pos model.Position) *Template {
	t := &Template{Name: s.word("the template's name"), Pos: pos}
	s.between("(", ")", func() {
		s.separated(")", func() { t.parameters = append(t.parameters, s.parameter()) })
	})
	for s.nextLine() && strings.HasPrefix(s.rest(), `"`) {
		t.Description = append(t.Description, strings.Join(strings.Fields(s.quote("a description")), " "))
	}
	if len(t.Description) == 0 {
		s.problems.Add(pos, "the template has no description; say what it does, in double quotes on the next line")
	}
	t.body = s.lines()
	s.end("template", pos)
	return t
}

var parameterKinds = []kind{structKind, fieldKind, associationKind, constantKind, nameKind, textKind, sqlKind, funcKind}

func (s *scanner) parameter() parameter {
	p := parameter{pos: s.position(), name: s.identifier()}
	if p.list = s.symbol("["); p.list {
		s.need("]")
	}
	if s.keyword("new") {
		p.side = newSide
	}
	pos := s.position()
	switch p.kind = kind(strings.ToLower(s.word("the parameter's type"))); {
	case !slices.Contains(parameterKinds, p.kind):
		s.failAt(pos, "unknown type %q; %s", p.kind, suggest(p.kind, parameterKinds))
	case p.side == newSide && !p.kind.modelled():
		s.failAt(pos, "a %s belongs to neither model; leave out new", p.kind)
	}
	if s.symbol("=") {
		p.fallback = s.expression()
	}
	return p
}

// block reads the lines after the one that opens it.
func (s *scanner) block() block {
	defer func(depth int) { s.depth = depth }(s.depth)
	if s.deeper(); s.depth > maxNesting {
		s.at = len(s.text)
	}
	s.nextLine()
	return s.lines()
}

// lines reads up to the word that ends a block.
func (s *scanner) lines() block {
	var lines block
	for more := s.at < len(s.text); more; more = s.nextLine() {
		switch strings.ToLower(s.peek()) {
		case "end", "else", "template":
			return lines
		}
		lines = append(lines, s.line())
	}
	return lines
}

func (s *scanner) end(what string, pos model.Position) {
	if strings.EqualFold(s.peek(), "else") {
		s.fail("this else belongs to no if, requires or ensures; remove it")
		s.block()
	}
	if !s.keyword("end") {
		s.failAt(pos, "this %s is not closed; put \"end\" on a line after its last", what)
	}
}

func (s *scanner) line() line {
	pos, start := s.position(), s.at
	switch verb := statement.Verb(strings.ToLower(s.word("a statement, let, for or if"))); {
	case verb == "let":
		l := &letLine{name: s.identifier(), pos: pos}
		s.need("=")
		l.value = s.expression()
		return l
	case verb == "for":
		l := &forLine{loop: s.loop(pos), body: s.block()}
		s.end("for", pos)
		return l
	case verb == "if":
		l := &ifLine{condition: s.expression(), then: s.block()}
		if s.keyword("else") {
			l.otherwise = s.block()
		}
		s.end("if", pos)
		return l
	case verb == statement.Apply:
		l := &applyLine{template: s.word("the template's name"), pos: pos}
		s.between("(", ")", func() {
			s.separated(")", func() { l.arguments = append(l.arguments, s.expression()) })
		})
		return l
	case verb.Checks() && !strings.EqualFold(s.peek(), "each"):
		return s.contract(verb, pos)
	default:
		s.at = start
		return s.statement(verb, pos)
	}
}

func (s *scanner) contract(verb statement.Verb, pos model.Position) line {
	l := &contractLine{verb: verb, condition: s.expression(), pos: pos}
	if s.continueLine(); !s.keyword("else") {
		s.expected(`else "a message"`)
	}
	l.message = s.quoted(false)
	return l
}

func (s *scanner) loop(pos model.Position) loop {
	l := loop{pos: pos}
	for more := true; more; more = s.symbol(",") {
		l.names = append(l.names, s.identifier())
	}
	if !s.keyword("in") {
		s.expected(`"in"`)
	}
	for more := true; more; more = s.symbol(",") {
		l.lists = append(l.lists, s.disjunction())
	}
	if len(l.names) != len(l.lists) {
		s.failAt(pos, "the loop has %d names and %d lists; give one list for each", len(l.names), len(l.lists))
	}
	return l
}

func suggest[S ~string](word S, known []S) string {
	if nearest, ok := model.Nearest(word, known); ok {
		return "did you mean " + string(nearest) + "?"
	}
	if len(known) == 0 {
		return "there is none"
	}
	return "use one of " + joined(known, func(s S) string { return string(s) })
}
