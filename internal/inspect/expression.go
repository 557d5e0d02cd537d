package inspect

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// HasDefault reports whether the real column of a table has the default of the model's column want.
func (d *Database) HasDefault(ctx context.Context, table string, want *orm.Column) bool {
	real := d.tables[table].Column(want.Name)
	a, b := ddl.DefaultOf(want), real.Default
	if a == "" && b == "" {
		return true
	}
	typed := func(sql string) string {
		if sql == "" {
			sql = "NULL"
		}
		return "(" + sql + ")::" + string(real.Type)
	}
	return d.same(ctx, table, typed(a), typed(b))
}

// same reports whether two expressions over a table's columns are one, as far as the server can tell.
func (d *Database) same(ctx context.Context, table, a, b string) bool {
	if a == "" || b == "" || sqltext.Same(a, b) {
		return sqltext.Same(a, b)
	}
	x := d.planned(ctx, table, a)
	return x != "" && x == d.planned(ctx, table, b)
}

// planned returns an expression as the planner prints it, with its casts
// resolved and its constants folded; "" if the server refuses it. The query is
// never run, and needs no right to read the table.
func (d *Database) planned(ctx context.Context, table, expression string) string {
	savepoint, err := d.tx.Begin(ctx)
	if err != nil {
		return ""
	}
	defer savepoint.Rollback(ctx)
	name := sqltext.Ident(table)
	query := "EXPLAIN (VERBOSE, FORMAT JSON) SELECT (" + expression + ") FROM jsonb_populate_record(NULL::" + sqltext.Ident(d.Schema) + "." + name + ", '{}') AS " + name
	var plans []struct{ Plan struct{ Output []string } }
	if err := savepoint.QueryRow(ctx, query, pgx.QueryExecModeExec).Scan(&plans); err != nil || len(plans) != 1 || len(plans[0].Plan.Output) != 1 {
		return ""
	}
	return plans[0].Plan.Output[0]
}
