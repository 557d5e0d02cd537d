package orm

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// marked is true for a row with any of marks, and else false or NULL. Alias may be empty.
func marked(alias string, marks []Mark) string {
	var terms []string
	for _, column := range markColumns(marks) {
		var labels []string
		for _, m := range marks {
			if m.Column == column && m.Label != "" {
				labels = append(labels, sqltext.Literal(m.Label))
			}
		}
		switch term := qualified(alias, column); len(labels) {
		case 0:
			terms = append(terms, term)
		case 1:
			terms = append(terms, term+" = "+labels[0])
		default:
			terms = append(terms, term+" IN ("+commas(labels)+")")
		}
	}
	if len(terms) > 1 {
		return "(" + strings.Join(terms, " OR ") + ")"
	}
	return strings.Join(terms, "")
}

func markColumns(marks []Mark) []string {
	var columns []string
	for _, m := range marks {
		columns = union(columns, []string{m.Column})
	}
	return columns
}

// onlyFor restricts a check to the rows with any of marks. CASE keeps it from
// being evaluated on other rows, and counts a NULL discriminator as no mark.
func onlyFor(marks []Mark, condition string) string {
	if len(marks) == 0 {
		return condition
	}
	return "CASE WHEN " + marked("", marks) + " THEN " + condition + " ELSE true END"
}

// unless restricts a check to the rows with none of marks.
func unless(marks []Mark, condition string) string {
	return "CASE WHEN " + marked("", marks) + " THEN true ELSE " + condition + " END"
}

func qualified(alias, column string) string { return sqltext.Qualified(alias, []string{column})[0] }

// all joins the conditions that are not empty.
func all(conditions ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(conditions), func(c string) bool { return c == "" }), " AND ")
}

func where(conditions ...string) string {
	if condition := all(conditions...); condition != "" {
		return " WHERE " + condition
	}
	return ""
}

// equal compares two lists of expressions pair by pair. It is empty if b is.
func equal(a, b []string) string {
	pairs := make([]string, len(b))
	for i := range b {
		pairs[i] = a[i] + " = " + b[i]
	}
	return all(pairs...)
}

func exists(t *Table, alias string, conditions ...string) string {
	return "EXISTS (SELECT FROM " + from(t, alias) + where(conditions...) + ")"
}

func from(t *Table, alias string) string { return sqltext.Ident(t.Name) + " " + alias }

func commas(items []string) string { return strings.Join(items, ", ") }

// union joins lists of names, keeping the first of each.
func union(lists ...[]string) []string {
	var names []string
	for _, name := range slices.Concat(lists...) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// mentioned returns the columns of t that a piece of SQL names.
func (x *mapper) mentioned(t *Table, sql string) []string {
	return slices.DeleteFunc(sqltext.Names(sql), func(name string) bool { return x.drafts[t].columns[name] == nil })
}

func (x *mapper) check(t *Table, base string, s Subject, condition string) {
	x.constrain(t, base, &Constraint{Kind: Check, Subject: s, Columns: x.mentioned(t, condition), Condition: condition})
}

// listed names fields as those of c: "Person.Email", "Person.(Given, Family)".
func listed(c *model.Class, fields []model.Field) string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = string(f.Name)
	}
	switch len(names) {
	case 0:
		return "an expression over " + string(c.Name)
	case 1:
		return string(c.Name) + "." + names[0]
	}
	return string(c.Name) + ".(" + commas(names) + ")"
}

func classNames(classes []*model.Class) string {
	names := make([]string, len(classes))
	for i, c := range classes {
		names[i] = string(c.Name)
	}
	return commas(names)
}
