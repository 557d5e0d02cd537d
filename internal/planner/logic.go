package planner

import (
	"slices"
	"strings"
)

// condition is SQL that holds or does not; NULL does not. The functions here
// fold constants, so that what the model decides never reaches the database.
type condition string

const (
	always condition = "true"
	never  condition = "false"
)

func and(cs ...condition) condition { return combine(cs, always, never, " AND ") }
func or(cs ...condition) condition  { return combine(cs, never, always, " OR ") }

func combine(cs []condition, neutral, decisive condition, operator string) condition {
	var kept []condition
	for _, c := range cs {
		if c == decisive || slices.Contains(kept, not(c)) {
			return decisive
		}
		if c != neutral {
			kept = appendNew(kept, c)
		}
	}
	switch len(kept) {
	case 0:
		return neutral
	case 1:
		return kept[0]
	}
	parts := make([]string, len(kept))
	for i, c := range kept {
		if parts[i] = string(c); operator == " AND " && strings.Contains(parts[i], " OR ") {
			parts[i] = "(" + parts[i] + ")"
		}
	}
	return condition(strings.Join(parts, operator))
}

func not(c condition) condition {
	s := string(c)
	switch {
	case c == always:
		return never
	case c == never:
		return always
	case strings.Contains(s, " AND ") || strings.Contains(s, " OR "):
	case strings.HasSuffix(s, " IS NOT NULL"):
		return condition(strings.TrimSuffix(s, "NOT NULL") + "NULL")
	case strings.HasSuffix(s, " IS NULL"):
		return condition(strings.TrimSuffix(s, "NULL") + "NOT NULL")
	}
	return "(" + c + ") IS NOT TRUE"
}

func notNull(sql string) condition {
	if sql == null {
		return never
	}
	return condition(sql + " IS NOT NULL")
}

// equal pairs two lists of expressions.
func equal(a, b []string) condition {
	cs := make([]condition, len(a))
	for i := range a {
		cs[i] = condition(a[i] + " = " + b[i])
	}
	return and(cs...)
}

func mapped[T, U any](items []T, f func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}

func commas(items []string) string { return strings.Join(items, ", ") }

// tuple returns one expression for several.
func tuple(items []string) string {
	if len(items) == 1 {
		return items[0]
	}
	return "(" + commas(items) + ")"
}
