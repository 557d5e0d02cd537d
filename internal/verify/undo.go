package verify

import (
	"context"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/preflight"
)

// undo runs the way down. It must give back the schema, and each table's rows
// either as they were or as the lineage of that way says.
func (t *trial) undo(ctx context.Context) error {
	if reasons := t.record.Up.Irreversible; len(reasons) > 0 {
		t.uncheck("down: %s", strings.Join(reasons, " "))
		return nil
	}
	planned := t.expectDown(ctx)
	if err := t.down(ctx, t.url, t.previous); err != nil {
		if g := t.objecting(ctx); g != nil && strings.Contains(err.Error(), g.Problem) {
			t.uncheck("down: with these rows its guard stops it, on %s", g.Problem)
		} else {
			t.fail("down: %v", err)
		}
		return ctx.Err()
	}
	schema, err := catalog.Schema(ctx, t.conn)
	if err != nil {
		return err
	}
	if d := t.excused.respelled(catalog.Compare(t.schema, schema)); !d.Empty() {
		t.fail("down leaves another schema than there was:\n%s", d)
		return nil
	}
	got, err := read(ctx, t.conn, t.old)
	if err == nil {
		t.checkSequences(ctx, "after down, ", t.old)
		t.compareRestored(got, planned)
	}
	return err
}

// expectDown returns what the way down should make of the rows at hand, as far as that can be known.
func (t *trial) expectDown(ctx context.Context) *expectation {
	if f, err := planner.Foresee(t.change.Down, t.options); err == nil {
		tables := f.New.Tables[:0:0]
		for _, table := range f.New.Tables {
			if _, watched := t.rows[table.Name]; watched {
				tables = append(tables, table)
			}
		}
		if e, err := expect(ctx, t.conn, f, tables); err == nil {
			return e
		}
	}
	return new(expectation)
}

// objecting returns the first guard of the way down that, as recorded, refuses the rows at hand.
func (t *trial) objecting(ctx context.Context) (objector *planner.Guard) {
	_ = pgx.BeginFunc(ctx, t.conn, func(tx pgx.Tx) error {
		for _, g := range t.record.Down.Guards {
			if result, err := preflight.RunGuard(ctx, tx, g); err != nil || result.Outcome == preflight.Failed {
				objector = g
				return err
			}
		}
		return nil
	})
	return objector
}

func (t *trial) compareRestored(got map[string]contents, planned *expectation) {
	var changed []string
	failures := len(t.Failed)
	for _, table := range t.old {
		text := mismatch(table, t.rows[table.Name], got[table.Name])
		want, known := planned.rows[table.Name]
		if text != "" && known {
			changed, text = append(changed, table.Name), mismatch(table, want, got[table.Name].blank(planned.blind[table.Name]))
		} else if text != "" && !t.lossless() {
			t.uncheck("down: the rows of %s, which the plan does not give back as they were", table.Name)
			continue
		}
		if text != "" {
			t.fail("after down, %s", text)
		}
	}
	switch {
	case len(t.Failed) > failures:
	case len(changed) > 0:
		t.check("down: the schema is back, and the rows are as the plan says; those of %s are not as they were", strings.Join(changed, ", "))
	case len(t.old) == 0:
		t.check("down: the schema is back")
	default:
		t.check("down: the schema and the rows are back")
	}
}

// lossless reports whether the plan only moves values, so that the way down must return each.
func (t *trial) lossless() bool {
	up := t.change.Up
	for _, values := range up.Values {
		for _, v := range values {
			if v.Computed() {
				return false
			}
		}
	}
	return len(t.record.Up.Losses)+len(up.Before)+len(up.After) == 0
}
