package migrate

import (
	"context"
	"errors"
	"slices"
	"time"

	atlas "ariga.io/atlas/sql/migrate"
	"github.com/jackc/pgx/v5"
)

// Baseline records that the database is at a version, without running anything:
// the one that To names, or else the newest file that adopts an existing
// database. It does nothing if the database has come that far already.
func Baseline[D DB](ctx context.Context, db D, source Source, options ...Option) error {
	return withSession(ctx, db, source, options, func(s *session) error {
		return s.exclusively(ctx, func(h history) error { return s.baseline(ctx, h) })
	})
}

func (s *session) baseline(ctx context.Context, h history) error {
	marked, err := h.toMark(s.target)
	if err != nil || len(marked) == 0 {
		return err
	}
	kind := Planned
	if !s.dryRun {
		kind = FileMarked
		if err := s.transact(ctx, func(pgx.Tx) error { return s.mark(ctx, marked) }); err != nil {
			return err
		}
	}
	for _, e := range marked {
		s.emit(ctx, Event{Kind: kind, File: e.name()})
	}
	return nil
}

// toMark returns the entries that need a row. One does for a new history, but
// Atlas allows no gap after the first row.
func (h history) toMark(target string) (history, error) {
	for _, e := range slices.Backward(h) {
		if target == "" && e.file != nil && e.file.adopted {
			target = e.version
		}
	}
	if target == "" {
		return nil, errors.New("no migration adopts an existing database; run lockstep init --url first, or name the version that the database is at")
	}
	marked, err := h.through(target)
	if err != nil {
		return nil, err
	}
	if h.newest() < 0 {
		return marked[len(marked)-1:], nil
	}
	return slices.DeleteFunc(marked, func(e entry) bool { return !e.pending() }), nil
}

func (s *session) mark(ctx context.Context, entries history) error {
	if err := s.createRevisions(ctx); err != nil {
		return err
	}
	for _, e := range entries {
		r := &atlas.Revision{Version: e.version, Description: e.file.Desc(), Type: atlas.RevisionTypeBaseline, ExecutedAt: time.Now()}
		if err := s.writeRevision(ctx, r); err != nil {
			return err
		}
	}
	return nil
}
