package orm

import "slices"

// deferCycles defers the required references that lie on a cycle, since no
// order of inserts could satisfy them one at a time.
func (x *mapper) deferCycles() {
	needs := make(map[*Table][]*Table, len(x.Tables))
	for _, t := range x.Tables {
		needs[t] = slices.Clone(x.drafts[t].parents)
	}
	required := slices.DeleteFunc(slices.Clone(x.links), func(l link) bool { return !x.required(l) })
	for _, l := range required {
		needs[l.table] = append(needs[l.table], l.constraint.References)
	}
	component := components(x.Tables, needs)
	for _, l := range required {
		l.constraint.Deferred = l.derived && component[l.table] == component[l.constraint.References]
	}
}

func (x *mapper) required(l link) bool {
	s := x.drafts[l.table].columns[l.constraint.Columns[0]].slot
	return s == nil || slices.ContainsFunc(s.uses, func(u use) bool { return !u.field.Optional })
}

// components gives the same number to the tables of each strongly connected
// component, by Tarjan's algorithm.
func components(tables []*Table, next map[*Table][]*Table) map[*Table]int {
	number, component := make(map[*Table]int, len(tables)), make(map[*Table]int, len(tables))
	var stack []*Table
	var visit func(t *Table) int
	visit = func(t *Table) int {
		low, depth := len(number)+1, len(stack)
		number[t], stack = low, append(stack, t)
		for _, n := range next[t] {
			if number[n] == 0 {
				low = min(low, visit(n))
			} else if component[n] == 0 {
				low = min(low, number[n])
			}
		}
		if low == number[t] {
			for _, member := range stack[depth:] {
				component[member] = low
			}
			stack = stack[:depth]
		}
		return low
	}
	for _, t := range tables {
		if number[t] == 0 {
			visit(t)
		}
	}
	return component
}
