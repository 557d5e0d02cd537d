package verify

import (
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// follow compares the migrated rows with the expected ones.
func (t *trial) follow(ctx context.Context, e *expectation) {
	got, err := read(ctx, t.conn, t.new)
	if err != nil {
		t.fail("%v", err)
		return
	}
	e.hide(got)
	rows, values, failures := 0, 0, len(t.Failed)
	for _, want := range e.rows {
		rows, values = rows+len(want), values+want.values()
	}
	byContent(e.rows, t.new, t.renumbered(t.forecast.New, e))
	byContent(got, t.new, t.renumbered(t.forecast.New, e))
	for _, table := range t.new {
		if want, known := e.rows[table.Name]; known {
			if text := mismatch(table, want, got[table.Name]); text != "" {
				t.fail("%s", text)
			}
		}
	}
	switch t.Unchecked = append(t.Unchecked, e.doubts...); {
	case len(t.Failed) > failures:
	case len(t.old) == 0:
		t.check("up: it runs, and there are no earlier rows to follow")
	default:
		t.check("up: %d values in %d rows are where the plan says", values, rows)
	}
}

// renumbered returns the extracted tables that may take fresh keys, as they do when the application goes on writing.
func (t *trial) renumbered(s *orm.Schema, e *expectation) (tables []*orm.Table) {
	for _, o := range t.change.Up.Origins {
		if own := s.ClassTables(o.To); o.Extracted && t.record.Options.Online && len(own) == 1 && len(own[0].Key) == 1 && !slices.Contains(tables, own[0]) && e.rows[own[0].Name] != nil {
			tables = append(tables, own[0])
		}
	}
	return tables
}

// checkSequences finds those that would give out a key that is taken.
func (t *trial) checkSequences(ctx context.Context, when string, tables []*orm.Table) {
	for _, table := range tables {
		for _, c := range table.Columns {
			if c.Sequence == "" {
				continue
			}
			found, err := query(ctx, t.conn, fmt.Sprintf("SELECT FROM %s WHERE %s > (SELECT last_value - (NOT is_called)::int FROM %s) LIMIT 1",
				sqltext.Ident(table.Name), sqltext.Ident(c.Name), sqltext.Ident(c.Sequence)))
			if err == nil && len(found) > 0 { // one that is missing shows in the schema
				t.fail("%sthe sequence %s is behind %s.%s, so inserts will fail", when, c.Sequence, table.Name, c.Name)
			}
		}
	}
}
