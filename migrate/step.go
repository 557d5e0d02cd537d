package migrate

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// Step is Go code that moves data between two files: after the one that makes
// the new place, and before the one that removes the old.
type Step struct {
	// Before is the version of the file that it precedes.
	Before string
	// Name is the one in that file's "-- lockstep:needs-go" line.
	Name string
	// Func handles every row that is unprocessed or has changed since it was
	// processed. It may be called any number of times, also after a process was
	// killed in the middle of it.
	Func func(ctx context.Context, run *Run) error
}

// Conn is what a *pgx.Conn and a pgx.Tx have in common.
type Conn interface {
	Begin(ctx context.Context) (pgx.Tx, error)
	Exec(ctx context.Context, sql string, arguments ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, arguments ...any) (pgx.Rows, error)
	QueryRow(ctx context.Context, sql string, arguments ...any) pgx.Row
	SendBatch(ctx context.Context, batch *pgx.Batch) pgx.BatchResults
	CopyFrom(ctx context.Context, table pgx.Identifier, columns []string, rows pgx.CopyFromSource) (int64, error)
}

// Run is one call of a Step's Func.
type Run struct {
	// Conn is the connection that holds the migration lock. When writers are
	// locked out (see CodeUnprocessed) it is the file's transaction: Begin then
	// makes a savepoint, and ON COMMIT clauses do not act between batches.
	Conn Conn
	// BatchSize is the number of rows to handle in one Batch.
	BatchSize int
	// Throttle is the pause that Batch makes after each commit.
	Throttle time.Duration
	// Logger is never nil.
	Logger *slog.Logger

	session *session
	version string
	event   Event // the latest
	locked  bool
	started time.Time
	saved   time.Time
}

// Batch calls work in a transaction, commits, and pauses for Throttle. After a
// lock timeout or a deadlock it rolls back and calls work again, so work must
// not move its cursor in a way that a second call would see.
func (r *Run) Batch(ctx context.Context, work func(tx pgx.Tx) error) error {
	if r.locked {
		return pgx.BeginFunc(ctx, r.Conn, work) // a retry must first let go of the file's locks
	}
	about := Event{File: r.event.File, Step: r.event.Step}
	if err := r.session.retryLocks(ctx, about, func() error { return r.session.transact(ctx, work) }); err != nil {
		return err
	}
	return sleep(ctx, r.Throttle)
}

// Report says that done of total rows are handled; total is 0 if unknown. It
// reaches the Progress callback, and Status in other processes. Call it before
// the first batch and after each one, with no query open.
func (r *Run) Report(ctx context.Context, done, total int64) error {
	r.event.Done, r.event.Total = done, total
	var err error
	if time.Since(r.saved) >= saveInterval {
		err, r.saved = r.save(ctx, false), time.Now()
	}
	r.emit(ctx, StepAdvanced)
	return err
}

func (r *Run) emit(ctx context.Context, kind EventKind) {
	r.event.Kind, r.event.Elapsed = kind, time.Since(r.started)
	r.session.emit(ctx, r.event)
}

// stepNames lists the steps that precede the file, whether or not the Source has them.
func (f *file) stepNames() []string {
	names := slices.Clone(f.needsGo)
	for _, step := range f.steps {
		if !slices.Contains(names, step.Name) {
			names = append(names, step.Name)
		}
	}
	return names
}

// runSteps does not repeat a finished backfill while the contract is held:
// triggers keep it current, and every replica that starts comes this way.
func (s *session) runSteps(ctx context.Context, f *file, try int) error {
	if len(f.steps) == 0 {
		return nil
	}
	if err := errors.Join(s.configure(ctx), s.createProgress(ctx)); err != nil {
		return err
	}
	known, err := s.readProgress(ctx, f.Version())
	if err != nil {
		return err
	}
	for _, step := range f.steps {
		if try == 1 && f.contract && !s.contract && known[step.Name].Finished {
			continue
		}
		err := s.retryLocks(ctx, Event{File: f.Name(), Step: step.Name}, func() error {
			return s.runStep(ctx, f, step, &Run{Conn: s.conn, Throttle: s.throttle})
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// runStepsLocked runs the steps in the file's transaction, with no throttle since writers are waiting.
func (s *session) runStepsLocked(ctx context.Context, f *file, tx pgx.Tx) error {
	for _, step := range f.steps {
		if err := s.runStep(ctx, f, step, &Run{Conn: tx, locked: true}); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) runStep(ctx context.Context, f *file, step Step, r *Run) error {
	r.BatchSize, r.Logger = s.batchSize, s.logger.With("step", step.Name)
	r.session, r.version, r.started, r.event = s, f.Version(), time.Now(), Event{File: f.Name(), Step: step.Name}
	r.emit(ctx, StepStarted)
	err := r.call(ctx, step)
	if err != nil && !r.locked {
		s.rollback(ctx)
		_ = r.save(ctx, false) // only so that Status shows how far it came
	}
	if err == nil {
		err = r.save(ctx, true)
	}
	if err != nil {
		return fmt.Errorf("%s: Go step %s: %w", f.Name(), step.Name, err)
	}
	r.emit(ctx, StepFinished)
	return nil
}

func (r *Run) call(ctx context.Context, step Step) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	if err := step.Func(ctx, r); err != nil {
		return err
	}
	if !r.locked && r.session.inTransaction() {
		return errors.New("it left a transaction open")
	}
	return nil
}
