package online

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// Table is a table as it stands between expand and contract.
type Table struct {
	Name string
	Key  []string // names a row in messages; may be empty
	// New says that expand has made it.
	New bool
}

func (t *Table) ident() string { return sqltext.Ident(t.Name) }

func (t *Table) label() string {
	if len(t.Key) == 0 {
		return t.ident() + ".ctid"
	}
	return tuple(sqltext.Qualified(t.ident(), t.Key))
}

// Column is a column of such a table.
type Column struct {
	Name, Type string
	// New says that expand has added it.
	New bool
	// Required says that the version of the application that knows it never has NULL there.
	Required bool
	Default  string // SQL, or empty
	// Blank is SQL for what a required old column holds where the new place has
	// no value for it. If it is empty, the column must take NULL meanwhile.
	Blank string
}

// Rows in a trigger function, and the alias of the table that it reads or writes.
const (
	newRow = "NEW"
	oldRow = "OLD"
	other  = "other"
)

func (c *Column) in(row string) string { return row + "." + sqltext.Ident(c.Name) }

// exact are the types whose equality tells all values apart. The others are
// compared as text: json has no equality, and 1.0 equals 1.00.
var exact = []string{"text", "smallint", "integer", "bigint", "boolean", "uuid", "bytea", "date", "timestamp with time zone", "timestamp without time zone"}

func (c *Column) compare(a, operator, b string) string {
	if slices.Contains(exact, c.Type) {
		return a + operator + b
	}
	return a + "::text" + operator + b + "::" + c.Type + "::text"
}

func (c *Column) is(row, value string) string {
	return c.compare(c.in(row), " IS NOT DISTINCT FROM ", value)
}

func (c *Column) changed() string {
	return c.compare(c.in(newRow), " IS DISTINCT FROM ", c.in(oldRow))
}

func (c *Column) unchanged() string { return c.is(newRow, c.in(oldRow)) }

// holds says whether the column has a value that is not merely its Blank.
func (c *Column) holds(row string) string {
	if c.Blank == "" {
		return c.in(row) + " IS NOT NULL"
	}
	return c.compare(c.in(row), " <> ", c.Blank)
}

func (c *Column) orBlank(value string) string {
	if c.Blank == "" {
		return value
	}
	return "coalesce(" + value + ", " + c.Blank + ")"
}

func (c *Column) set(value string) code { return code{c.in(newRow) + " := " + value + ";"} }

func (c *Column) assignment(value string) string { return sqltext.Ident(c.Name) + " = " + value }

func names(columns []*Column) []string {
	return each(columns, func(c *Column) string { return c.Name })
}

func tuple(items []string) string {
	if len(items) == 1 {
		return items[0]
	}
	return "(" + commas(items) + ")"
}

// Rows are the rows of a table that take part in a bridge, and the columns by which they find their partners.
type Rows struct {
	*Table
	// Marks narrow them to those with any of these; all rows take part if there are none.
	Marks []orm.Mark
	By    []*Column
}

func (r Rows) has(row string) string {
	if len(r.Marks) == 0 {
		return always
	}
	return some(r.Marks, func(m orm.Mark) string {
		column := row + "." + sqltext.Ident(m.Column)
		if m.Label == "" {
			return column
		}
		return column + " = " + sqltext.Literal(m.Label)
	})
}

// enters says whether an update has made its row take part.
func (r Rows) enters() string { return and(updating, not(r.has(oldRow))) }

func (r Rows) linked(row string) string {
	return every(r.By, func(c *Column) string { return c.in(row) + " IS NOT NULL" })
}

func (r Rows) relinked() string { return some(r.By, (*Column).changed) }

// meets says whether a row of r is a partner of a row of partners.
func (r Rows) meets(row string, partners Rows, partner string) string {
	return and(equal(r.By, row, partners.By, partner), r.has(row))
}

func equal(a []*Column, aRow string, b []*Column, bRow string) string {
	conditions := make([]string, len(a))
	for i := range a {
		conditions[i] = a[i].in(aRow) + " = " + b[i].in(bRow)
	}
	return and(conditions...)
}

// exists says whether the table has a row, called other, for which the condition holds.
func (t *Table) exists(condition string) string {
	return "EXISTS (SELECT FROM " + t.ident() + " AS " + other + where(condition) + ")"
}

// update returns a statement on the rows, called other, for which the condition holds.
func (t *Table) update(assignments []string, condition string) code {
	if len(assignments) == 0 || condition == never {
		return nil
	}
	return code{"UPDATE " + t.ident() + " AS " + other + " SET " + commas(assignments), strings.TrimSpace(where(condition)) + ";"}
}

func (t *Table) delete(condition string) code {
	return code{"DELETE FROM " + t.ident() + " AS " + other + where(condition) + ";"}
}

func (t *Table) insert(columns []*Column, values []string) string {
	return "INSERT INTO " + t.ident() + " (" + sqltext.Idents(names(columns)) + ") VALUES (" + commas(values) + ")"
}

// find returns a query for the keys of the rows for which the condition holds, or "" if there can be none.
func (t *Table) find(condition string) string {
	if condition == never {
		return ""
	}
	return "SELECT " + t.label() + "\nFROM " + t.ident() + "\nWHERE " + condition
}

// Names returns those of the columns By.
func (r Rows) Names() []string { return names(r.By) }
