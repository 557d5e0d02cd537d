package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/gen"
	"github.com/lockstep-go/lockstep/internal/deploy"
	"github.com/lockstep-go/lockstep/internal/folder"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/migrate"
)

// Options are the arguments of the verify command.
type Options struct {
	Dir    string // the migration folder
	DevURL string // an empty database to work in, in place of a scratch server
	Last   int    // try only so many of the newest migrations on rows; 0 for all
}

// Result is what has been found about one migration, or about the schema. Each entry is a sentence.
type Result struct {
	Subject                    string
	Checked, Unchecked, Failed []string
}

func (r *Result) check(format string, args ...any) {
	r.Checked = append(r.Checked, fmt.Sprintf(format, args...))
}

func (r *Result) uncheck(format string, args ...any) {
	r.Unchecked = append(r.Unchecked, fmt.Sprintf(format, args...))
}

func (r *Result) fail(format string, args ...any) {
	r.Failed = append(r.Failed, fmt.Sprintf(format, args...))
}

// step is a plan with all its files, or one file that belongs to none.
type step struct {
	name           ledger.Name
	record         *ledger.Record
	previous, last ledger.Version // of the file before it, and of its own last one, if it has any
}

// run holds one call of Run.
type run struct {
	Options
	folder *folder.Folder
	server *server
	report func(*Result)

	// state is the model that the server's database has, and at the version that it should be at.
	state       ledger.Snapshot
	at, applied ledger.Version
	// handMade says that some file so far was not generated from the model, and unchecked that some since was.
	handMade, unchecked bool
	excused             excuses
}

// Run tries the folder, and reports each result as it comes. The error is for a check that could not be made.
func Run(ctx context.Context, o Options, report func(*Result)) (err error) {
	r := &run{Options: o, report: report}
	if r.folder, err = folder.Read(os.DirFS(o.Dir), o.Dir); err != nil {
		return err
	}
	steps, err := r.steps()
	if err != nil {
		return err
	}
	if o.DevURL != "" {
		r.server, err = devServer(ctx, o.DevURL, r.up)
	} else {
		r.server, err = scratchServer(ctx)
	}
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, r.server.close()) }()
	return r.walk(ctx, steps)
}

// steps lists the plans and the hand-written files in the order in which they run, and sets the state before them.
func (r *run) steps() ([]step, error) {
	lock, err := r.folder.Sound()
	if err != nil {
		return nil, err
	}
	if len(r.folder.SQL) == 0 {
		return nil, fmt.Errorf("%s: there is no migration to verify; run lockstep generate", r.Dir)
	}
	records, err := r.folder.Records(r.folder.Plans)
	if err != nil {
		return nil, err
	}
	if r.state, err = r.folder.SnapshotAfter(lock, ""); err != nil {
		return nil, err
	}
	var steps []step
	planned := map[ledger.Name]bool{}
	for _, record := range records {
		s := step{name: record.Name, record: record}
		for _, name := range record.SQL() {
			planned[name], s.last = true, name.Version()
		}
		steps = append(steps, s)
	}
	for _, name := range r.folder.SQL {
		if !planned[name] {
			steps = append(steps, step{name: name, last: name.Version()})
		}
	}
	slices.SortFunc(steps, func(a, b step) int { return cmp.Compare(a.name.SQL(), b.name.SQL()) })
	for i := 1; i < len(steps); i++ {
		steps[i].previous = cmp.Or(steps[i-1].last, steps[i-1].previous)
	}
	return steps, nil
}

func (r *run) walk(ctx context.Context, steps []step) error {
	skipped := 0
	if r.Last > 0 {
		skipped = len(slices.DeleteFunc(slices.Clone(steps), func(s step) bool { return s.last == "" })) - r.Last
	}
	if skipped > 0 {
		r.report(&Result{Subject: "earlier migrations", Unchecked: []string{fmt.Sprintf("the values of %d, which run with no generated rows", skipped)}})
	}
	for _, s := range steps {
		if s.last != "" {
			skipped--
		}
		if err := r.take(ctx, s, skipped < 0); err != nil {
			return err
		}
	}
	if err := r.catchUp(ctx); err != nil {
		return err
	}
	result := &Result{Subject: "final schema"}
	err := r.compareSchema(ctx, result)
	if err == nil {
		r.report(result)
	}
	return err
}

// take moves on by one step, which it first tries on rows if it is wanted.
func (r *run) take(ctx context.Context, s step, wanted bool) error {
	result := &Result{Subject: string(s.name)}
	switch {
	case s.record == nil || s.record.Adopts:
		if err := r.takeHandMade(ctx, s, result); err != nil {
			return err
		}
	case s.last != "" && wanted:
		if err := r.catchUp(ctx); err != nil {
			return err
		}
		if err := r.try(ctx, s, result); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		fallthrough
	default:
		r.state, r.at, r.unchecked = r.state.Apply(s.record.Delta), cmp.Or(s.last, r.at), true
	}
	if wanted && s.last != "" {
		r.report(result)
	}
	return nil
}

// takeHandMade runs a file that may leave any schema. So that it excuses no earlier file, those are judged first.
func (r *run) takeHandMade(ctx context.Context, s step, result *Result) error {
	if err := r.catchUp(ctx); err != nil {
		return err
	}
	if earlier := (&Result{Subject: "schema before " + string(s.name)}); r.unchecked {
		if err := r.compareSchema(ctx, earlier); err != nil {
			return err
		}
		if len(earlier.Failed) > 0 {
			r.report(earlier)
		}
	}
	if r.at, r.handMade, r.unchecked = s.last, true, false; s.record != nil {
		r.state = r.state.Apply(s.record.Delta)
	} else {
		result.uncheck("its values and its way down: it was written by hand, and has no plan")
	}
	if err := r.catchUp(ctx); err != nil {
		return err
	}
	result.check("up: it runs on a new database")
	d, err := r.deviation(ctx)
	r.excused = excuse(d)
	return err
}

func (r *run) catchUp(ctx context.Context) error {
	if r.applied == r.at {
		return nil
	}
	r.applied = r.at
	if err := r.up(ctx, r.server.url, r.at); err != nil {
		return fmt.Errorf("the migrations do not run on a new database: %w", err)
	}
	return nil
}

func (r *run) target(url string, to ledger.Version) deploy.Target {
	settings := deploy.DefaultSettings()
	// Small batches make a Go step cross their borders.
	settings.To, settings.Contract, settings.Force, settings.BatchSize = cmp.Or(string(to), "0"), true, true, 3
	return deploy.Target{URL: tuned(url), Dir: r.Dir, Settings: settings, Progress: func(migrate.Event) {}, Output: io.Discard}
}

// up builds the user's package only once a Go step has rows to handle.
func (r *run) up(ctx context.Context, url string, to ledger.Version) error {
	target := r.target(url, to)
	err := target.ApplySQL(ctx)
	if stop, ok := errors.AsType[interface {
		error
		SQLState() string
	}](err); ok && stop.SQLState() == migrate.CodeUnprocessed {
		return target.Apply(ctx)
	}
	return err
}

func (r *run) down(ctx context.Context, url string, to ledger.Version) error {
	return r.target(url, to).Down(ctx)
}

// brokenGo reports an error that no rows would avoid.
func brokenGo(err error) bool {
	return strings.Contains(err.Error(), "cannot be built") || strings.Contains(err.Error(), gen.Unwritten)
}

// identifier also finds the names in strings and function bodies.
var identifier = regexp.MustCompile(`[\pL_][\pL\d_$]*`)
