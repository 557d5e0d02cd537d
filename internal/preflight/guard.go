package preflight

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/planner"
)

const readOnlyTransaction = "25006"

func runGuards(ctx context.Context, tx pgx.Tx, guards []*planner.Guard) ([]Guard, error) {
	// As in a migration: no policy may hide a row, and times with no zone are in UTC.
	if _, err := tx.Exec(ctx, "SET LOCAL row_security = off; SET LOCAL TimeZone = 'UTC'"); err != nil {
		return nil, err
	}
	var results []Guard
	for _, g := range guards {
		result, err := RunGuard(ctx, tx, g)
		if err != nil {
			return results, err
		}
		results = append(results, result)
	}
	return results, nil
}

// RunGuard asks one guard, and leaves tx as it was. The error is for a connection that has failed.
func RunGuard(ctx context.Context, tx pgx.Tx, g *planner.Guard) (Guard, error) {
	result := Guard{Statement: g.Statement, Problem: g.Problem, Outcome: Unknown}
	if g.Preflight == "" {
		return result, nil
	}
	savepoint, err := tx.Begin(ctx)
	if err != nil {
		return result, err
	}
	// The extended protocol takes one statement only, so that none can end the transaction and go on.
	_, err = tx.Conn().PgConn().ExecParams(ctx, g.Preflight, nil, nil, nil, nil).Close()
	stop, stopped := errors.AsType[*pgconn.PgError](err)
	switch {
	case err == nil:
		result.Outcome = Passed
	case !stopped:
		return result, err
	case stop.Code == readOnlyTransaction:
		result.Error = stop.Message
	default:
		result.Outcome, result.Error, result.Rows = Broken, stop.Message, g.Rows
		if failure, ok := planner.ParseFailure(stop.Message); ok {
			result.Outcome, result.Error, result.Count, result.Keys, result.Remedy = Failed, "", failure.Count, failure.Keys, g.Remedy
		}
	}
	return result, savepoint.Rollback(ctx)
}

const sizes = `SELECT name, coalesce(sum(pg_total_relation_size(c.oid)), 0)::bigint,
	coalesce(sum(c.reltuples) FILTER (WHERE c.reltuples >= 0 AND c.relkind = 'r'), -1)::bigint
FROM unnest($1::text[]) AS name, to_regclass(quote_ident(name)) AS root,
	LATERAL (SELECT root UNION SELECT relid FROM pg_partition_tree(root)) AS part (oid)
JOIN pg_class c USING (oid)
GROUP BY name ORDER BY 2 DESC, 1`

// weigh returns the tables that are locked, the largest first.
func weigh(ctx context.Context, tx pgx.Tx, e ledger.Effects) ([]Lock, error) {
	rows, _ := tx.Query(ctx, sizes, e.Locks)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (l Lock, err error) {
		err = row.Scan(&l.Table, &l.Bytes, &l.Rows)
		l.Rewritten = slices.Contains(e.Rewrites, l.Table)
		return l, err
	})
}
