package chains

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/diff"
	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/templates"
)

// way is how a migration is run.
type way string

const (
	blocking way = "blocking"
	batched  way = "batched" // generate --data go
	online   way = "online"
)

// stage is one of the files of a batched or an online migration.
type stage struct {
	backfills []planner.Backfill // run before it
	up, down  *planner.Plan
	// concurrent files run outside a transaction. The old version must work until one that is final.
	concurrent, final bool
}

// stages returns none for a change that the trial's way leaves to one blocking file.
func (t *trial) stages(change *templates.Change, o planner.Options) (stages []stage, err error) {
	switch t.way {
	case batched:
		s, err := planner.InStages(change, o, true)
		if err != nil || len(s.Backfills) == 0 {
			return nil, err
		}
		return []stage{{up: s.Expand, down: s.UndoExpand}, {backfills: s.Backfills, up: s.Contract, down: s.UndoContract, final: true}}, nil
	case online:
		result, err := diff.Infer(t.ctx, diff.Input{Old: change.Up.Old, New: change.Up.New, Given: change.Statements, Online: true})
		if err != nil || len(result.Questions) > 0 { // for the way back of a conversion
			return nil, nil
		}
		parts, err := planner.Online(change, o)
		if _, refused := errors.AsType[model.Problems](err); refused {
			return nil, nil
		}
		return each(parts, func(p planner.Part) stage {
			return stage{p.Backfills, p.Up, p.Down, p.Role == planner.Index, p.Held}
		}), err
	}
	return nil, nil
}

// undo returns the way down from the end of the stages.
func undo(stages []stage) *planner.Plan {
	plan := &planner.Plan{}
	for _, s := range slices.Backward(stages) {
		plan.Steps, plan.Irreversible = append(plan.Steps, s.down.Steps...), append(plan.Irreversible, s.down.Irreversible...)
	}
	return plan
}

// applyStages is apply for several files. After a refusal, undoing those that ran must leave the database as it was.
func (t *trial) applyStages(m *migration, stages []stage) (applied bool, err error) {
	t.sql = ""
	for i, s := range stages {
		err := t.backfill(s.backfills)
		if err == nil && s.final && !slices.ContainsFunc(stages[:i], func(s stage) bool { return s.final }) {
			if _, err := t.compare("the old version sees its objects", t.store, t.filled(m)); err != nil {
				return false, err
			}
		}
		if err == nil {
			err = t.runFile(s)
		}
		switch {
		case err == nil:
		case !guarded(err):
			return false, broken("only a guard stops a migration", err)
		case len(m.refusals) == 0:
			return false, broken("no needless refusal", err)
		default:
			return false, t.retreat(m, stages[:i])
		}
	}
	if len(m.refusals) > 0 {
		return false, broken("a refusal is due", m.refusals[0])
	}
	for _, o := range m.new.objects { // an online extraction takes fresh keys
		o.fresh = o.fresh || t.way == online && m.old.object(o.id) == nil
	}
	return true, nil
}

func (t *trial) runFile(s stage) error {
	t.sql += "-- file\n" + script(s.up)
	if !s.concurrent {
		return t.exec("SET LOCAL lockstep.contract = on;\n" + script(s.up))
	}
	for _, step := range s.up.Steps {
		if err := t.exec(step.SQL); err != nil {
			return err
		}
	}
	return nil
}

// filled returns the fields whose NULLs an online backfill may replace in place.
func (t *trial) filled(m *migration) map[fieldID]bool {
	fields := map[fieldID]bool{}
	for _, f := range m.old.fields {
		fields[f.id] = t.way == online && !f.required && m.blurred[f.id] && m.new.field(f.id) != nil
	}
	return fields
}

// checkUndone compares schemas after a way down. An enum value that was added online stays.
func (t *trial) checkUndone(promise string, want catalog.Snapshot) error {
	got, err := t.schema()
	if t.way == online {
		other := func(o catalog.Object) bool { return o.Kind != catalog.Enum }
		want, got = where(want, other), where(got, other)
	}
	return t.checkSchema(promise, want, got, err)
}

func (t *trial) retreat(m *migration, done []stage) error {
	t.ended = t.way == online // the database may keep filled values and enum values
	t.sql += "-- down\n" + script(undo(done))
	if err := t.exec(script(undo(done))); err != nil {
		return broken("down runs before contract", err)
	}
	err := t.checkUndone("down before contract restores the schema", t.snapshot)
	if err == nil {
		_, err = t.compare("a refusal changes nothing", t.store, t.filled(m))
	}
	return err
}

// backfill does what the generated Go does, with a page for each key.
func (t *trial) backfill(steps []planner.Backfill) error {
	for _, b := range steps {
		t.sql += fmt.Sprintf("-- backfill %v\n%s\n", b.Touch, strings.Join(slices.Concat(b.Before, b.Statements, b.After), ";\n"))
		for _, table := range b.Touch {
			if err := t.exec("SET LOCAL lockstep.backfill = on; UPDATE " + quoted(table) + " SET lockstep_synced = true WHERE lockstep_synced IS NULL"); err != nil {
				return err
			}
		}
		if b.Keys == "" {
			continue
		}
		if err := t.exec(strings.Join(b.Before, ";\n")); err != nil {
			return err
		}
		keys, err := t.conn.PgConn().Exec(t.ctx, b.Keys).ReadAll()
		if err != nil {
			return err
		}
		for _, key := range keys[0].Rows {
			if err := t.page(b.Statements, slices.Concat(key, key)); err != nil {
				return err
			}
		}
		if err := t.exec(strings.Join(b.After, ";\n")); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) page(statements []string, bounds [][]byte) error {
	return pgx.BeginFunc(t.ctx, t.conn, func(pgx.Tx) error {
		for _, sql := range statements {
			arguments := bounds
			if !strings.Contains(sql, "$1") {
				arguments = nil
			}
			if _, err := t.conn.PgConn().ExecParams(t.ctx, sql, arguments, nil, nil, nil).Close(); err != nil {
				return err
			}
		}
		return nil
	})
}
