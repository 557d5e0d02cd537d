package user

import (
	"strings"
	"unicode"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// scanner reads a file, or a hole in quoted text. After an error it reads
// nothing until it is told to go on with the next line.
type scanner struct {
	text string
	at   int
	// pos is the position of text[counted]. In a hole it stays that of the quote.
	pos     model.Position
	counted int
	inQuote bool

	brackets int // that are open; a line does not end within them
	depth    int
	stuck    bool
	problems *model.Problems
}

func (s *scanner) position() model.Position {
	for s.skip(); !s.inQuote && s.counted < s.at; s.counted++ {
		if s.pos.Column++; s.text[s.counted] == '\n' {
			s.pos.Line, s.pos.Column = s.pos.Line+1, 1
		}
	}
	return s.pos
}

func (s *scanner) fail(format string, args ...any) { s.failAt(s.position(), format, args...) }

func (s *scanner) failAt(pos model.Position, format string, args ...any) {
	if !s.stuck {
		s.problems.Add(pos, format, args...)
	}
	s.stuck = true
}

func (s *scanner) expected(what string) {
	switch rest := s.rest(); {
	case s.atLineEnd():
		s.fail("%s is missing", what)
	case strings.IndexAny(rest[:min(len(rest), 3)], "“”„'") == 0:
		s.fail("expected %s; text stands in straight double quotes", what)
	default:
		found := rest[:min(len(rest), 40)]
		s.fail("expected %s, found %q", what, found[:strings.IndexFunc(found+" ", unicode.IsSpace)])
	}
}

// skip passes spaces and comments, and within brackets line ends too.
func (s *scanner) skip() {
	for {
		rest := strings.TrimLeftFunc(s.text[s.at:], func(r rune) bool { return unicode.IsSpace(r) && (r != '\n' || s.brackets > 0) })
		if s.at = len(s.text) - len(rest); !strings.HasPrefix(rest, "#") {
			return
		}
		s.toLineEnd()
	}
}

func (s *scanner) toLineEnd() {
	line, _, _ := strings.Cut(s.text[s.at:], "\n")
	s.at += len(line)
}

func (s *scanner) rest() string {
	if s.skip(); s.stuck {
		return ""
	}
	return s.text[s.at:]
}

func (s *scanner) atLineEnd() bool { rest := s.rest(); return rest == "" || rest[0] == '\n' }

// nextLine ends a line, and reports whether another follows that is not blank.
func (s *scanner) nextLine() bool {
	if !s.atLineEnd() {
		s.expected("the end of the line")
	}
	s.toLineEnd()
	s.stuck = false
	return s.skipLines()
}

func (s *scanner) skipLines() bool {
	s.brackets = 1
	s.skip()
	s.brackets = 0
	return s.at < len(s.text)
}

func (s *scanner) symbol(symbol string) bool {
	found := strings.HasPrefix(s.rest(), symbol)
	if found {
		s.at += len(symbol)
	}
	return found
}

func (s *scanner) need(symbol string) {
	if !s.symbol(symbol) {
		s.expected(statement.Quote(symbol))
	}
}

// between reads what stands in a pair of brackets.
func (s *scanner) between(open, end string, read func()) {
	s.need(open)
	s.brackets++
	read()
	s.need(end)
	s.brackets--
}

// separated reads items with commas between them, up to end. A last comma may stand.
func (s *scanner) separated(end string, item func()) {
	for more := true; more && !s.stuck && !strings.HasPrefix(s.rest(), end); more = s.symbol(",") {
		item()
	}
}

func inWord(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// peek returns the word that comes next, if any.
func (s *scanner) peek() string {
	rest := s.rest()
	return rest[:len(rest)-len(strings.TrimLeftFunc(rest, inWord))]
}

func (s *scanner) keyword(word string) bool {
	next := s.peek()
	found := strings.ToLower(next) == word
	if found {
		s.at += len(next)
	}
	return found
}

func (s *scanner) word(what string) string {
	word := s.peek()
	if word == "" {
		s.expected(what)
	}
	s.at += len(word)
	return word
}

// quote reads text in double quotes, with the escapes of statement.Quote. It may span lines.
func (s *scanner) quote(what string) string {
	pos := s.position()
	switch {
	case s.inQuote:
		s.fail("a hole in quoted text cannot hold quoted text; give that a name with let")
		return ""
	case !s.symbol(`"`):
		s.expected(what + " in double quotes")
		return ""
	}
	var text strings.Builder
	for ; s.at < len(s.text); s.at++ {
		c := s.text[s.at]
		if c == '"' {
			s.at++
			return text.String()
		}
		if c == '\\' && s.at+1 < len(s.text) {
			if e := strings.IndexByte(`"\nr`, s.text[s.at+1]); e >= 0 {
				c, s.at = "\"\\\n\r"[e], s.at+1
			}
		}
		text.WriteByte(c)
	}
	s.failAt(pos, `the quote is not closed; write a quote inside it as \"`)
	return ""
}

// deeper counts a level of nesting, and reports whether that is within the limit.
func (s *scanner) deeper() bool {
	if s.depth++; s.depth > maxNesting {
		s.fail("this is nested more than %d deep; name its parts with let, or give them a template of their own", maxNesting)
	}
	return !s.stuck
}
