package ddl

import (
	"slices"
	"strings"

	"ariga.io/atlas/sql/schema"

	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// CreateTable creates t with its columns, its primary key, and its unique and
// check constraints. Indexes and foreign keys are left to AddConstraint.
//
// A serial column whose sequence is not named as PostgreSQL would name it takes
// further statements, which are then part of the result.
func CreateTable(t *orm.Table) string {
	table := schema.NewTable(escaped(t.Name))
	for _, c := range t.Columns {
		table.AddColumns(definition(t.Name, c))
	}
	var keyName string
	for _, c := range t.Constraints {
		switch c.Kind {
		case orm.PrimaryKey:
			table.PrimaryKey, keyName = index(c), c.Name
		case orm.Unique:
			table.AddIndexes(index(c))
		case orm.Check:
			table.AddChecks(check(c))
		}
	}
	// Atlas leaves out the name of a primary key.
	statement := strings.Replace(plan(&schema.AddTable{T: table}, "  "), "\n  PRIMARY KEY (", "\n  CONSTRAINT "+sqltext.Ident(keyName)+" PRIMARY KEY (", 1)
	return withSequences(t.Name, t.Columns, statement)
}

// DropTables drops tables in one statement, so they may refer to each other.
func DropTables(names []string) string { return "DROP TABLE " + sqltext.Idents(names) }

// AddColumns adds columns as CreateTable makes them. There must be at least one.
func AddColumns(table string, cs []*orm.Column) string {
	changes := make([]schema.Change, len(cs))
	for i, c := range cs {
		changes[i] = &schema.AddColumn{C: definition(table, c)}
	}
	return withSequences(table, cs, modify(table, changes...))
}

// DropColumns drops columns. There must be at least one.
func DropColumns(table string, names []string) string {
	changes := make([]schema.Change, len(names))
	for i, c := range namedColumns(names) {
		changes[i] = &schema.DropColumn{C: c.SetType(verbatim("text"))} // Atlas writes the way back too, and needs a type for it
	}
	return modify(table, changes...)
}

// withSequences surrounds a statement with what the serial columns in it need.
func withSequences(table string, cs []*orm.Column, statement string) string {
	var before, after []string
	for _, c := range cs {
		if spelledOut(table, c) {
			before, after = append(before, createSerial(c)), append(after, ownSerial(table, c))
		}
	}
	return strings.Join(slices.Concat(before, []string{statement}, after), ";\n")
}
