package migrate

import (
	"errors"
	"log/slog"
	"time"
)

// The settings that apply where no option gives another.
const (
	DefaultBatchSize   = 5000
	DefaultLockTimeout = 2 * time.Second
	DefaultLockRetries = 10
)

// An Option changes how Up, Down, Status or Baseline works. Each ignores those that do not concern it.
type Option func(*settings)

type settings struct {
	target          string
	logger          *slog.Logger
	progress        func(Event)
	lockTimeout     time.Duration
	lockRetries     int
	batchSize       int
	throttle        time.Duration
	revisionsSchema string
	contract        bool
	force           bool
	dryRun          bool
}

func newSettings(options []Option) (settings, error) {
	s := settings{lockTimeout: DefaultLockTimeout, lockRetries: DefaultLockRetries, batchSize: DefaultBatchSize}
	for _, option := range options {
		option(&s)
	}
	if s.logger == nil {
		s.logger = slog.New(slog.DiscardHandler)
	}
	switch {
	case s.batchSize < 1:
		return s, errors.New("the batch size must be at least 1")
	case s.lockTimeout < 0 || s.lockRetries < 0 || s.throttle < 0:
		return s, errors.New("the lock timeout, its retries and the throttle must not be negative")
	}
	return s, nil
}

// To names the version to end at. Up applies no later file, Down undoes all
// later files, and Baseline marks it. For Down, "0" stands before the first.
func To(version string) Option { return func(s *settings) { s.target = version } }

// Logger logs each Event, and is handed to Go steps. By default nothing is logged.
func Logger(logger *slog.Logger) Option { return func(s *settings) { s.logger = logger } }

// Progress calls report with each Event, on the goroutine that migrates.
func Progress(report func(Event)) Option { return func(s *settings) { s.progress = report } }

// LockTimeout bounds the wait for a table's lock, during which the application's
// queries queue up behind the migration. After a timeout or a deadlock, the work
// is rolled back and tried again, after a growing pause, at most retries times.
// A timeout of zero waits for ever.
func LockTimeout(timeout time.Duration, retries int) Option {
	return func(s *settings) { s.lockTimeout, s.lockRetries = timeout, retries }
}

// BatchSize is the number of rows that a Go step handles in one transaction.
func BatchSize(rows int) Option { return func(s *settings) { s.batchSize = rows } }

// Throttle is the pause after each batch of a Go step.
func Throttle(pause time.Duration) Option { return func(s *settings) { s.throttle = pause } }

// Contract lets Up run the contract files of online migrations, which remove
// what the old version of the application uses. Without it, Up stops short of
// the first one that concerns any rows, and returns nil.
func Contract() Option { return func(s *settings) { s.contract = true } }

// Force lets Down destroy data, and undo a file that was applied only in part.
func Force() Option { return func(s *settings) { s.force = true } }

// DryRun reports Planned events in place of changing anything.
func DryRun() Option { return func(s *settings) { s.dryRun = true } }

// RevisionsSchema names the schema of the revisions table, as Atlas's
// --revisions-schema does. By default an existing table is found, and a new one
// goes where Atlas would put it.
func RevisionsSchema(schema string) Option { return func(s *settings) { s.revisionsSchema = schema } }
