package catalog

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Kind is a sort of Object.
type Kind string

// The kinds of object.
const (
	Table      Kind = "table"
	View       Kind = "view"
	Column     Kind = "column"
	Constraint Kind = "constraint"
	Index      Kind = "index"
	Sequence   Kind = "sequence"
	Trigger    Kind = "trigger"
	Function   Kind = "function"
	Enum       Kind = "enum"
	Row        Kind = "row"
)

// Object is one thing in a database.
type Object struct {
	Kind       Kind
	Table      string // that it is or belongs to; empty for a function, an enum or a free sequence
	Name       string // empty for a table, a view or a row
	Definition string
}

func (o Object) String() string {
	return strings.TrimSpace(fmt.Sprintf("%s %s %s", o.Kind, strings.Trim(o.Table+"."+o.Name, "."), o.Definition))
}

func compare(a, b Object) int {
	return cmp.Or(cmp.Compare(a.Table, b.Table), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Definition, b.Definition))
}

// Snapshot is a list of objects, in which equal rows repeat.
type Snapshot []Object

// Difference is what sets a snapshot apart from the one that was wanted. An
// object whose definition differs is in both lists.
type Difference struct{ Missing, Unexpected []Object }

// Compare returns how got differs from want.
func Compare(want, got Snapshot) (d Difference) {
	want, got = slices.SortedFunc(slices.Values(want), compare), slices.SortedFunc(slices.Values(got), compare)
	for len(want) > 0 && len(got) > 0 {
		switch order := compare(want[0], got[0]); {
		case order < 0:
			d.Missing, want = append(d.Missing, want[0]), want[1:]
		case order > 0:
			d.Unexpected, got = append(d.Unexpected, got[0]), got[1:]
		default:
			want, got = want[1:], got[1:]
		}
	}
	return Difference{append(d.Missing, want...), append(d.Unexpected, got...)}
}

// Empty reports whether the two snapshots were equal.
func (d Difference) Empty() bool { return len(d.Missing)+len(d.Unexpected) == 0 }

// String lists the first objects of each side.
func (d Difference) String() string {
	return strings.Join(append(list("missing:   ", d.Missing), list("unexpected:", d.Unexpected)...), "\n")
}

func list(label string, objects []Object) (lines []string) {
	const most = 20
	for _, o := range objects[:min(most, len(objects))] {
		lines = append(lines, fmt.Sprint(label, " ", o))
	}
	if len(objects) > most {
		lines = append(lines, fmt.Sprintf("%s %d more", label, len(objects)-most))
	}
	return lines
}
