package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Position is a place in a file that a person wrote. The zero value is nowhere.
type Position struct {
	File         string
	Line, Column int
}

func (p Position) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, max(p.Column, 1))
}

// Problem is one mistake in a user's input. Message says what is wrong and
// what to do about it.
type Problem struct {
	Pos     Position
	Message string
}

func (p Problem) Error() string {
	if p.Pos.File == "" {
		return p.Message
	}
	return p.Pos.String() + ": " + p.Message
}

// Problems collects every mistake of one run, and prints one on each line.
type Problems []Problem

// Add records a mistake at pos.
func (ps *Problems) Add(pos Position, format string, args ...any) {
	*ps = append(*ps, Problem{pos, fmt.Sprintf(format, args...)})
}

// Include records errors, of which any may be nil, a Problem or Problems.
func (ps *Problems) Include(errs ...error) {
	for _, err := range errs {
		switch err := err.(type) {
		case nil:
		case Problem:
			*ps = append(*ps, err)
		case Problems:
			*ps = append(*ps, err...)
		default:
			*ps = append(*ps, Problem{Message: err.Error()})
		}
	}
}

// Err returns the problems in source order without repeats, or nil if there are none.
func (ps Problems) Err() error {
	if len(ps) == 0 {
		return nil
	}
	sorted := slices.Clone(ps)
	slices.SortStableFunc(sorted, func(a, b Problem) int {
		return cmp.Or(cmp.Compare(a.Pos.File, b.Pos.File), cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Column, b.Pos.Column))
	})
	return slices.Compact(sorted)
}

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.Error()
	}
	return strings.Join(lines, "\n")
}
