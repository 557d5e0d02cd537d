package planner

import (
	"errors"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/templates"
)

// Options are what a plan depends on beside its change.
type Options struct {
	// Version is the migration's stamp. It is in the names of the lockstep_ tables that outlive it.
	Version string
}

// Up plans the migration of a change.
func Up(c *templates.Change, o Options) (*Plan, error) {
	p, err := newPlanner(c.Up, o)
	if err != nil {
		return nil, err
	}
	plan, err := p.run()
	if err == nil && len(plan.Steps) > 0 {
		plan.Irreversible = c.Down.Irreversible
	}
	return plan, err
}

// Down plans the way back.
func Down(c *templates.Change, o Options) (*Plan, error) {
	if reasons := c.Down.Irreversible; len(reasons) > 0 {
		return irreversible(reasons), nil
	}
	p, err := newPlanner(c.Down, o)
	if err != nil {
		return nil, err
	}
	for _, r := range c.Up.Records {
		if !r.Temporary {
			p.leftovers = append(p.leftovers, p.recordName(r))
		}
	}
	plan, err := p.run()
	if problems, ok := errors.AsType[model.Problems](err); ok {
		return irreversible([]string{"The way back cannot be planned: " + problems[0].Message + "."}), nil
	}
	return plan, err
}

// Schema plans the creation of a model in an empty database.
func Schema(m *model.Model) (*Plan, error) {
	s, err := orm.Map(orm.AsStored(m))
	if err != nil {
		return nil, err
	}
	plan := &Plan{}
	for _, sql := range ddl.CreateSchema(s) {
		plan.Steps = append(plan.Steps, Step{Phase: Create, SQL: sql})
	}
	return plan, nil
}

func irreversible(reasons []string) *Plan {
	message := sqltext.Literal("lockstep: this migration is irreversible. " + strings.Join(reasons, " ") + " Restore a backup, or write the way back by hand.")
	body := " BEGIN RAISE EXCEPTION USING ERRCODE = 'feature_not_supported', MESSAGE = " + message + "; END "
	return &Plan{Irreversible: reasons, Steps: []Step{{Phase: Precondition, SQL: "DO " + sqltext.Dollar("stop", body)}}}
}

type planner struct {
	Options
	l        *lineage.Lineage
	old, new *orm.Schema
	plan     Plan
	steps    [Constrain + 1][]Step
	problems model.Problems
	stages   *stages // nil unless Go steps may take part

	origins, outflows map[*model.Hierarchy][]*lineage.Origin // by new and by old hierarchy
	uses              map[model.Field][]use                  // by the old field that they carry
	extents           map[*model.Class]classSet
	coverages         map[originClass]*coverage
	unchanged         map[*model.Hierarchy]bool

	tables    []*table
	tableOf   map[*orm.Table]*table // by new table
	continued map[*orm.Table]*table // by old table
	enums     []*enum
	enumIndex map[*model.Enum]*enum               // by old and by new enum
	survivors map[*orm.Constraint]*orm.Constraint // old to new, and new to old
	staying   map[string]bool                     // rules and views, by name
	sequences map[*orm.Sequence]*orm.Sequence     // likewise, those that tables share
	advances  []advance

	oldNames   map[string]bool         // of everything in the old schema
	oldTables  map[string]*orm.Table   // by name
	dependents map[*orm.Table][]string // names of the old constraints, triggers and views on a table
	exclusive  map[*orm.Table]bool     // old tables that are altered or dropped
	shared     map[*orm.Table]bool     // old tables that must not change meanwhile
	readByUser map[*orm.Table]bool     // old tables that a subquery of the user names

	scratch   []*scratch
	keyMaps   map[*lineage.Origin]*scratch
	rosters   map[*lineage.Record]*scratch
	groups    map[*lineage.Group]*scratch
	pairings  []pairing
	mappings  []*lineage.Mapping
	leftovers []string // tables of ours to drop at the end
	swept     int      // how many of them have been dropped early
	guarded   map[string]bool
	lost      map[model.Field]bool  // old fields whose values may be lost
	destroyed map[*model.Class]bool // old classes whose instances may be
	zoned     bool                  // a cast depends on the time zone
	scripted  bool                  // the author's SQL has run, so what follows cannot be asked in advance
	unasked   bool                  // a loss has no query
}

