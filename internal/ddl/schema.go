package ddl

import (
	"strings"

	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// CreateEnum creates an enum type. Atlas would leave a label that is in quotes unquoted.
func CreateEnum(e *orm.Enum) string {
	labels := make([]string, len(e.Labels))
	for i, label := range e.Labels {
		labels[i] = sqltext.Literal(label)
	}
	return "CREATE TYPE " + sqltext.Ident(e.Name) + " AS ENUM (" + strings.Join(labels, ", ") + ")"
}

// CreateSequence creates a shared sequence.
func CreateSequence(s *orm.Sequence) string { return "CREATE SEQUENCE " + sqltext.Ident(s.Name) }

// CreateView creates a view.
func CreateView(v *orm.View) string {
	return "CREATE VIEW " + sqltext.Ident(v.Name) + " AS\n" + v.Query
}

// CreateSchema creates all of s in an empty database.
func CreateSchema(s *orm.Schema) []string {
	var statements, foreignKeys []string
	for _, e := range s.Enums {
		statements = append(statements, CreateEnum(e))
	}
	for _, sequence := range s.Sequences {
		statements = append(statements, CreateSequence(sequence))
	}
	for _, t := range s.Tables {
		statements = append(statements, CreateTable(t))
		for _, c := range t.Constraints {
			if isIndex(c) {
				statements = append(statements, AddConstraint(t.Name, c))
			} else if c.Kind == orm.ForeignKey {
				foreignKeys = append(foreignKeys, AddConstraint(t.Name, c))
			}
		}
	}
	statements = append(statements, foreignKeys...)
	for _, r := range s.Rules {
		statements = append(statements, r.Create...)
	}
	for _, v := range s.Views {
		statements = append(statements, CreateView(v))
	}
	return statements
}
