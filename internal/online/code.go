package online

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// code is PL/pgSQL, a line to an element.
type code []string

// Conditions are SQL. The functions here fold these two away.
const (
	always = "true"
	never  = "false"
)

// What a trigger function knows about the write that has fired it.
const (
	inserting = "TG_OP = 'INSERT'"
	updating  = "TG_OP = 'UPDATE'"
	deleting  = "TG_OP = 'DELETE'"
)

func and(conditions ...string) string { return combine(conditions, always, never, " AND ") }
func or(conditions ...string) string  { return combine(conditions, never, always, " OR ") }

func combine(conditions []string, neutral, decisive, operator string) string {
	var kept []string
	for _, c := range conditions {
		if c == decisive {
			return decisive
		}
		if c != neutral && !slices.Contains(kept, c) {
			kept = append(kept, c)
		}
	}
	if len(kept) == 0 {
		return neutral
	}
	for i, c := range kept {
		if len(kept) > 1 && operator == " AND " && strings.Contains(c, " OR ") {
			kept[i] = "(" + c + ")"
		}
	}
	return strings.Join(kept, operator)
}

func not(c string) string {
	switch {
	case c == always:
		return never
	case c == never:
		return always
	case !strings.ContainsAny(c, " ."): // a variable, which is never NULL
		return "NOT " + c
	}
	return "(" + c + ") IS NOT TRUE"
}

// provided returns c if it is wanted, and else a condition that never holds.
func provided(wanted bool, c string) string {
	if wanted {
		return c
	}
	return never
}

// branch is one arm of an IF.
type branch struct {
	condition string
	body      code
}

// when returns code that runs the bodies if the condition holds.
func when(condition string, bodies ...code) code {
	return first(branch{condition, slices.Concat(bodies...)})
}

// first returns code that runs the first branch whose condition holds.
func first(branches ...branch) code {
	branches = slices.DeleteFunc(branches, func(b branch) bool { return b.condition == never })
	if i := slices.IndexFunc(branches, func(b branch) bool { return b.condition == always }); i >= 0 {
		branches = branches[:i+1]
	}
	for len(branches) > 0 && len(branches[len(branches)-1].body) == 0 {
		branches = branches[:len(branches)-1]
	}
	var c code
	for i, b := range branches {
		switch {
		case i == 0 && b.condition == always:
			return b.body
		case i == 0:
			c = append(c, "IF "+b.condition+" THEN")
		case b.condition == always:
			c = append(c, "ELSE")
		default:
			c = append(c, "ELSIF "+b.condition+" THEN")
		}
		if len(b.body) == 0 {
			b.body = code{"NULL;"}
		}
		c = append(c, b.body.indented()...)
	}
	if len(c) > 0 {
		c = append(c, "END IF;")
	}
	return c
}

func (c code) indented() code { return each(c, func(line string) string { return "  " + line }) }

// about puts a comment before code that is not empty.
func about(comment string, bodies ...code) code {
	body := slices.Concat(bodies...)
	if len(body) == 0 {
		return nil
	}
	return slices.Concat(strings.Split(sqltext.Comment(comment), "\n"), body)
}

func (c code) quoted(tag string) string { return sqltext.Dollar(tag, "\n"+strings.Join(c, "\n")+"\n") }

// pick returns SQL for one of two values.
func pick(condition, then, otherwise string) string {
	switch condition {
	case always:
		return then
	case never:
		return otherwise
	}
	return "CASE WHEN " + condition + " THEN " + then + " ELSE " + otherwise + " END"
}

func where(condition string) string {
	if condition == always {
		return ""
	}
	return " WHERE " + condition
}

func each[T, U any](items []T, f func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}

func some[T any](items []T, f func(T) string) string  { return or(each(items, f)...) }
func every[T any](items []T, f func(T) string) string { return and(each(items, f)...) }

func filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

func commas(items []string) string { return strings.Join(items, ", ") }
