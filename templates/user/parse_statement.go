package user

import (
	"errors"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// clauses gives what follows each keyword of a statement.
var clauses = map[string]slot{
	"using": sqlSlot, "back": sqlSlot, "run": sqlSlot, "on": sqlSlot, "query": sqlSlot,
	"else": messageSlot, "via": nameSlot, "go": nameSlot, "lossy": nameSlot,
}

// continueLine passes the end of a line if the next starts with a clause, and reports whether the line goes on.
func (s *scanner) continueLine() bool {
	if !s.atLineEnd() || s.stuck {
		return !s.stuck
	}
	ahead := *s
	ahead.skipLines()
	start, word := ahead.at, strings.ToLower(ahead.peek())
	if _, clause := clauses[word]; ahead.symbol("->") || clause && ahead.keyword(word) && (word != "else" || !ahead.atLineEnd()) {
		s.at = start
		return true
	}
	return false
}

// statement cuts a built-in statement into characters and holes. Its grammar is statement.Parse's to judge.
func (s *scanner) statement(verb statement.Verb, pos model.Position) line {
	l := &statementLine{verb: verb, pos: pos}
	expects := nameSlot
	for end := s.at; s.continueLine(); end = s.at {
		spaced := s.at > end
		if spaced {
			l.pieces = append(l.pieces, piece{text: " "})
		}
		if spaced && verb.Checks() && expects == nameSlot && len(l.pieces) > 4 { // past "requires each A"
			expects = sqlSlot
		}
		p := s.piece(expects)
		if next, clause := clauses[strings.ToLower(p.text)]; clause && spaced && len(l.pieces) > 2 {
			expects = next
		}
		l.pieces = append(l.pieces, p)
	}
	if !s.stuck {
		_, err := statement.Parse(l.outline(), pos)
		if problem, ok := errors.AsType[model.Problem](err); ok {
			s.failAt(pos, "%s", problem.Message)
		}
	}
	return l
}

func (s *scanner) piece(expects slot) piece {
	switch rest := s.rest(); {
	case rest[0] == '"' && expects == messageSlot:
		return piece{hole: s.quoted(false), slot: messageSlot}
	case rest[0] == '"':
		return piece{hole: s.quoted(true), slot: sqlSlot}
	case rest[0] == '{':
		g := &grouped{at: at{s.position()}}
		s.between("{", "}", func() { g.inner = s.expression() })
		return piece{hole: g, slot: expects}
	case s.peek() != "":
		return piece{text: s.word("")}
	case strings.IndexByte(".,->/", rest[0]) >= 0:
		s.at++
		return piece{text: rest[:1]}
	}
	s.expected("a name, a {hole} or SQL")
	return piece{}
}

// outline returns the statement with something of the right form in each hole.
func (l *statementLine) outline() string {
	var b strings.Builder
	for _, p := range l.pieces {
		switch {
		case p.hole == nil:
			b.WriteString(p.text)
		case p.slot == nameSlot:
			b.WriteString("X")
		default:
			b.WriteString(`"…"`)
		}
	}
	return b.String()
}

func (s *scanner) quoted(sql bool) *quoted {
	q := &quoted{at: at{s.position()}, sql: sql}
	if q.source = s.quote("text"); sql {
		s.cutSQL(q)
	} else {
		s.cutText(q)
	}
	return q
}

func (s *scanner) cutText(q *quoted) {
	for rest := q.source; rest != "" && !s.stuck; {
		before, after, found := strings.Cut(rest, "{")
		q.pieces, rest = append(q.pieces, piece{text: before}), after
		if strings.HasPrefix(after, "{") {
			q.pieces, rest = append(q.pieces, piece{text: "{"}), after[1:]
		} else if found {
			var hole string
			hole, rest, found = strings.Cut(after, "}")
			s.hole(q, hole, found)
		}
	}
}

// cutSQL finds the holes outside SQL's own strings and comments, where a brace has no other meaning.
func (s *scanner) cutSQL(q *quoted) {
	tokens, err := sqltext.Tokens(q.source)
	if err != nil {
		s.failAt(q.pos, "this cannot be used as SQL: %v", err)
	}
	for len(tokens) > 0 && !s.stuck {
		t, used := tokens[0], 1
		switch {
		case t.Kind == sqltext.Space:
			if last := len(q.pieces) - 1; last < 0 || q.pieces[last].text != " " {
				q.pieces = append(q.pieces, piece{text: " "})
			}
		case t.Text != "{":
			q.pieces = append(q.pieces, piece{text: t.Text})
		default:
			used += slices.IndexFunc(tokens, func(t sqltext.Token) bool { return t.Text == "}" })
			var hole strings.Builder
			for i := 1; i < used-1; i++ {
				hole.WriteString(tokens[i].Text)
			}
			s.hole(q, hole.String(), used > 0)
		}
		tokens = tokens[used:]
	}
}

func (s *scanner) hole(q *quoted, source string, closed bool) {
	if !closed {
		s.failAt(q.pos, "a { in this text is not closed; close it, or outside SQL write {{ for the character")
		return
	}
	inner := &scanner{text: source, pos: q.pos, inQuote: true, brackets: 1, depth: s.depth, problems: s.problems}
	q.pieces = append(q.pieces, piece{hole: inner.expression()})
	if !inner.atLineEnd() {
		inner.expected(`"}"`)
	}
	s.stuck = s.stuck || inner.stuck
}
