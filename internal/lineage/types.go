package lineage

import (
	"regexp"

	"github.com/lockstep-go/lockstep/internal/model"
)

// Family is a group of types whose values convert alike.
type Family int

// The families.
const (
	Other Family = iota
	Text
	Integer
	Decimal
	Float
	Boolean
	Moment // dates and timestamps
	Interval
	JSON
	Bytes
	UUID
	Network
	Enumeration
)

var families = map[model.SQLType]Family{
	"text": Text, "character varying": Text, "character": Text, "citext": Text,
	"smallint": Integer, "integer": Integer, "bigint": Integer,
	"numeric": Decimal, "real": Float, "double precision": Float, "boolean": Boolean,
	"date": Moment, "timestamp with time zone": Moment, "timestamp without time zone": Moment,
	"interval": Interval, "json": JSON, "jsonb": JSON, "bytea": Bytes, "uuid": UUID, "inet": Network, "cidr": Network,
}

var modifier = regexp.MustCompile(`\(.*\)`)

// Unbounded returns t without its length or precision.
func Unbounded(t model.SQLType) model.SQLType {
	if _, plain := families[t]; plain {
		return t
	}
	return model.SQLType(modifier.ReplaceAllString(string(t), ""))
}

// FamilyOf returns the family of t.
func FamilyOf(t model.Type) Family {
	if t.Enum != "" {
		return Enumeration
	}
	return families[Unbounded(t.SQL)]
}

// Numeric reports whether the family's values are numbers.
func (f Family) Numeric() bool { return f == Integer || f == Decimal || f == Float }

// Castable reports whether a value of one type has an evident counterpart in
// the other. Whether each value survives the cast is for the data to show.
func Castable(from, to model.Type) bool {
	a, b := FamilyOf(from), FamilyOf(to)
	switch {
	case from.Opaque || to.Opaque, a == Text || b == Text, a == JSON || b == JSON, a.Numeric() && b.Numeric():
		return true
	case a == Other && b == Other:
		return Unbounded(from.SQL) == Unbounded(to.SQL)
	}
	return a == b || a == Boolean && b == Integer || a == Integer && b == Boolean
}

var zeros = map[Family]model.Expression{
	Text: "''", Integer: "0", Decimal: "0", Float: "0", Boolean: "false", Interval: "'0'",
	JSON: "'{}'", Bytes: "''", UUID: "'00000000-0000-0000-0000-000000000000'",
}

// Zero returns Go's zero value for p, or "" if it has none that makes sense to
// store: a time, an enum, a reference, or a list table that must not be empty.
func Zero(p *model.Property) model.Expression {
	switch {
	case p.Association != nil || p.InTable || p.Generation != "":
		return ""
	case p.Many:
		return "'{}'"
	}
	return zeros[FamilyOf(p.Type)]
}
