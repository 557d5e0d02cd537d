package ddl

import (
	"context"
	"fmt"
	"strings"

	"ariga.io/atlas/sql/migrate"
	"ariga.io/atlas/sql/postgres"
	"ariga.io/atlas/sql/schema"
)

// plan returns the one statement that Atlas writes for a change. The changes
// made here are all ones that it supports, so a failure is a bug.
func plan(change schema.Change, indent string) string {
	p, err := postgres.DefaultPlan.PlanChanges(context.Background(), "", []schema.Change{change}, func(o *migrate.PlanOptions) {
		o.Indent, o.Mode = indent, migrate.PlanModeUnsortedDump
	})
	if err != nil || len(p.Changes) != 1 {
		panic(fmt.Sprintf("ddl: Atlas did not plan %T as one statement: %v", change, err))
	}
	return p.Changes[0].Cmd
}

func modify(table string, changes ...schema.Change) string {
	return plan(&schema.ModifyTable{T: schema.NewTable(escaped(table)), Changes: changes}, "")
}

// escaped prepares a name for Atlas, which puts it between quotes as it is.
func escaped(name string) string { return strings.ReplaceAll(name, `"`, `""`) }

func namedColumns(names []string) []*schema.Column {
	columns := make([]*schema.Column, len(names))
	for i, name := range names {
		columns[i] = schema.NewColumn(escaped(name))
	}
	return columns
}