func newPlanner(l *lineage.Lineage, o Options) (*planner, error) {
	new, err := orm.Map(l.New)
	if err != nil {
		return nil, err
	}
	old, err := orm.Map(l.Old)
	if err != nil {
		return nil, err
	}
	p := &planner{
		Options: o, l: l, old: old, new: new,
		origins: map[*model.Hierarchy][]*lineage.Origin{}, outflows: map[*model.Hierarchy][]*lineage.Origin{},
		uses: map[model.Field][]use{}, extents: map[*model.Class]classSet{}, coverages: map[originClass]*coverage{},
		tableOf: map[*orm.Table]*table{}, continued: map[*orm.Table]*table{},
		survivors: map[*orm.Constraint]*orm.Constraint{}, sequences: map[*orm.Sequence]*orm.Sequence{},
		exclusive: map[*orm.Table]bool{}, readByUser: map[*orm.Table]bool{}, shared: map[*orm.Table]bool{},
		keyMaps: map[*lineage.Origin]*scratch{}, rosters: map[*lineage.Record]*scratch{}, groups: map[*lineage.Group]*scratch{},
		guarded: map[string]bool{}, unchanged: map[*model.Hierarchy]bool{}, lost: map[model.Field]bool{}, destroyed: map[*model.Class]bool{},
	}
	for _, origin := range l.Origins {
		p.origins[origin.To], p.outflows[origin.From] = append(p.origins[origin.To], origin), append(p.outflows[origin.From], origin)
	}
	p.eachValue(func(g model.Field, v *lineage.Value) {
		for _, f := range v.Carries {
			p.uses[f] = append(p.uses[f], use{g, v})
		}
	})
	p.indexNames()
	return p, nil
}

// use is a value and the new field that it is for.
type use struct {
	field model.Field
	*lineage.Value
}

// eachValue visits the lineage's values in the order of the new model.
func (p *planner) eachValue(visit func(model.Field, *lineage.Value)) {
	for _, c := range p.l.New.Classes {
		for _, g := range c.Fields() {
			for _, v := range p.l.Values[g] {
				visit(g, v)
			}
		}
	}
}

func (p *planner) run() (*Plan, error) {
	p.planEnums()
	p.prelude()
	p.guardSources()
	p.makeRecords()
	p.guardLosses()
	p.guardSets()
	p.guardTargets()
	p.planTables()
	p.matchSequences()
	p.matchConstraints()
	p.planBulk()
	p.matchRules()
	if err := p.problems.Err(); err != nil {
		return nil, err
	}
	p.guardForeignObjects()
	p.clear()
	p.create()
	p.planBatches()
	p.archive()
	p.copy()
	p.drop()
	p.reshape()
	p.restore()
	p.guardConstraints()
	p.constrain()
	p.postlude()
	p.stage()
	p.dropLeftovers(Constrain)
	p.lock()
	return p.finish(), p.problems.Err()
}

func (p *planner) finish() *Plan {
	plan := &p.plan
	plan.Steps = slices.Concat(p.steps[:]...)
	if p.unasked {
		plan.LossQueries = nil
	}
	if len(plan.Steps) > 0 {
		plan.Notes = append(slices.Clone(p.l.Notes), plan.Notes...)
		p.describeFlows()
	}
	return plan
}

func (p *planner) add(phase Phase, sql ...string) {
	for _, s := range sql {
		p.steps[phase] = append(p.steps[phase], Step{Phase: phase, SQL: s})
	}
}

// explain adds a step with a comment.
func (p *planner) explain(phase Phase, comment, sql string) {
	p.steps[phase] = append(p.steps[phase], Step{Phase: phase, Comment: comment, SQL: sql})
}

// harmless adds a step that looks destructive and is not.
func (p *planner) harmless(phase Phase, sql string) {
	p.steps[phase] = append(p.steps[phase], Step{Phase: phase, SQL: sql, Harmless: true})
}

// refuse reports what the lineage asks and the schemas cannot do.
func (p *planner) refuse(c *lineage.Cause, reason string) {
	p.problems.Add(model.Position{}, "%s: %s", c.Statement, reason)
}

func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
