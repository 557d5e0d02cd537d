package history

import (
	"go/scanner"
	"go/token"
	"slices"
)

const (
	reach     = 30  // lines around the expected place in which a line's new form is sought
	maxTokens = 200 // longer lines are data
)

// lines are one side of a hunk, scanned as they are needed.
type lines struct {
	text    []string
	scanned [][]string
}

func newLines(text []string) lines { return lines{text, make([][]string, len(text))} }

func (l lines) at(i int) []string {
	if l.scanned[i] == nil {
		l.scanned[i] = tokens(l.text[i])
	}
	return l.scanned[i]
}

// counterpart returns the line of other that is most like line i, if half of it is the same, or else -1.
// Of several that differ and are equally alike, only the one in the line's own place will do.
func (l lines) counterpart(i int, other lines) int {
	line, expected := l.at(i), i*len(other.text)/len(l.text)
	own := func(j int) bool { return j == i && len(l.text) == len(other.text) }
	best, tied, most := -1, false, 0.49
	for j := max(0, expected-reach); j < min(len(other.text), expected+reach); j++ {
		switch share := 2 * float64(common(line, other.at(j))[0][0]) / float64(max(1, len(line)+len(other.at(j)))); {
		case share > most, share == most && own(j):
			best, tied, most = j, false, share
		case share == most && best >= 0 && !own(best):
			tied = tied || !slices.Equal(other.at(j), other.at(best))
		}
	}
	if tied {
		return -1
	}
	return best
}

// common gives, for each i and j, the length of the longest common subsequence of a[i:] and b[j:].
func common(a, b []string) [][]uint8 {
	cells, table := make([]uint8, (len(a)+1)*(len(b)+1)), make([][]uint8, len(a)+1)
	for i := len(a); i >= 0; i-- {
		table[i] = cells[i*(len(b)+1):][:len(b)+1]
		for j := len(b) - 1; j >= 0 && i < len(a); j-- {
			if table[i][j] = max(table[i+1][j], table[i][j+1]); a[i] == b[j] {
				table[i][j] = table[i+1][j+1] + 1
			}
		}
	}
	return table
}

// tokens returns a line's tokens without its comments. The result is never nil.
func tokens(line string) []string {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(line)), []byte(line), nil, 0)
	all := []string{}
	for len(all) < maxTokens {
		switch _, tok, literal := s.Scan(); {
		case tok == token.EOF:
			return all
		case tok == token.SEMICOLON:
		case literal != "":
			all = append(all, literal)
		default:
			all = append(all, tok.String())
		}
	}
	return all
}
