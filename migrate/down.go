package migrate

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	atlas "ariga.io/atlas/sql/migrate"
	"github.com/jackc/pgx/v5"
)

// LossError is Down's refusal to destroy data without Force.
type LossError struct {
	File   string
	Losses []string // a sentence each
}

func (e *LossError) Error() string {
	return fmt.Sprintf("undoing %s would destroy data:\n  %s\nTo undo it all the same, use --force (in Go, migrate.Force)",
		e.File, strings.Join(e.Losses, "\n  "))
}

// Down undoes the newest applied migration, or with To all those after a
// version. Each down file runs in one transaction, which also removes the
// revision; the files of one online migration share theirs. With nothing applied, it does nothing.
func Down[D DB](ctx context.Context, db D, source Source, options ...Option) error {
	return withSession(ctx, db, source, options, func(s *session) error {
		return s.exclusively(ctx, func(h history) error { return s.down(ctx, source, h) })
	})
}

func (s *session) down(ctx context.Context, source Source, h history) error {
	undone, err := h.toUndo(s.target)
	if err != nil {
		return err
	}
	inverses := make([]*file, len(undone))
	for i, e := range undone {
		if inverses[i], err = s.inverse(source, e); err != nil {
			return err
		}
	}
	for i, n := 0, 1; i < len(undone); i += n {
		if s.dryRun {
			err = s.planDown(ctx, undone[i], inverses[i], i == 0)
		} else {
			n = len(undone[i:].together())
			err = s.undo(ctx, undone[i:i+n], inverses[i:i+n])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// toUndo returns the recorded entries after target, newest first; only the newest for "".
func (h history) toUndo(target string) (history, error) {
	kept := history{}
	if target != "" && target != "0" {
		var err error
		if kept, err = h.through(target); err != nil {
			return nil, err
		}
	}
	undone := slices.DeleteFunc(slices.Clone(h[len(kept):]), func(e entry) bool { return e.revision == nil })
	slices.Reverse(undone)
	if target == "" && len(undone) > 1 {
		return undone.together(), nil
	}
	return undone, nil
}

// together returns, of entries that stand newest first, the first and those that it continues.
func (h history) together() history {
	n := 1
	for n < len(h) && h[n-1].file != nil && h[n-1].file.continues {
		n++
	}
	return h[:n]
}

// inverse returns the down file, if it is sure to be the inverse of what ran.
func (s *session) inverse(source Source, e entry) (*file, error) {
	switch {
	case e.file == nil:
		return nil, fmt.Errorf("%w: %s is applied, but is not in the folder; undo it from a checkout that has it", ErrHistory, e.name())
	case e.changed():
		return nil, fmt.Errorf("%w: %s, or a file before it, has changed since it was applied; undo it from a checkout that has it as it was", ErrHistory, e.name())
	case e.baseline():
		return nil, fmt.Errorf("%s is this database's baseline: it never ran here, so it cannot be undone", e.name())
	case e.partial() && !s.force:
		return nil, fmt.Errorf("%s is applied only in part, which its down file may not expect; finish it first, or use --force (in Go, migrate.Force)", e.name())
	}
	inverse, err := source.read("down/" + e.name())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s cannot be undone: there is no down/%[1]s; write one", e.name())
	}
	return inverse, err
}

// planDown can look for data only before the first file: the queries of later ones need a schema that is not there yet.
func (s *session) planDown(ctx context.Context, e entry, inverse *file, first bool) error {
	s.emit(ctx, Event{Kind: Planned, File: inverse.Name()})
	if !first || s.force {
		return nil
	}
	return pgx.BeginTxFunc(ctx, s.conn, pgx.TxOptions{AccessMode: pgx.ReadOnly}, func(pgx.Tx) error {
		return s.refuseLosses(ctx, e, inverse)
	})
}

// undo runs down files in one transaction.
func (s *session) undo(ctx context.Context, undone history, inverses []*file) error {
	if err := s.configure(ctx); err != nil {
		return err
	}
	started := time.Now()
	s.emit(ctx, Event{Kind: FileStarted, File: inverses[0].Name()})
	err := s.retryLocks(ctx, Event{File: inverses[0].Name()}, func() error {
		return s.transact(ctx, func(tx pgx.Tx) error {
			for i, e := range undone {
				if err := s.runInverse(ctx, tx, e, inverses[i]); err != nil {
					return err
				}
			}
			if err := s.forgetProgress(ctx); err != nil {
				return err
			}
			return s.deleteRevisionsFrom(ctx, undone[len(undone)-1].version)
		})
	})
	for i := 0; err == nil && i < len(undone); i++ {
		s.emit(ctx, Event{Kind: FileUndone, File: undone[i].name(), Elapsed: time.Since(started)})
	}
	return err
}

func (s *session) runInverse(ctx context.Context, tx pgx.Tx, e entry, inverse *file) error {
	statements, err := inverse.statements()
	if err != nil {
		return err
	}
	if err := s.ruleOutLosses(ctx, e, inverse, statements); err != nil {
		return err
	}
	for _, statement := range statements {
		if _, err := tx.Exec(ctx, statement.Text); err != nil {
			return inverse.failure(statement, err)
		}
	}
	return nil
}

// ruleOutLosses asks twice. The first time shows which tables the queries read;
// the second has those locked, so that no row can arrive between the answer and the drop.
func (s *session) ruleOutLosses(ctx context.Context, e entry, inverse *file, statements []*atlas.Stmt) error {
	if s.force || len(inverse.losses) == 0 {
		return nil
	}
	if err := s.refuseLosses(ctx, e, inverse); err != nil {
		return err
	}
	if inverse.locksFirst && len(statements) > 0 { // its way of waiting cannot deadlock with a writer
		if _, err := s.conn.Exec(ctx, statements[0].Text); err != nil {
			return inverse.failure(statements[0], err)
		}
	}
	var tables *string
	err := s.conn.QueryRow(ctx, `SELECT string_agg(DISTINCT c.oid::regclass::text, ', ')
		FROM pg_catalog.pg_locks l JOIN pg_catalog.pg_class c ON c.oid = l.relation
		WHERE l.pid = pg_backend_pid() AND c.relkind IN ('r', 'p') AND c.relnamespace <> 'pg_catalog'::regnamespace`).Scan(&tables)
	if err != nil || tables == nil {
		return err
	}
	if _, err := s.conn.Exec(ctx, "LOCK TABLE "+*tables+" IN EXCLUSIVE MODE"); err != nil {
		return fmt.Errorf("%s: %w", inverse.Name(), err)
	}
	return s.refuseLosses(ctx, e, inverse)
}

func (s *session) refuseLosses(ctx context.Context, e entry, inverse *file) error {
	var sentences []string
	for _, l := range inverse.losses {
		found := len(l.queries) == 0
		for i := 0; !found && i < len(l.queries); i++ {
			query := "SELECT EXISTS (" + strings.TrimSuffix(l.queries[i], ";") + "\n)"
			if err := s.conn.QueryRow(ctx, query, pgx.QueryExecModeExec).Scan(&found); err != nil {
				return fmt.Errorf("%s: looking for data that it would destroy: %w", inverse.Name(), err)
			}
		}
		if found {
			sentences = append(sentences, l.sentence)
		}
	}
	if len(sentences) > 0 {
		return &LossError{File: e.name(), Losses: sentences}
	}
	return nil
}
