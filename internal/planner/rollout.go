package planner

import (
	"cmp"
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/online"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/templates"
)

// Role is the part that a file plays in an online migration.
type Role string

// The roles, in the order of their files. A migration has only those that it needs.
const (
	Expand   Role = "expand"   // the new structure and the triggers
	Index    Role = "index"    // concurrent builds, outside a transaction
	Enforce  Role = "enforce"  // constraints that the old version could break, NOT VALID
	Contract Role = "contract" // validation, and the removal of the old structure
)

// Part is one file of an online migration, and the file that undoes it.
type Part struct {
	Role     Role
	Up, Down *Plan
	// Held parts wait until the old version of the application is gone.
	Held bool
	// Backfills run before it.
	Backfills []Backfill
}

// Online plans a change so that the old and the new version of an application
// can both use the database in the middle of it. The error lists the statements
// that cannot run so, each with the lock that it would take.
func Online(c *templates.Change, o Options) ([]Part, error) {
	r, err := newRollout(c, o)
	if err != nil {
		return nil, err
	}
	if r.screen(); len(r.obstacles) == 0 {
		if r.blocking, err = Up(c, o); err != nil || len(r.blocking.Steps) == 0 {
			return nil, err
		}
		r.analyze()
	}
	if len(r.obstacles) > 0 {
		return nil, r.refusal()
	}
	return r.parts()
}

// rollout is a planner whose tables stand in both forms at once for a while.
// Its own steps are those of the contract, which is an ordinary migration with
// nothing left to copy.
type rollout struct {
	*planner
	change   *templates.Change
	blocking *Plan // the same change in one transaction
	// up and down say how each version's columns follow from the other's.
	up, down direction

	bridges []online.Bridge
	sync    *online.Sync
	// aliases stand in for renamed columns until contract.
	aliases map[*column]*online.Column
	// initials are the values that added columns have in the rows that are there.
	initials map[*online.Column]string
	// fed are the columns that some bridge writes, and read those that it carries away.
	fed  map[*online.Column]*online.Flow
	read map[*online.Column]*online.Flow
	// linked are the old fields whose arrival a link or a fan checks.
	linked map[model.Field]bool
	// made are the tables whose rows a bridge makes, and lookups the columns that it finds them by.
	made    map[*online.Table]bool
	lookups map[*online.Table]*online.Column
	// relaxed are the old constraints that go at expand, and loose each old table as it is from then on.
	relaxed map[*orm.Constraint]bool
	loose   map[*orm.Table]*orm.Table

	obstacles []obstacle
}

func newRollout(c *templates.Change, o Options) (*rollout, error) {
	up, err := newPlanner(c.Up, o)
	if err != nil {
		return nil, err
	}
	down, err := newPlanner(c.Down, o)
	if err != nil {
		return nil, err
	}
	old, new := version{}, version{}
	return &rollout{
		planner: up, change: c, up: direction{up, old, new}, down: direction{down, new, old},
		aliases: map[*column]*online.Column{}, initials: map[*online.Column]string{},
		fed: map[*online.Column]*online.Flow{}, read: map[*online.Column]*online.Flow{}, linked: map[model.Field]bool{},
		made: map[*online.Table]bool{}, lookups: map[*online.Table]*online.Column{},
		relaxed: map[*orm.Constraint]bool{}, loose: map[*orm.Table]*orm.Table{},
	}, nil
}

// analyze works out the schema between expand and contract, and the bridges in it.
func (r *rollout) analyze() {
	r.planEnums()
	r.planTables()
	r.matchSequences()
	r.down.planEnums()
	for m, e := range r.down.enumIndex {
		e.work = r.enumIndex[m].work
	}
	r.down.planTables()
	r.screenEnums()
	for _, t := range r.tables {
		r.screenTable(t)
	}
	if len(r.obstacles) > 0 {
		return
	}
	r.locate()
	for _, t := range r.tables { // first, as a link may read what a mirror writes
		r.mirrors(t)
	}
	for _, t := range r.tables {
		r.links(t)
	}
	if len(r.obstacles) > 0 {
		return
	}
	r.matchConstraints()
	r.matchRules()
	r.relax()
	r.sync = online.New(r.bridges, r.zoned || r.down.zoned)
}

// obstacle is a statement that cannot run online.
type obstacle struct{ statement, reason string }

func (r *rollout) obstruct(c *lineage.Cause, reason string) {
	if !slices.ContainsFunc(r.obstacles, func(o obstacle) bool { return o.statement == c.Statement }) {
		r.obstacles = append(r.obstacles, obstacle{c.Statement, reason})
	}
}

