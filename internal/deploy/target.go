package deploy

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/migrate"
)

// Target is a database, and the folder to apply to it.
type Target struct {
	URL      string
	Dir      string
	Settings Settings
	// Progress is called with each event, and Output gets what the user's Go functions print.
	Progress func(migrate.Event)
	Output   io.Writer
}

// Settings are the options of package migrate, as plain values.
type Settings struct {
	To              string
	RevisionsSchema string
	LockTimeout     time.Duration
	LockRetries     int
	BatchSize       int
	Throttle        time.Duration
	Contract        bool
	Force           bool
	DryRun          bool
}

// DefaultSettings returns those of package migrate.
func DefaultSettings() Settings {
	return Settings{LockTimeout: migrate.DefaultLockTimeout, LockRetries: migrate.DefaultLockRetries, BatchSize: migrate.DefaultBatchSize}
}

func (t Target) options() []migrate.Option {
	s := t.Settings
	options := []migrate.Option{
		migrate.To(s.To), migrate.RevisionsSchema(s.RevisionsSchema), migrate.Progress(t.Progress),
		migrate.LockTimeout(s.LockTimeout, s.LockRetries), migrate.BatchSize(s.BatchSize), migrate.Throttle(s.Throttle),
	}
	if s.Contract {
		options = append(options, migrate.Contract())
	}
	if s.Force {
		options = append(options, migrate.Force())
	}
	if s.DryRun {
		options = append(options, migrate.DryRun())
	}
	return options
}

// operation is the form of migrate's Up, Down and Baseline.
type operation func(context.Context, *pgx.Conn, migrate.Source, ...migrate.Option) error

// CheckFolder reports a migration folder that is not there.
func CheckFolder(dir string) error {
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return fmt.Errorf("%s: there is no such migration folder; run lockstep generate, or name the folder with --dir", dir)
	}
	return nil
}

func (t Target) run(ctx context.Context, op operation) error {
	if err := CheckFolder(t.Dir); err != nil {
		return err
	}
	conn, err := Connect(ctx, t.URL)
	if err != nil {
		return err
	}
	defer conn.Close(context.WithoutCancel(ctx))
	return op(ctx, conn, migrate.Source{Files: os.DirFS(t.Dir)}, t.options()...)
}

// Apply runs the pending migrations. If any has Go steps, it first builds the
// user's package, so that a failed build leaves the database as it was.
func (t Target) Apply(ctx context.Context) error {
	if t.Settings.DryRun {
		return t.run(ctx, migrate.Up)
	}
	list, err := t.Status(ctx)
	if err != nil {
		return err
	}
	if file := t.firstNeedingGo(list); file != "" {
		return t.applyWithSteps(ctx, file)
	}
	return t.run(ctx, migrate.Up)
}

// ApplySQL is Apply with no Go steps. It stops at a file for which they have rows to handle.
func (t Target) ApplySQL(ctx context.Context) error { return t.run(ctx, migrate.Up) }

// firstNeedingGo returns the first file whose Go steps this call may have to run, or "".
func (t Target) firstNeedingGo(list []migrate.Migration) string {
	if t.Settings.To != "" {
		list = list[:1+slices.IndexFunc(list, func(m migrate.Migration) bool { return m.Version == t.Settings.To })]
	}
	for _, m := range list {
		switch {
		case m.State == migrate.Held && len(m.Steps) > 0 && !t.Settings.Contract:
			return ""
		case len(m.Steps) > 0:
			return m.File
		}
	}
	return ""
}

// Down undoes the newest migration, or all those after Settings.To.
func (t Target) Down(ctx context.Context) error { return t.run(ctx, migrate.Down) }

// Baseline marks the database as being at Settings.To, or else at the newest adoption.
func (t Target) Baseline(ctx context.Context) error { return t.run(ctx, migrate.Baseline) }

// Status lists the migrations. Like migrate.Status, it may return a list along with an error.
func (t Target) Status(ctx context.Context) (list []migrate.Migration, err error) {
	err = t.run(ctx, func(ctx context.Context, conn *pgx.Conn, source migrate.Source, options ...migrate.Option) error {
		list, err = migrate.Status(ctx, conn, source, options...)
		return err
	})
	return list, err
}
