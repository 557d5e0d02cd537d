package sqltext

import (
	"errors"
	"regexp"
	"strings"
)

// Kind is the lexical class of a token.
type Kind int

// The kinds of token. A comment is a Space.
const (
	Space Kind = iota
	Word
	Quoted
	String
	Number
	Symbol
)

// Token is a piece of SQL.
type Token struct {
	Kind Kind
	Text string
}

// Name returns the identifier that a Word or Quoted token stands for, else "".
func (t Token) Name() string {
	switch t.Kind {
	case Word:
		return strings.Map(func(r rune) rune {
			if 'A' <= r && r <= 'Z' {
				return r + 'a' - 'A'
			}
			return r
		}, t.Text)
	case Quoted:
		return strings.ReplaceAll(t.Text[1:len(t.Text)-1], `""`, `"`)
	}
	return ""
}

var (
	dollarTag = regexp.MustCompile(`^\$([A-Za-z_[:^ascii:]][\w[:^ascii:]]*)?\$`)
	number    = regexp.MustCompile(`^\d+(\.\d*)?([eE][-+]?\d+)?`)
)

// Tokens splits SQL, and fails on a quote or comment that is not closed.
func Tokens(sql string) ([]Token, error) {
	var tokens []Token
	for sql != "" {
		kind, n := scan(sql)
		if n < 0 {
			return nil, errors.New("a quote or comment is not closed")
		}
		tokens, sql = append(tokens, Token{kind, sql[:n]}), sql[n:]
	}
	return tokens, nil
}

// scan returns the kind and length of the first token; the length is negative if it has no end.
func scan(s string) (Kind, int) {
	c := s[0]
	switch {
	case strings.IndexByte(" \t\r\n\f", c) >= 0:
		return Space, len(s) - len(strings.TrimLeft(s, " \t\r\n\f"))
	case strings.HasPrefix(s, "--"):
		return Space, strings.IndexAny(s+"\n", "\r\n")
	case strings.HasPrefix(s, "/*"):
		return Space, commentEnd(s)
	case c == '\'':
		return String, quoteEnd(s, 0, false)
	case (c == 'E' || c == 'e') && strings.HasPrefix(s[1:], "'"):
		return String, quoteEnd(s, 1, true)
	case c == '"':
		return Quoted, quoteEnd(s, 0, false)
	case c == '$' && dollarTag.MatchString(s):
		tag := dollarTag.FindString(s)
		if end := strings.Index(s[len(tag):], tag); end >= 0 {
			return String, end + 2*len(tag)
		}
		return String, -1
	case isDigit(c):
		return Number, len(number.FindString(s))
	case isLetter(c):
		n := 1
		for n < len(s) && (isLetter(s[n]) || isDigit(s[n]) || s[n] == '$') {
			n++
		}
		return Word, n
	}
	return Symbol, 1
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return c == '_' || c >= 0x80 || 'a' <= c|0x20 && c|0x20 <= 'z' }

func quoteEnd(s string, start int, backslashes bool) int {
	for i := start + 1; i < len(s); i++ {
		switch {
		case backslashes && s[i] == '\\', s[i] == s[start] && i+1 < len(s) && s[i+1] == s[start]:
			i++
		case s[i] == s[start]:
			return i + 1
		}
	}
	return -1
}

func commentEnd(s string) int {
	depth := 0
	for i := 0; i+1 < len(s); i++ {
		switch s[i : i+2] {
		case "/*":
			depth, i = depth+1, i+1
		case "*/":
			if depth, i = depth-1, i+1; depth == 0 {
				return i + 1
			}
		}
	}
	return -1
}