// screen finds what rules out an online migration whatever the tables are.
func (r *rollout) screen() {
	l := r.l
	for _, record := range l.Records {
		r.obstruct(record.Cause, "it renumbers or sorts rows, which triggers cannot keep up")
	}
	for _, a := range l.Archives {
		r.obstruct(a.Cause, "it copies its archive in one pass")
	}
	for _, s := range slices.Concat(l.Before, l.After) {
		r.obstruct(s.Cause, "nothing is known of what its SQL does")
	}
	for _, c := range l.Ensures {
		r.obstruct(c.Cause, "its condition can be checked only on the finished schema")
	}
	for _, o := range l.Origins {
		if o.Host != nil || o.Each.Exists() {
			r.obstruct(o.Cause, "it changes which rows there are")
		}
		if !o.Extracted && slices.ContainsFunc(r.outflows[o.From], func(other *lineage.Origin) bool { return other != o && !other.Extracted }) {
			for _, m := range o.Members {
				if cause := l.ClassCauses[m.New]; !implicit(cause) {
					r.obstruct(cause, "it makes separate objects of rows that were one")
				}
			}
		}
	}
	r.eachValue(func(_ model.Field, v *lineage.Value) {
		switch m := v.Mapping; {
		case v.Call != nil:
			r.obstruct(v.Cause, "a trigger cannot call a Go function")
		case m != nil && m.Kind != lineage.Nothing && (m.Kind != lineage.Path || len(m.Hops) != 1 || m.Hops[0].Field.Many || m.Where != "" || v.Only != nil):
			r.obstruct(v.Cause, "triggers can follow one to-one reference, in either direction, and no other mapping")
		}
	})
}

func (r *rollout) screenEnums() {
	for _, e := range r.enums {
		if e.old == nil || e.change == nil {
			continue
		}
		new := r.enumOf(e.change.New)
		unknown := func(label string) bool { return !slices.Contains(e.old.Labels, label) }
		renamed := func(label string) bool { return cmp.Or(e.change.Labels[label], label) != label }
		if slices.ContainsFunc(e.old.Labels, renamed) || new != nil && new != e && slices.ContainsFunc(new.new.Labels, unknown) {
			r.obstruct(e.change.Cause, "the two versions would need different values in one column")
		}
	}
}

func (r *rollout) screenTable(t *table) {
	extracted := t.Class != nil && len(r.new.ClassTables(r.l.New.Hierarchy(t.Class))) == 1 &&
		!slices.ContainsFunc(t.arrivals, func(b *branch) bool { return !b.origin.Extracted })
	switch {
	case t.loses():
		r.obstruct(r.vacatingCause(t.from, columnNames(t.from)), "it takes rows out of "+t.from.Name)
	case t.from != nil && t.gains(), t.Class != nil && t.gains() && !extracted:
		r.obstruct(r.tableCause(t), "it moves rows into "+t.Name)
	case (t.from == nil || t.from.Name != t.Name) && r.oldNames[t.Name]:
		r.obstruct(r.tableCause(t), "the two versions mean different things by the name "+t.Name)
	case t.from == nil && slices.ContainsFunc(t.Columns, r.awaitsSequence):
		r.obstruct(r.tableCause(t), "the sequence that numbers "+t.Name+" gets its name only at contract")
	}
}

// awaitsSequence reports whether a new column is numbered by a shared sequence that is being renamed.
func (r *rollout) awaitsSequence(c *orm.Column) bool {
	return slices.ContainsFunc(r.new.Sequences, func(s *orm.Sequence) bool {
		return s.Name == c.Sequence && r.sequences[s] != nil && r.sequences[s].Name != s.Name
	})
}

func (r *rollout) tableCause(t *table) *lineage.Cause {
	if t.Class == nil {
		return r.blame(orm.Subject{Fields: []model.Field{t.Field}})
	}
	return r.blame(orm.Subject{Class: t.Class})
}

func (r *rollout) columnCause(t *table, c *column) *lineage.Cause {
	if t.Class == nil {
		return r.tableCause(t)
	}
	s := orm.Subject{Class: t.Class, Fields: r.fieldsIn(r.new, t.Table, c.Column)}
	for _, m := range t.Marks {
		if cause := r.l.ClassCauses[m.Class]; m.Column == c.Name && !implicit(cause) {
			return cause
		}
	}
	return r.blame(s)
}

// refusal says why the change cannot run online, and what it would lock otherwise.
func (r *rollout) refusal() error {
	lock := "the tables that it changes"
	if s, err := InStages(r.change, r.Options, false); err == nil && len(s.Contract.Locks) > 0 {
		lock = commas(s.Contract.Locks)
	}
	positions := map[string]model.Position{}
	for _, s := range r.change.Statements {
		positions[s.String()] = s.Pos
	}
	var problems model.Problems
	for _, o := range r.obstacles {
		problems.Add(positions[o.statement], "%s cannot run online: %s. It would take an ACCESS EXCLUSIVE lock on %s, which blocks reads and writes "+
			"until it commits; give it a migration of its own, without --online", o.statement, o.reason, lock)
	}
	return problems.Err()
}
