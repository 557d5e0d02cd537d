package migrate

import (
	"context"
	"fmt"
	"slices"
	"time"
)

const (
	// CodeUnprocessed is the SQLSTATE with which a file's guard says that its Go
	// steps have rows left to handle. Up then runs the steps and the file again.
	// On the last try it runs the steps in the file's own transaction, just
	// before the first statement that holds the literal 'LS001', so the statements
	// before that one must lock out the writers of every table that a guard reads.
	CodeUnprocessed = "LS001"
	// CodeHeld is the SQLSTATE with which the first guard of a contract file stops
	// where there are rows, unless the setting lockstep.contract is 'on'.
	CodeHeld = "LS002"
)

// openTries is how often a file is tried before its steps run with writers locked out.
// Even that last try first catches up in the open, to keep the lock short.
const openTries = 3

// Up applies the pending files, each after its Go steps. It waits for any other
// process that is migrating. After an error, the earlier files stay applied,
// and calling it again goes on from there.
func Up[D DB](ctx context.Context, db D, source Source, options ...Option) error {
	return withSession(ctx, db, source, options, func(s *session) error {
		if s.upToDate(ctx) {
			return nil
		}
		return s.exclusively(ctx, func(h history) error { return s.up(ctx, h) })
	})
}

// upToDate takes no lock, so that a replica with nothing to do starts even during another's long backfill.
func (s *session) upToDate(ctx context.Context) bool {
	h, err := s.readHistory(ctx)
	if err != nil || h.check() != nil {
		return false
	}
	h, err = h.through(s.target)
	return err == nil && !slices.ContainsFunc(h, entry.pending)
}

func (s *session) up(ctx context.Context, h history) error {
	if err := h.check(); err != nil {
		return err
	}
	h, err := h.through(s.target)
	if err != nil {
		return err
	}
	h = slices.DeleteFunc(h, func(e entry) bool { return !e.pending() })
	if s.dryRun || len(h) == 0 {
		s.planUp(ctx, h)
		return nil
	}
	if err := s.createRevisions(ctx); err != nil {
		return err
	}
	for _, e := range h {
		err := s.advance(ctx, e)
		if sqlState(err) == CodeHeld && e.file.contract && !s.contract {
			s.emit(ctx, Event{Kind: FileHeld, File: e.name()})
			return nil
		}
		if err != nil {
			return adviseBaseline(e.file, err)
		}
	}
	return nil
}

// planUp stops at a contract file as if it concerned rows, which only running its guard could tell.
func (s *session) planUp(ctx context.Context, pending history) {
	for _, e := range pending {
		for _, name := range e.file.stepNames() {
			s.emit(ctx, Event{Kind: Planned, File: e.name(), Step: name})
		}
		if e.file.contract && !s.contract {
			s.emit(ctx, Event{Kind: FileHeld, File: e.name()})
			return
		}
		s.emit(ctx, Event{Kind: Planned, File: e.name()})
	}
}

// advance runs a file's steps and then the file. A file whose steps the Source
// lacks is tried all the same: its guard knows whether there is work for them.
func (s *session) advance(ctx context.Context, e entry) error {
	x, err := s.newExecution(e)
	if err != nil {
		return err
	}
	for try := 1; ; try++ {
		if x.stepsDue(try) {
			if err := s.runSteps(ctx, e.file, try); err != nil {
				return err
			}
		}
		started := time.Now()
		if try == 1 {
			s.emit(ctx, Event{Kind: FileStarted, File: e.name()})
		}
		err := x.run(ctx, try > openTries)
		if err == nil {
			s.emit(ctx, Event{Kind: FileApplied, File: e.name(), Elapsed: time.Since(started)})
		}
		if sqlState(err) != CodeUnprocessed || len(e.file.steps) == 0 || try > openTries {
			return err
		}
		s.emit(ctx, Event{Kind: Retrying, File: e.name(), Reason: "rows changed while its Go step ran"})
	}
}

func adviseBaseline(f *file, err error) error {
	const duplicateTable, duplicateObject = "42P07", "42710"
	if code := sqlState(err); f.adopted && (code == duplicateTable || code == duplicateObject) {
		return fmt.Errorf("%w; this file describes an existing database: mark it as applied with lockstep baseline", err)
	}
	return err
}
