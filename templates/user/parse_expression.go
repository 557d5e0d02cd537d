package user

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

var reserved = []string{"and", "each", "else", "false", "for", "if", "in", "join", "not", "or", "sql", "true"}

func (s *scanner) identifier() string {
	if word := s.peek(); slices.Contains(reserved, strings.ToLower(word)) || strings.IndexFunc(word, unicode.IsDigit) == 0 {
		s.fail("%q cannot be a name here; choose another", word)
	}
	return s.word("a name")
}

func (s *scanner) expression() expression {
	defer func(depth int) { s.depth = depth }(s.depth)
	pos := at{s.position()}
	s.deeper()
	e := s.disjunction()
	if !s.keyword("if") {
		return e
	}
	c := &conditional{at: pos, then: e, condition: s.disjunction()}
	if !s.keyword("else") {
		s.expected(`"else"`)
	}
	c.otherwise = s.expression()
	return c
}

func (s *scanner) disjunction() expression { return s.chain(orOperator, s.conjunction) }
func (s *scanner) conjunction() expression { return s.chain(andOperator, s.comparison) }

func (s *scanner) chain(op operator, operand func() expression) expression {
	defer func(depth int) { s.depth = depth }(s.depth)
	e := operand()
	for s.keyword(string(op)) && s.deeper() {
		e = &binary{at{e.position()}, op, e, operand()}
	}
	return e
}

func (s *scanner) comparison() expression {
	defer func(depth int) { s.depth = depth }(s.depth)
	pos := at{s.position()}
	if s.keyword("not") && s.deeper() {
		return &negation{pos, s.comparison()}
	}
	left := s.postfix()
	for _, op := range []operator{equalOperator, unequalOperator, inOperator} {
		if s.keyword(string(op)) || op != inOperator && s.symbol(string(op)) {
			return &binary{pos, op, left, s.postfix()}
		}
	}
	if strings.HasPrefix(s.rest(), "=") {
		s.fail("write == to compare")
	}
	return left
}

func (s *scanner) postfix() expression {
	defer func(depth int) { s.depth = depth }(s.depth)
	for e := s.primary(); ; {
		switch {
		case s.symbol(".") && s.deeper():
			e = &selection{at{s.position()}, e, strings.ToLower(s.word("an attribute"))}
		case strings.HasPrefix(s.rest(), "[") && s.deeper():
			p := &pick{at: at{s.position()}, list: e}
			s.between("[", "]", func() { p.name = s.expression() })
			e = p
		default:
			return e
		}
	}
}

func (s *scanner) primary() expression {
	pos, rest := at{s.position()}, s.rest()
	if n, err := strconv.Atoi(s.peek()); err == nil {
		s.word("")
		return &literal{pos, number(n)}
	}
	switch {
	case s.keyword("true"):
		return &literal{pos, truth(true)}
	case s.keyword("false"):
		return &literal{pos, truth(false)}
	case s.keyword("sql"):
		return s.quoted(true)
	case s.keyword("join"):
		return s.joining(pos)
	case strings.HasPrefix(rest, `"`):
		return s.quoted(false)
	case strings.HasPrefix(rest, "("):
		g := &grouped{at: pos}
		s.between("(", ")", func() { g.inner = s.expression() })
		return g
	case strings.HasPrefix(rest, "["):
		var e expression
		s.between("[", "]", func() { e = s.list(pos) })
		return e
	}
	return &variable{pos, s.identifier()}
}

func (s *scanner) joining(pos at) expression {
	j := &joining{at: pos}
	s.between("(", ")", func() {
		j.list = s.expression()
		s.need(",")
		j.separator = s.quote("a separator")
	})
	return j
}

func (s *scanner) list(pos at) expression {
	l := &listing{at: pos}
	s.separated("]", func() { l.elements = append(l.elements, s.expression()) })
	if len(l.elements) != 1 || !s.keyword("for") {
		return l
	}
	defer func(depth int) { s.depth = depth }(s.depth)
	s.deeper()
	c := &comprehension{at: pos, element: l.elements[0], loop: s.loop(pos.pos)}
	if s.keyword("if") {
		c.filter = s.disjunction()
	}
	return c
}
