package preflight

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"regexp"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/deploy"
	"github.com/lockstep-go/lockstep/internal/folder"
	"github.com/lockstep-go/lockstep/internal/inspect"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/migrate"
)

// Options are the arguments of the preflight command.
type Options struct {
	RevisionsSchema string
	AllowDrift      bool // report drift, but do not fail on it
}

// Checker asks any number of databases about one folder, one at a time.
type Checker struct {
	Options
	files   fs.FS
	lock    *ledger.Lock
	records []*ledger.Record
}

// New reads the migration folder at the root of files. Messages call it shown.
func New(files fs.FS, shown string, o Options) (*Checker, error) {
	f, err := folder.Read(files, shown)
	if err != nil {
		return nil, err
	}
	c := &Checker{Options: o, files: files}
	if c.lock, err = f.Sound(); err != nil {
		return nil, err
	}
	c.records, err = f.Records(f.Plans)
	return c, err
}

// Check asks one database. Whatever goes wrong is in the report, so that the others are asked too.
func (c *Checker) Check(ctx context.Context, url string) *Report {
	r := new(Report)
	if err := c.check(ctx, url, r); err != nil {
		r.Error = deploy.Redact(err.Error())
	}
	r.OK = r.Error == "" && r.Count(Failed)+r.Count(Broken) == 0 && (c.AllowDrift || !r.Drifted())
	return r
}

func (c *Checker) check(ctx context.Context, url string, r *Report) error {
	conn, err := deploy.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(context.WithoutCancel(ctx))
	r.Database = describe(conn.Config())
	list, err := migrate.Status(ctx, conn, migrate.Source{Files: c.files}, migrate.RevisionsSchema(c.RevisionsSchema))
	if err != nil {
		return err
	}
	at := c.locate(list, r)
	return inspect.ReadOnly(ctx, conn, func(tx pgx.Tx) error {
		if err := c.compare(ctx, tx, at, r); err != nil || at.next == nil {
			return err
		}
		r.Losses = at.next.Up.Losses
		if r.Guards, err = runGuards(ctx, tx, at.guards()); err != nil {
			return err
		}
		r.Locks, err = weigh(ctx, tx, at.next.Up)
		return err
	})
}

func describe(config *pgx.ConnConfig) string {
	name := net.JoinHostPort(config.Host, strconv.Itoa(int(config.Port))) + "/" + config.Database
	if path := config.RuntimeParams["search_path"]; path != "" {
		name += "?search_path=" + path
	}
	return name
}

// position is where a database stands among the plans.
type position struct {
	done int            // how many of them it has
	next *ledger.Record // whose guards can be asked; else nil
	// between says that its schema is that of no model.
	between bool
}

// guards returns those of the next plan. Once that has begun, the ones that look
// for strangers in the catalog would find its own triggers and columns, and cannot be asked.
func (at position) guards() []*planner.Guard {
	guards := slices.Clone(at.next.Up.Guards)
	for i, g := range guards {
		if at.between && at.next.Options.Online && readsCatalog.MatchString(g.Rows) {
			guards[i] = &planner.Guard{Statement: g.Statement, Problem: g.Problem}
		}
	}
	return guards
}

var readsCatalog = regexp.MustCompile(`FROM pg_(depend|attribute|constraint)\b`)

func (c *Checker) locate(list []migrate.Migration, r *Report) position {
	first := slices.IndexFunc(list, migrate.Migration.Outstanding)
	if first < 0 {
		ahead := len(list) > 0 && list[len(list)-1].State == migrate.Unknown
		if ahead {
			r.Notes = append(r.Notes, "The database is ahead of this folder, so drift was not checked.")
		}
		return position{done: len(c.records), between: ahead}
	}
	next := list[first]
	r.Next = next.File
	at := position{between: next.State == migrate.Partial}
	var own []string
	for i, record := range c.records {
		var files []string
		for _, name := range record.SQL() {
			files = append(files, name.SQL())
		}
		if stage := slices.Index(files, next.File); stage >= 0 {
			at.done, at.next, at.between, own = i, record, at.between || stage > 0, files
			break
		}
		if string(record.Name.Version()) < next.Version {
			at.done = i + 1
		}
	}
	for _, m := range list[first+1:] {
		if m.Outstanding() && !slices.Contains(own, m.File) {
			r.Later = append(r.Later, m.File)
		}
	}
	if at.next == nil {
		r.Notes = append(r.Notes, next.File+" was written by hand, so it has no guards and its locks are not known.")
	}
	if at.between {
		r.Notes = append(r.Notes, "The migration has begun, so drift was not checked.")
	}
	return at
}

// compare finds the drift from the model that the database should have by now.
func (c *Checker) compare(ctx context.Context, tx pgx.Tx, at position, r *Report) error {
	if at.between || c.lock == nil {
		return nil
	}
	var undo []ledger.Delta
	for _, record := range slices.Backward(c.records[at.done:]) {
		undo = append(undo, record.Reversed())
	}
	expected, err := schemaOf(c.lock.Apply(undo...))
	if err != nil {
		return err
	}
	db, err := inspect.Read(ctx, tx)
	if err != nil {
		return err
	}
	r.Drift = db.Compare(ctx, expected)
	if at.next == nil {
		return nil
	}
	if at.next.Adopts {
		return checkBaselined(db, at.next, r)
	}
	after, err := schemaOf(c.lock.Apply(undo[:len(undo)-1]...))
	if err != nil {
		return err
	}
	return checkRoom(after, r.Drift)
}

func schemaOf(s ledger.Snapshot) (*orm.Schema, error) {
	if err := ledger.Closed(s.Model()); err != nil {
		return nil, fmt.Errorf("the plans do not lead to the lock (%w); run \"lockstep check\"", err)
	}
	return orm.Map(orm.AsStored(s.Model()))
}

func checkBaselined(db *inspect.Database, adoption *ledger.Record, r *Report) error {
	for _, c := range adoption.After.Classes {
		if adoption.Previous == "" && db.Table(c.Table) != nil {
			r.Drift = nil
			return errors.New(r.Next + " describes an existing database, and this one has its tables; mark it with \"lockstep baseline\"")
		}
	}
	return nil
}
