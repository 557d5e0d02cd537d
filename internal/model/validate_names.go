package model

import "strings"

const (
	maxName    = 63   // bytes of an identifier or an enum's label
	maxColumns = 1600 // of a table
)

// ValidateNames checks that PostgreSQL can take the names that the model gives
// its tables, columns and enums, and that no two are the same. The error is Problems.
func (m *Model) ValidateNames() error {
	v := validator{Model: m}
	tables := make(map[string]*Class, len(m.Classes))
	for _, c := range m.Classes {
		v.table(c.Table, string(c.Name), c.Pos)
		if first := tables[c.Table]; first != nil {
			v.problems.Add(c.Pos, "%s and %s would both be the table %q; give one another with //lockstep:entity table=…, or leave it out with //lockstep:ignore", c.Name, at(first.Name, first.Pos), c.Table)
		} else {
			tables[c.Table] = c
		}
		v.columns(c)
	}
	for _, e := range m.Enums {
		v.name("type", e.TypeName, string(e.Name), e.Pos)
		for _, value := range e.Values {
			if len(value.Label) > maxName || strings.ContainsRune(value.Label, 0) || strings.ToValidUTF8(value.Label, "") != value.Label {
				v.problems.Add(value.Pos, "PostgreSQL cannot store the value of %s: it must be UTF-8, without NUL, and at most %d bytes; change it", value.Name, maxName)
			}
		}
	}
	return v.problems.Err()
}

func (v *validator) table(name, subject string, pos Position) {
	v.name("table", name, subject, pos)
	if strings.HasPrefix(name, "lockstep_") || name == "atlas_schema_revisions" {
		v.problems.Add(pos, "the table %q of %s has a name that is kept for Lockstep's own tables (lockstep_…) and Atlas's; give it another with table=", name, subject)
	}
}

func (v *validator) name(kind, name, subject string, pos Position) {
	switch {
	case len(name) > maxName:
		v.problems.Add(pos, "the %s %q of %s is longer than the %d bytes that PostgreSQL keeps; shorten it", kind, name, subject, maxName)
	case name == "" || strings.ContainsAny(name, "\"\x00") || strings.ToValidUTF8(name, "") != name:
		v.problems.Add(pos, "the %s %q of %s must be UTF-8, not empty, and hold no double quote or NUL; rename it", kind, name, subject)
	}
}

func (v *validator) columns(c *Class) {
	taken := make(map[string]Field, len(c.Properties))
	for _, p := range c.Properties {
		f := Field{c, p}
		if a := p.Association; a != nil && a.JoinTable != "" {
			v.table(a.JoinTable, f.String(), p.Pos)
		}
		for _, column := range v.columnsOf(f) {
			if first, clash := taken[column]; clash {
				v.problems.Add(p.Pos, "%s and %s would both be the column %q; rename one, or give it another column", f, at(first.String(), first.Pos), column)
				continue
			}
			taken[column] = f
		}
	}
	if len(taken) > maxColumns {
		v.problems.Add(c.Pos, "%s has %d columns, and PostgreSQL allows %d; store some of its parts as json", c.Name, len(taken), maxColumns)
	}
}

// columnsOf checks and returns the columns of f that do not depend on the mapping.
func (v *validator) columnsOf(f Field) []string {
	columns := []string{f.Column}
	if f.Association != nil {
		columns = f.Association.Columns
	}
	for _, column := range columns {
		v.name("column", column, f.String(), f.Pos)
	}
	if f.InTable || f.Many && f.Association != nil {
		return nil
	}
	return columns
}
