package chains

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lockstep-go/lockstep/analyzer"
	"github.com/lockstep-go/lockstep/diff"
	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// fault is a broken promise.
type fault struct{ promise, detail string }

func (f *fault) Error() string { return f.promise + ": " + f.detail }

func broken(promise string, detail any) error { return &fault{promise, fmt.Sprint(detail)} }

// trial is one chain on one database.
type trial struct {
	database
	empty database
	dir   string // of a Go module
	way   way
	tally tally

	store    store
	snapshot catalog.Snapshot
	version  int
	ended    bool   // the chain cannot go on
	story    string // the migration under way, for the reader of a failure
	sql      string
}

func (t *trial) run(d dice) error {
	if err := t.begin(newWorld(d)); err != nil {
		return err
	}
	for left := 1 + d.below(5); left > 0 && !t.ended; {
		size := min(left, oneOf(d, 1, 1, 2, 3, 4))
		left -= size
		if err := t.migrate(drawMigration(d, t.store.world, size)); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) begin(w *world) (err error) {
	t.story = w.source() + w.listing()
	if t.store, err = t.analyze(w); err != nil {
		return err
	}
	plan, err := planner.Schema(t.store.schema.Model)
	if err != nil {
		return broken("a model has a schema", err)
	}
	t.sql = script(plan) + t.store.insertion()
	if err := t.exec(wipe + t.sql); err != nil {
		return broken("the schema takes the model's objects", err)
	}
	t.snapshot, err = t.schema()
	return err
}

func (t *trial) analyze(w *world) (store, error) {
	if err := os.WriteFile(filepath.Join(t.dir, "model.go"), []byte(w.source()), 0o600); err != nil {
		return store{}, err
	}
	m, err := analyzer.Load(t.ctx, analyzer.Options{Root: t.dir})
	if err != nil {
		return store{}, broken("the model is accepted", err)
	}
	schema, err := orm.Map(m)
	if err != nil {
		return store{}, broken("the model is accepted", err)
	}
	return store{w, schema}, nil
}

func (t *trial) explain(old, new *model.Model, lines []string) (*templates.Change, error) {
	given, err := statement.ParseFile("statements", strings.Join(lines, "\n"))
	if err != nil {
		return nil, err
	}
	result, err := diff.Infer(t.ctx, diff.Input{Old: old, New: new, Given: given})
	if err != nil {
		return nil, broken("the statements are accepted", err)
	}
	if len(result.Questions) > 0 {
		return nil, broken("nothing is left to ask", result.Questions[0].Text)
	}
	t.story += fmt.Sprintln("\n-- as understood --\n", result.Statements())
	change, err := templates.Build(old, new, result.Statements())
	if err != nil {
		return nil, broken("the statements are accepted", err)
	}
	return change, nil
}

func (t *trial) migrate(m *migration) error {
	t.story = fmt.Sprintf("%s\n-- old --\n%s-- objects --\n%s\n-- new --\n%s-- statements --\n%s\n-- refusals: %q",
		strings.Join(m.ops, ", "), m.old.source(), m.old.listing(), m.new.source(), strings.Join(m.statements(), "\n"), m.refusals)
	next, err := t.analyze(m.new)
	if err != nil {
		return err
	}
	change, err := t.explain(t.store.schema.Model, next.schema.Model, m.statements())
	if err != nil {
		return err
	}
	t.version++
	options := planner.Options{Version: fmt.Sprint(20300101000000 + t.version)}
	up, err := planner.Up(change, options)
	if err != nil {
		return broken("the change is planned", err)
	}
	down, err := planner.Down(change, options)
	if err != nil {
		return broken("the way down is planned", err)
	}
	stages, err := t.stages(change, options)
	if err != nil {
		return broken("the change is planned in stages", err)
	}
	var applied bool
	if len(stages) > 0 {
		t.tally["migrations run "+string(t.way)]++
		applied, err = t.applyStages(m, stages)
		down = undo(stages)
	} else {
		applied, err = t.apply(m, up)
	}
	if t.tally.count(m); err != nil || !applied {
		return err
	}
	before, snapshot := t.store, t.snapshot
	if err := t.checkArrival(next); err != nil {
		return err
	}
	return t.checkDown(m, down, before, snapshot)
}

func script(p *planner.Plan) string {
	return strings.Join(each(p.Steps, func(s planner.Step) string { return s.SQL + ";\n" }), "")
}
