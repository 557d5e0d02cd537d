package verify

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/inspect"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// trial is one plan, tried on rows.
type trial struct {
	*run
	*Result
	record   *ledger.Record
	previous ledger.Version // of the file before the plan's first
	change   *templates.Change
	options  planner.Options
	forecast *planner.Forecast
	filled   []*model.Hierarchy
	old, new []*orm.Table // those that are looked at

	url  string
	conn *pgx.Conn
	// schema and rows are from before the migration.
	schema catalog.Snapshot
	rows   map[string]contents
}

// errRefused says that a step whose demands cannot be known beforehand has refused the rows.
var errRefused = errors.New("the migration refuses the generated rows")

// try fills in result. The error is for a trial that could not be held.
func (r *run) try(ctx context.Context, s step, result *Result) error {
	t := &trial{run: r, Result: result, record: s.record, previous: s.previous, options: planner.Options{Version: string(s.record.Name.Version())}}
	if err := t.prepare(); err != nil {
		t.uncheck("its values, as the plan cannot be followed: %v", err)
		return nil
	}
	// Where Go code refuses the awkward rows, it may yet take the plain ones.
	var err error
	for _, count := range []int{worlds, aligned} {
		before := *result
		err = r.server.withCopy(ctx, s.previous, func(url string) error { return t.hold(ctx, url, count) })
		if !errors.Is(err, errRefused) {
			return err
		}
		*result = before
		if count == worlds {
			t.uncheck("NULLs, Unicode and repeats, as %v", err)
		}
	}
	t.Unchecked = t.Unchecked[:len(t.Unchecked)-1]
	t.uncheck("its values, as %v", err)
	return nil
}

func (t *trial) prepare() (err error) {
	before, after := orm.AsStored(t.state.Model()), orm.AsStored(t.state.Apply(t.record.Delta).Model())
	if t.change, err = templates.Build(before, after, t.record.Statements()); err != nil {
		return err
	}
	if t.forecast, err = planner.Foresee(t.change.Up, t.options); err != nil {
		return err
	}
	names, text := map[string]bool{}, ""
	for _, name := range t.record.SQL() {
		up, _ := t.folder.ReadFile(name.SQL())
		down, _ := t.folder.ReadFile(name.Down())
		text += string(up)
		for _, word := range append(sqltext.Names(string(up)+string(down)), identifier.FindAllString(string(up)+string(down), -1)...) {
			names[word] = true
		}
	}
	t.checkGuardsStand(text)
	t.filled = concerned(t.forecast.Old, t.record.Before.Classes, names)
	t.old = tablesOf(t.forecast.Old, t.filled)
	for _, table := range t.old {
		names[table.Name] = true
	}
	t.new = tablesOf(t.forecast.New, concerned(t.forecast.New, t.record.After.Classes, names))
	return nil
}

// checkGuardsStand looks for the guards in files that were edited, since rows that meet a guard cannot show that it is gone.
func (t *trial) checkGuardsStand(text string) {
	if !slices.ContainsFunc(t.record.Files, func(f ledger.File) bool {
		data, _ := t.folder.ReadFile(f.Path)
		return slices.Contains(t.record.SQL(), ledger.Name(strings.TrimSuffix(f.Path, ".sql"))) && f.Digest != t.record.Digest(data)
	}) {
		return
	}
	t.uncheck("that its guards still stop what they should: it was edited by hand")
	if t.record.Options.Online { // its record also has the guards of the same change in one transaction
		return
	}
	for _, g := range t.record.Up.Guards {
		if literal := sqltext.Literal("lockstep: " + g.Statement + ": " + g.Problem); !strings.Contains(text, literal[strings.IndexByte(literal, '\'')+1:len(literal)-1]) {
			t.fail("the guard of %s against %s is gone", g.Statement, g.Problem)
		}
	}
}

func (t *trial) hold(ctx context.Context, url string, count int) (err error) {
	if t.conn, err = connect(ctx, url); err != nil {
		return err
	}
	defer t.conn.Close(context.WithoutCancel(ctx))
	t.url = url
	if err := t.fill(ctx, count); err != nil {
		return err
	}
	if t.schema, err = catalog.Schema(ctx, t.conn); err != nil {
		return err
	}
	if t.rows, err = read(ctx, t.conn, t.old); err != nil {
		return err
	}
	expected, err := expect(ctx, t.conn, t.forecast, t.new)
	if err != nil {
		t.uncheck("its values: %v", err)
	}
	files := t.record.SQL()
	if err := t.up(ctx, url, files[len(files)-1].Version()); err != nil {
		return t.stopped(ctx, err)
	}
	failures := len(t.Failed)
	if expected != nil {
		t.follow(ctx, expected)
	}
	t.checkSequences(ctx, "", t.new)
	if len(t.Failed) > failures {
		return ctx.Err()
	}
	return t.undo(ctx)
}

// stopped judges an error of the way up.
func (t *trial) stopped(ctx context.Context, err error) error {
	calls := slices.ContainsFunc(t.record.Statements(), func(s statement.Statement) bool { return s.Func != "" || s.Mapping.Func != "" })
	unforeseen := calls || len(t.change.Up.Before)+len(t.change.Up.After) > 0 ||
		slices.ContainsFunc(t.record.Up.Guards, func(g *planner.Guard) bool { return g.Preflight == "" && strings.Contains(err.Error(), g.Problem) })
	if unforeseen && !brokenGo(err) {
		return fmt.Errorf("%w (%w)", errRefused, err)
	}
	t.fail("it stops on rows that meet its guards: %v", err)
	return ctx.Err()
}

func (t *trial) demands() (demands []demand) {
	for _, g := range t.record.Up.Guards {
		if g.Preflight != "" {
			demands = append(demands, demand{g.Preflight, g.Statement + ": " + g.Problem})
		}
	}
	// The author's expressions may raise errors that no guard looks for.
	about := ""
	for _, s := range t.record.Statements() {
		if len(s.Using) > 0 || s.Mapping.Kind != "" {
			about += s.String() + " "
		}
	}
	for _, table := range t.new {
		if sql, _ := t.forecast.Rows(table); sql != "" && about != "" && len(t.forecast.Prelude) == 0 {
			demands = append(demands, demand{sql, about})
		}
	}
	return demands
}

func (t *trial) fill(ctx context.Context, count int) error {
	if len(t.old) == 0 {
		return nil
	}
	db := new(inspect.Database)
	if t.handMade {
		if err := inspect.ReadOnly(ctx, t.conn, func(tx pgx.Tx) (err error) { db, err = inspect.Read(ctx, tx); return err }); err != nil {
			return err
		}
	}
	f, err := fill(ctx, t.conn, newLayout(t.forecast.Old, t.filled, db), t.demands(), count)
	if err != nil {
		return fmt.Errorf("generating rows: %w", err)
	}
	if len(f.accepted) == 0 {
		t.uncheck("it on rows, as none could be generated (%s)", f.refusal)
	} else if absent := f.absent(); len(absent) > 0 {
		t.uncheck("it on %s, as no generated value met the constraints and guards", strings.Join(absent, ", "))
	}
	return nil
}
