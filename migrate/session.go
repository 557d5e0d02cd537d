package migrate

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// DB is a connection or a pool. A connection must not be in a transaction, and
// as always with pgx it is closed if the context ends in mid-query. From a pool
// one connection is taken for good, so that no setting that a file makes reaches
// the application.
type DB interface{ *pgx.Conn | *pgxpool.Pool }

const (
	// atlasLock is the key of Atlas's advisory lock: FNV-1 of "atlas_migrate_execute".
	atlasLock int64 = 2686470616
	// graceTime bounds the tidying up that is done even though the context has ended.
	graceTime = 10 * time.Second
)

// session is one call of Up, Down, Status or Baseline.
type session struct {
	settings
	conn   *pgx.Conn
	files  []*file
	schema string // of the revisions table; set by readHistory
}

// withSession checks the options and the folder, and calls work with a connection.
func withSession[D DB](ctx context.Context, db D, source Source, options []Option, work func(*session) error) (err error) {
	s := &session{}
	if s.settings, err = newSettings(options); err != nil {
		return err
	}
	if s.files, err = source.load(); err != nil {
		return err
	}
	switch db := any(db).(type) {
	case *pgx.Conn:
		s.conn = db
	case *pgxpool.Pool:
		pooled, err := db.Acquire(ctx)
		if err != nil {
			return err
		}
		s.conn = pooled.Hijack()
		defer s.conn.Close(context.WithoutCancel(ctx))
	}
	if s.inTransaction() {
		return errors.New("the connection is in a transaction; migrations commit their own")
	}
	if err = work(s); err != nil && ctx.Err() != nil && !errors.Is(err, ctx.Err()) {
		err = fmt.Errorf("%w: %w", ctx.Err(), err)
	}
	return err
}

func (s *session) inTransaction() bool { return s.conn.PgConn().TxStatus() != 'I' }

// exclusively calls work with the history as it is under the advisory lock. A dry run takes no lock.
func (s *session) exclusively(ctx context.Context, work func(history) error) error {
	if !s.dryRun {
		release, err := s.lock(ctx)
		if err != nil {
			return err
		}
		defer release()
	}
	h, err := s.readHistory(ctx)
	if err != nil {
		return err
	}
	return work(h)
}

// lock polls, because a session that waits inside pg_advisory_lock holds a
// snapshot, which deadlocks with the holder's CREATE INDEX CONCURRENTLY.
func (s *session) lock(ctx context.Context) (release func(), err error) {
	for try := 0; ; try++ {
		var got bool
		var timeout, contract string
		err := s.conn.QueryRow(ctx, `SELECT pg_try_advisory_lock($1), current_setting('lock_timeout'),
			coalesce(current_setting('lockstep.contract', true), '')`, atlasLock).Scan(&got, &timeout, &contract)
		switch {
		case err != nil:
			return nil, fmt.Errorf("taking the migration lock: %w", err)
		case got:
			return func() { s.unlock(ctx, timeout, contract) }, nil
		case try == 0:
			s.emit(ctx, Event{Kind: Waiting})
		}
		if err := sleep(ctx, backoff(try, 20*time.Millisecond, time.Second)); err != nil {
			return nil, fmt.Errorf("waiting for another process to finish migrating: %w", err)
		}
	}
}

// unlock leaves the connection as it was found, or else closed, which frees the lock too.
func (s *session) unlock(ctx context.Context, timeout, contract string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), graceTime)
	defer cancel()
	s.rollback(ctx)
	_, err := s.conn.Exec(ctx, `SELECT set_config('lock_timeout', $1, false),
		set_config('lockstep.contract', $2, false), pg_advisory_unlock($3)`, timeout, contract, atlasLock)
	if err == nil {
		return
	}
	s.conn.Close(ctx)
	select {
	case <-s.conn.PgConn().CleanupDone(): // pgx has asked the server to cancel what was running
	case <-ctx.Done():
	}
}

// rollback ends the open transaction, if any. If it cannot, the connection is lost, and the transaction with it.
func (s *session) rollback(ctx context.Context) {
	if s.conn.IsClosed() || !s.inTransaction() {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), graceTime)
	defer cancel()
	if _, err := s.conn.Exec(ctx, "ROLLBACK"); err != nil {
		s.conn.Close(ctx)
	}
}

// configure makes the settings under which a file or a step starts, whatever the one before has set.
func (s *session) configure(ctx context.Context) error {
	contract := "off"
	if s.contract {
		contract = "on"
	}
	milliseconds := (s.lockTimeout + time.Millisecond - 1).Milliseconds()
	_, err := s.conn.Exec(ctx, `SELECT set_config('lock_timeout', $1, false), set_config('lockstep.contract', $2, false)`,
		strconv.FormatInt(milliseconds, 10), contract)
	return err
}

// transact is READ COMMITTED whatever the database's default, so that a guard
// sees every row that was committed before its table was locked.
func (s *session) transact(ctx context.Context, work func(pgx.Tx) error) error {
	if err := ctx.Err(); err != nil {
		return err // pgx would close the connection
	}
	return pgx.BeginTxFunc(ctx, s.conn, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, work)
}

// retryLocks calls work again while it fails for want of a lock.
func (s *session) retryLocks(ctx context.Context, about Event, work func() error) error {
	for try := 0; ; try++ {
		err := work()
		switch {
		case !lostLock(err):
			return err
		case try == s.lockRetries:
			return fmt.Errorf("%w; gave up after %d tries: %w", err, try+1, errLockHeld)
		}
		about.Kind, about.Reason = Retrying, err.Error()
		s.emit(ctx, about)
		if err := sleep(ctx, backoff(try, 100*time.Millisecond, 10*time.Second)); err != nil {
			return err
		}
	}
}

// errLockHeld marks the end of the retries, so that an enclosing loop does not begin them again.
var errLockHeld = errors.New("end the transaction that holds the lock (see pg_stat_activity), or allow a longer lock timeout")

func lostLock(err error) bool {
	const lockNotAvailable, deadlock = "55P03", "40P01"
	code := sqlState(err)
	return (code == lockNotAvailable || code == deadlock) && !errors.Is(err, errLockHeld)
}

func sqlState(err error) string {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return failure.Code
	}
	return ""
}

// backoff doubles with each try, and varies so that rivals fall out of step.
func backoff(try int, first, most time.Duration) time.Duration {
	pause := min(first<<min(try, 20), most)
	return pause/2 + rand.N(pause/2)
}

func sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
	return ctx.Err()
}
