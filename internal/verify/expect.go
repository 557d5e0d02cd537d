package verify

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/planner"
)

// expectation is a forecast, worked out on the rows at hand.
type expectation struct {
	rows map[string]contents // by table; absent where they cannot be known
	// blind are the columns of each table whose values cannot be known, and doubts say why.
	blind  map[string][]int
	doubts []string
}

// expect asks twice, in two transactions. What differs depends on the clock or on chance.
func expect(ctx context.Context, conn *pgx.Conn, f *planner.Forecast, tables []*orm.Table) (*expectation, error) {
	first, err := forecast(ctx, conn, f, tables)
	if err != nil {
		return nil, err
	}
	second, err := forecast(ctx, conn, f, tables)
	if err != nil {
		return nil, err
	}
	e := &expectation{rows: first, blind: map[string][]int{}}
	for _, t := range tables {
		if _, reason := f.Rows(t); reason != "" {
			e.doubts = append(e.doubts, "the rows of "+t.Name+": "+reason)
			continue
		}
		for i, c := range t.Columns {
			reason := f.Unknown(c)
			if reason == "" && !slices.Equal(first[t.Name].column(i), second[t.Name].column(i)) {
				reason = "they differ from run to run"
			}
			if reason != "" {
				e.blind[t.Name], e.doubts = append(e.blind[t.Name], i), append(e.doubts, "the values of "+t.Name+"."+c.Name+": "+reason)
			}
		}
	}
	e.hide(e.rows)
	return e, nil
}

// hide blanks in all what cannot be known.
func (e *expectation) hide(all map[string]contents) {
	for name, columns := range e.blind {
		all[name] = all[name].blank(columns)
	}
}

func forecast(ctx context.Context, conn *pgx.Conn, f *planner.Forecast, tables []*orm.Table) (map[string]contents, error) {
	tx, err := conn.Begin(ctx)
	if err != nil {
		return nil, err
	}
	defer tx.Rollback(ctx)
	for _, sql := range f.Prelude {
		if _, err := tx.Exec(ctx, sql); err != nil {
			return nil, err
		}
	}
	all := map[string]contents{}
	for _, t := range tables {
		if sql, _ := f.Rows(t); sql != "" {
			if all[t.Name], err = query(ctx, tx, sql); err != nil {
				return nil, fmt.Errorf("working out the rows of %s: %w", t.Name, err)
			}
		}
	}
	return all, nil
}
