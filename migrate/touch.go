package migrate

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	// touchTime is how long a batch of Touch aims to keep its rows locked.
	touchTime = 15 * time.Millisecond
	// touchWait is how long it waits for any other row, so that it is never a writer that a deadlock ends.
	touchWait = "50ms"
	// touchPages is how many of a table's pages one batch looks through.
	touchPages = 64
)

// Touch is the backfill of an online migration. It sets the column
// lockstep_synced in every row of the tables where that is NULL, upon which the
// migration's triggers bring the row into step.
//
// It passes over rows that others have locked and comes back for them, and keeps
// its batches, of at most BatchSize rows, short enough that no writer waits long.
func (r *Run) Touch(ctx context.Context, tables ...string) error {
	t := &toucher{Run: r, size: min(r.BatchSize, 100)}
	for _, table := range tables {
		var done, total int64
		query := "SELECT count(lockstep_synced), count(*) FROM " + pgx.Identifier{table}.Sanitize()
		if err := r.Conn.QueryRow(ctx, query, pgx.QueryExecModeExec).Scan(&done, &total); err != nil {
			return err
		}
		t.done, t.total = t.done+done, t.total+total
	}
	for _, table := range tables {
		if err := t.finish(ctx, pgx.Identifier{table}.Sanitize()); err != nil {
			return fmt.Errorf("in %s: %w", table, err)
		}
	}
	return r.Report(ctx, t.total, t.total)
}

type toucher struct {
	*Run
	size        int
	done, total int64
}

// finish goes through a table by its pages, which needs no index. A row stays in
// its page until it is written, and any write brings it into step.
func (t *toucher) finish(ctx context.Context, table string) error {
	for round := 0; ; round++ {
		var first, last *int64
		err := t.Conn.QueryRow(ctx, "SELECT (min(ctid)::text::point)[0]::bigint, (max(ctid)::text::point)[0]::bigint FROM "+table+" WHERE lockstep_synced IS NULL",
			pgx.QueryExecModeExec).Scan(&first, &last)
		if err != nil || first == nil {
			return err
		}
		if round > 0 {
			if err := sleep(ctx, backoff(round, 10*time.Millisecond, time.Second)); err != nil {
				return err
			}
		}
		for page := *first; page <= *last; {
			if err := t.Report(ctx, min(t.done, t.total), t.total); err != nil {
				return err
			}
			if page, err = t.batch(ctx, table, page); err != nil {
				return err
			}
		}
	}
}

// batch touches rows from a page on, and returns the page to go on from.
func (t *toucher) batch(ctx context.Context, table string, page int64) (next int64, err error) {
	var found, touched int64
	var took time.Duration
	err = t.Batch(ctx, func(tx pgx.Tx) error {
		// Losing the last batches in a crash costs only doing them again, and their locks go sooner.
		if _, err := tx.Exec(ctx, "SET LOCAL lockstep.backfill = 'on'; SET LOCAL row_security = off; SET LOCAL lock_timeout = '"+touchWait+"'"+t.haste()); err != nil {
			return err
		}
		started := time.Now()
		err := tx.QueryRow(ctx, fmt.Sprintf(`WITH
			due AS (SELECT ctid FROM %[1]s WHERE ctid >= '(%[2]d,0)' AND ctid < '(%[3]d,0)' AND lockstep_synced IS NULL LIMIT %[4]d FOR UPDATE SKIP LOCKED),
			touched AS (UPDATE %[1]s SET lockstep_synced = true WHERE ctid = ANY (ARRAY(TABLE due)) RETURNING 1)
			SELECT count(*), (SELECT count(*) FROM touched), coalesce((max(ctid)::text::point)[0]::bigint, 0) FROM due`, table, page, page+touchPages, t.size),
			pgx.QueryExecModeExec).Scan(&found, &touched, &next)
		if took = time.Since(started); lostLock(err) {
			t.size = max(1, t.size/4)
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	if t.done += touched; touched < found {
		return 0, fmt.Errorf("a trigger or a rule keeps %d rows from being updated", found-touched)
	}
	if found < int64(t.size) {
		return page + touchPages, nil
	}
	t.size = min(max(int(int64(t.size)*int64(touchTime)/max(int64(took), 1)), t.size/2, 1), 2*t.size, t.BatchSize)
	return next, nil
}

// haste returns the setting that lets a batch commit without waiting for the disk, unless it is part of a file's transaction.
func (t *toucher) haste() string {
	if t.locked {
		return ""
	}
	return "; SET LOCAL synchronous_commit = off"
}
