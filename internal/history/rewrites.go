package history

import (
	"go/token"
	"slices"
	"strings"
	"unicode"
)

// Role is what an identifier does where it stands.
type Role int

// The roles.
const (
	Member      Role = iota // after a dot, or as the key of a composite literal
	Declaration             // first on its line, with a type after it
	Plain                   // anywhere else, as a type's name is
)

// Rewrite is one place where an identifier gave way to another in a line that otherwise stayed.
type Rewrite struct {
	From, To string
	Role     Role
	// Owner is the old type of which a Member is one, if the line or its function's signature shows it.
	Owner string
}

// Rewrites returns the places where one of names was replaced.
func (p Patch) Rewrites(names map[string]bool) []Rewrite {
	var rewrites []Rewrite
	for _, file := range p {
		for _, h := range file.hunks {
			rewrites = append(rewrites, h.rewrites(names)...)
		}
	}
	return rewrites
}

// rewrites pairs a removed line with an added one only if each is the other's best counterpart.
func (h hunk) rewrites(names map[string]bool) []Rewrite {
	var rewrites []Rewrite
	removed, added := newLines(h.removed), newLines(h.added)
	for i, text := range h.removed {
		if len(h.added) == 0 || !mentions(text, names) {
			continue
		}
		if j := removed.counterpart(i, added); j >= 0 && added.counterpart(j, removed) == i {
			rewrites = append(rewrites, h.replaced(removed.at(i), added.at(j), names)...)
		}
	}
	return rewrites
}

func mentions(line string, names map[string]bool) bool {
	for word := range strings.FieldsFuncSeq(line, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		if names[word] {
			return true
		}
	}
	return false
}

// replaced walks two lines side by side. Where they differ, a name is taken to
// have become the last identifier that stands in its place: a.F may be a.B.G now.
func (h hunk) replaced(old, new []string, names map[string]bool) []Rewrite {
	var rewrites []Rewrite
	table := common(old, new)
	for i, j := 0, 0; i < len(old) && j < len(new); i, j = i+1, j+1 {
		startOld, startNew := i, j
		for (i < len(old) || j < len(new)) && (i == len(old) || j == len(new) || old[i] != new[j]) {
			if j == len(new) || i < len(old) && table[i+1][j] >= table[i][j+1] {
				i++
			} else {
				j++
			}
		}
		for k := startOld; k < i; k++ {
			at := startNew + k - startOld
			if k == i-1 && i-startOld == 1 && isSelector(new[startNew:j]) {
				at = j - 1
			} else if i-startOld != j-startNew && k > 0 {
				continue
			}
			if names[old[k]] && at < j && token.IsIdentifier(new[at]) {
				rewrites = append(rewrites, Rewrite{old[k], new[at], roleOf(old, k), h.owner(old, k)})
			}
		}
	}
	return rewrites
}

func isSelector(run []string) bool {
	for i, t := range run {
		if i%2 == 1 && t != "." || i%2 == 0 && !token.IsIdentifier(t) {
			return false
		}
	}
	return len(run)%2 == 1
}

func roleOf(line []string, i int) Role {
	at := func(i int) string {
		if i < 0 || i >= len(line) {
			return ""
		}
		return line[i]
	}
	switch next := at(i + 1); {
	case at(i-1) == "." || next == ":":
		return Member
	case (i == 0 || at(i-1) == "type") && (token.IsIdentifier(next) || slices.Contains([]string{"*", "[", "map", "struct"}, next)):
		return Declaration
	}
	return Plain
}

// owner finds T in "T{F: …}", or in "v T" or "v := T{" for "v.F".
func (h hunk) owner(line []string, i int) string {
	if i < 2 || !token.IsIdentifier(line[i-2]) {
		return ""
	}
	if line[i-1] == "{" {
		return line[i-2]
	}
	if line[i-1] != "." || i > 2 && line[i-3] == "." {
		return ""
	}
	if t := typeOf(line[i-2], line[:i-2]); t != "" || line[0] == "func" {
		return t
	}
	return typeOf(line[i-2], tokens(h.heading))
}

func typeOf(variable string, line []string) string {
	i := slices.Index(line, variable)
	if i < 0 {
		return ""
	}
	rest := line[i+1:]
	for len(rest) > 0 && slices.Contains([]string{"*", "&", ":="}, rest[0]) {
		rest = rest[1:]
	}
	if len(rest) > 2 && rest[1] == "." {
		rest = rest[2:]
	}
	if len(rest) > 1 && token.IsIdentifier(rest[0]) && slices.Contains([]string{",", ")", "{"}, rest[1]) {
		return rest[0]
	}
	return ""
}
