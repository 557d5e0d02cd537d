package statement

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lockstep-go/lockstep/internal/model"
)

// scanner reads one line. It keeps its first error, and reads nothing after it.
type scanner struct {
	line string
	at   int
	pos  model.Position // of the line's first byte
	err  error
}

func (s *scanner) fail(format string, args ...any) {
	if s.err != nil {
		return
	}
	pos, message := s.pos, fmt.Sprintf(format, args...)
	if pos.Line > 0 {
		pos.Column = max(pos.Column, 1) + s.at
	} else {
		message = Quote(s.line) + ": " + message
	}
	s.err = model.Problem{Pos: pos, Message: message}
}

func (s *scanner) expected(what string) {
	rest := s.rest()
	switch {
	case rest == "":
		s.fail("%s is missing", what)
	case strings.ContainsAny(string([]rune(rest)[0]), "“”„'"):
		s.fail("expected %s; text stands in straight double quotes", what)
	default:
		s.fail("expected %s, found %s", what, Quote(strings.Fields(rest)[0]))
	}
}

// rest skips spaces, and returns what is left before a comment.
func (s *scanner) rest() string {
	rest := strings.TrimLeftFunc(s.line[s.at:], unicode.IsSpace)
	s.at = len(s.line) - len(rest)
	if s.err != nil || strings.HasPrefix(rest, "#") {
		return ""
	}
	return rest
}

func (s *scanner) symbol(symbol string) bool {
	found := strings.HasPrefix(s.rest(), symbol)
	if found {
		s.at += len(symbol)
	}
	return found
}

// peek returns the dotted name that comes next, if any. A package's folder may hold slashes and hyphens.
func (s *scanner) peek() string {
	rest := s.rest()
	for i, r := range rest {
		inner := i > 0 && (r == '.' || r == '/' || r == '-' && !strings.HasPrefix(rest[i:], "->"))
		if !inner && r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return rest[:i]
		}
	}
	return rest
}

func (s *scanner) keyword(word string) bool {
	next := s.peek()
	found := strings.EqualFold(next, word)
	if found {
		s.at += len(next)
	}
	return found
}

func (s *scanner) name(what string) Name {
	name := s.peek()
	if name == "" {
		s.expected(what)
	}
	s.at += len(name)
	return Name(name)
}

func (s *scanner) text(what string) string {
	if !s.symbol(`"`) {
		s.expected(what + " in double quotes")
		return ""
	}
	var text strings.Builder
	for i := s.at; i < len(s.line); i++ {
		c := s.line[i]
		if c == '"' {
			s.at = i + 1
			if !utf8.ValidString(text.String()) {
				s.fail("the quoted text is not UTF-8")
			}
			return text.String()
		}
		if c == '\\' && i+1 < len(s.line) {
			if e := strings.IndexByte(`"\nr`, s.line[i+1]); e >= 0 {
				c, i = "\"\\\n\r"[e], i+1
			}
		}
		text.WriteByte(c)
	}
	s.fail(`the quote is not closed; write a quote inside it as \"`)
	return ""
}

func list[T any](s *scanner, item func() T) []T {
	items := []T{item()}
	for s.symbol(",") {
		items = append(items, item())
	}
	return items
}
