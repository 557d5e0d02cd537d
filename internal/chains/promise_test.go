package chains

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/planner"
)

// guarded reports whether err is a guard's refusal, with its count, and no raw error of PostgreSQL's.
func guarded(err error) bool {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	if !ok || !strings.HasPrefix(failure.Code, "23") {
		return false
	}
	parsed, ok := planner.ParseFailure(failure.Message)
	return ok && parsed.Count > 0
}

// apply runs the way up, which must stop if and only if the reference does.
func (t *trial) apply(m *migration, up *planner.Plan) (applied bool, err error) {
	t.sql = script(up)
	foreseen := t.preflight(up)
	if foreseen != nil && !guarded(foreseen) {
		return false, broken("preflight runs", foreseen)
	}
	err = t.exec(t.sql)
	switch {
	case err != nil && !guarded(err):
		return false, broken("only a guard stops a migration", err)
	case err != nil && len(m.refusals) == 0:
		return false, broken("no needless refusal", err)
	case err == nil && len(m.refusals) > 0:
		return false, broken("a refusal is due", m.refusals[0])
	case (err == nil) != (foreseen == nil):
		return false, broken("preflight agrees with the migration", fmt.Sprintf("preflight: %v; migration: %v", foreseen, err))
	case err != nil:
		_, err = t.compare("a refusal changes nothing", t.store, nil)
	}
	return len(m.refusals) == 0, err
}

// preflight returns the error of the first guard that foresees one.
func (t *trial) preflight(up *planner.Plan) error {
	checks := where(each(up.Guards(), func(g *planner.Guard) string { return g.Preflight }), func(sql string) bool { return sql != "" })
	if len(checks) == 0 {
		return nil
	}
	return t.tentatively("READ ONLY", func() error { return t.exec(strings.Join(checks, ";\n")) })
}

func (t *trial) compare(promise string, want store, ignored map[fieldID]bool) (*world, error) {
	got, err := want.read(t.ctx, t.conn)
	if err != nil {
		return nil, broken(promise, err)
	}
	if d := difference(want.world, got, ignored); d != "" {
		return nil, broken(promise, "\n"+d)
	}
	return got, nil
}

// checkArrival checks the migrated database, and adopts the keys that it chose.
func (t *trial) checkArrival(next store) (err error) {
	if next.world, err = t.compare("the objects arrive", next, nil); err != nil {
		return err
	}
	t.store = next
	if err := t.checkSequences(next); err != nil {
		return err
	}
	if t.snapshot, err = t.schema(); err != nil {
		return err
	}
	return errors.Join(t.checkFresh(), t.checkRest())
}

func (t *trial) checkSequences(s store) error {
	for _, n := range where(s.numberings(), func(n numbering) bool { return n.greatest > 0 }) {
		results, err := t.conn.PgConn().Exec(t.ctx, "SELECT last_value + is_called::int FROM "+quoted(n.sequence)).ReadAll()
		if err != nil {
			return broken("a sequence is past its keys", err)
		}
		if next := atom(results[0].Rows[0][0]).int(); next <= n.greatest {
			return broken("a sequence is past its keys", fmt.Sprintf("%s gives %d, and %d is taken", n.sequence, next, n.greatest))
		}
	}
	return nil
}

func (t *trial) checkSchema(promise string, want catalog.Snapshot, got catalog.Snapshot, err error) error {
	if d := catalog.Compare(want, got); err == nil && !d.Empty() {
		return broken(promise, d)
	}
	return err
}

func (t *trial) checkFresh() error {
	plan, err := planner.Schema(t.store.schema.Model)
	if err != nil {
		return broken("a model has a schema", err)
	}
	return t.empty.tentatively("", func() error {
		if err := t.empty.exec(script(plan)); err != nil {
			return broken("a model has a schema", err)
		}
		fresh, err := t.empty.schema()
		return t.checkSchema("the schema is a fresh one's", fresh, t.snapshot, err)
	})
}

// checkRest plans from the model to a second reading of the same source.
func (t *trial) checkRest() error {
	story := t.story
	defer func() { t.story = story }()
	again, err := t.analyze(t.store.world)
	if err != nil {
		return err
	}
	change, err := t.explain(t.store.schema.Model, again.schema.Model, nil)
	if err != nil {
		return err
	}
	plan, err := planner.Up(change, planner.Options{Version: "20400101000000"})
	if err != nil {
		return broken("an unchanged model needs no step", err)
	}
	if len(plan.Steps) > 0 {
		return broken("an unchanged model needs no step", script(plan))
	}
	return nil
}

// checkDown goes down and rolls that back. If the way up lost nothing, down
// must restore everything; otherwise it may refuse, or must restore the rest.
func (t *trial) checkDown(m *migration, down *planner.Plan, before store, snapshot catalog.Snapshot) error {
	lost := m.vague || slices.ContainsFunc(m.old.fields, func(f *field) bool { return m.blurred[f.id] })
	t.sql += "-- down\n" + script(down)
	return t.tentatively("", func() error {
		err := t.exec(script(down) + "SET CONSTRAINTS ALL IMMEDIATE")
		switch {
		case err != nil && len(down.Irreversible) > 0 && (lost || m.oneWay):
			t.tally["down is declared irreversible"]++
			return nil
		case lost && guarded(err):
			t.tally["down stops at a guard, after a loss"]++
			return nil
		case err != nil:
			return broken("down runs", err)
		}
		if err = t.checkUndone("down restores the schema", snapshot); err != nil || m.vague {
			t.tally["down restores the schema, after objects were lost"]++
			return err
		}
		t.tally["down restores "+when(lost, "all but the lost fields")+when(!lost, "everything")]++
		return t.checkRestored(m, before)
	})
}

func (t *trial) checkRestored(m *migration, before store) (err error) {
	before.world = before.clone()
	for c := range m.rekeyed {
		for _, o := range before.instances(c) {
			o.fresh = true
		}
	}
	if before.world, err = t.compare("down restores the objects", before, m.blurred); err != nil {
		return err
	}
	return t.checkSequences(before)
}
