package sqltext

import (
	"errors"
	"slices"
	"strings"
)

// Clean returns a user's expression or query in a form that can stand inside
// other SQL: on one line, with no comments, and with its strings spelled so that
// Atlas's scanner finds their ends. It fails on text that would reach outside
// the parentheses that it is put in.
func Clean(sql string) (string, error) {
	if strings.ContainsRune(sql, 0) {
		return "", errors.New("it holds a NUL byte")
	}
	tokens, err := Tokens(sql)
	if err != nil {
		return "", err
	}
	var out strings.Builder
	depth := 0
	for i, t := range tokens {
		switch {
		case t.Kind == Space:
			if i > 0 && tokens[i-1].Kind == Space {
				continue
			}
			t.Text = " "
		case t.Kind == String && (i == 0 || tokens[i-1].Text != "&"):
			t.Text = cleanString(t.Text)
			if i > 0 && tokens[i-1].Kind == Word && t.Text[0] == 'E' {
				t.Text = " " + t.Text
			}
		case t.Text == ";":
			return "", errors.New("it holds a semicolon; write one expression")
		case t.Text == `\`:
			return "", errors.New("it holds a backslash outside a string")
		case t.Text == "(":
			depth++
		case t.Text == ")":
			if depth--; depth < 0 {
				return "", errors.New("a parenthesis is closed that was not opened")
			}
		}
		out.WriteString(t.Text)
	}
	clean := strings.TrimSpace(out.String())
	switch {
	case depth > 0:
		return "", errors.New("a parenthesis is not closed")
	case clean == "":
		return "", errors.New("it is empty")
	}
	return clean, nil
}

var escapedString = strings.NewReplacer(`\\`, `\\`, `\'`, `''`, "\\\n", `\n`, "\\\r", `\r`, "\n", `\n`, "\r", `\r`, "atlas:", `atlas\072`)

func cleanString(s string) string {
	switch s[0] {
	case '\'':
		return Literal(strings.ReplaceAll(s[1:len(s)-1], "''", "'"))
	case '$':
		tag := len(dollarTag.FindString(s))
		return Literal(s[tag : len(s)-tag])
	}
	return "E'" + escapedString.Replace(s[2:len(s)-1]) + "'"
}

// Names returns the identifiers in sql that may be columns or tables, once each.
func Names(sql string) []string {
	var names []string
	tokens, _ := Tokens(sql)
	for i, t := range tokens {
		if bare(tokens, i) && !slices.Contains(names, t.Name()) {
			names = append(names, t.Name())
		}
	}
	return names
}

// bare reports whether tokens[i] is a word or a quoted name, and neither a function nor the type of a cast.
func bare(tokens []Token, i int) bool {
	call := i+1 < len(tokens) && tokens[i+1].Text == "("
	cast := i > 0 && tokens[i-1].Text == ":"
	return tokens[i].Name() != "" && !call && !cast
}

// Rename replaces each identifier that may be a column or a table, so no function,
// no type of a cast and no keyword. SQL that cannot be split comes back as it is.
func Rename(sql string, rename func(name string) string) string {
	tokens, err := Tokens(sql)
	if err != nil {
		return sql
	}
	var out strings.Builder
	for i, t := range tokens {
		if name := t.Name(); bare(tokens, i) && !Keyword(tokens, i) {
			if renamed := rename(name); renamed != name {
				t.Text = Ident(renamed)
			}
		}
		out.WriteString(t.Text)
	}
	return out.String()
}

// Same reports whether two pieces of SQL differ only in spacing, letter case and quoting of names.
func Same(a, b string) bool {
	if a == b {
		return true
	}
	x, errX := Tokens(a)
	y, errY := Tokens(b)
	space := func(t Token) bool { return t.Kind == Space }
	return errX == nil && errY == nil && slices.EqualFunc(slices.DeleteFunc(x, space), slices.DeleteFunc(y, space), func(s, t Token) bool {
		return s == t || s.Name() != "" && s.Name() == t.Name()
	})
}
