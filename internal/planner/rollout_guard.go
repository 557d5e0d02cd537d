package planner

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/online"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

func own(statement string) *lineage.Cause { return &lineage.Cause{Statement: statement} }

// stop returns the guard for a check that can be made only between expand and contract.
func stop(phase Phase, c online.Check) Step {
	k := check{cause: own(c.Statement), problem: c.Problem, remedy: c.Remedy}
	return Step{Phase: phase, Comment: "Stop if there are " + c.Problem + ".", SQL: k.block(c.Rows), Guard: &Guard{Statement: c.Statement, Problem: c.Problem, Remedy: c.Remedy}}
}

func missing(statement string, t *table, column, name string) online.Check {
	return online.Check{Statement: statement, Rows: t.offending(sqltext.Ident(column) + " IS NULL"),
		Problem: "rows with no value for the required " + name, Remedy: "Give them a value first."}
}

// violations finds the rows of t that break a constraint, which names the table's own columns.
func violations(statement string, t *table, c *orm.Constraint) online.Check {
	k := online.Check{Statement: statement, Problem: "rows that break the rule that " + c.Meaning, Remedy: "Correct those rows first."}
	switch c.Kind {
	case orm.Check:
		k.Rows = t.offending("NOT (" + c.Condition + ")")
	case orm.ForeignKey:
		columns := sqltext.Qualified(sqltext.Ident(t.Name), c.Columns)
		k.Rows = t.offending(string(and(mapped(columns, notNull)...)) + " AND NOT EXISTS (SELECT FROM " + sqltext.Ident(c.References.Name) +
			" AS referenced WHERE " + string(equal(sqltext.Qualified("referenced", c.ReferencedColumns), columns)) + ")")
	default:
		k.Rows = t.repeated(c)
	}
	return k
}

// early returns the blocking migration's guards on the old data, and on the
// uniqueness of the new, in the form that reads the old schema and locks nothing.
func (r *rollout) early() []Step {
	unique := map[string]bool{}
	for _, t := range r.tables {
		for _, c := range t.Constraints {
			if c.Kind <= orm.UniqueIndex {
				unique["rows that break the rule that "+c.Meaning] = true
			}
		}
	}
	var steps []Step
	for _, s := range r.blocking.Steps {
		if s.Guard != nil && s.Guard.Preflight != "" && (s.Phase == Precondition || unique[s.Guard.Problem]) {
			s.Phase, s.SQL = Precondition, s.Guard.Preflight
			steps = append(steps, s)
		}
	}
	return steps
}

// reading puts before guards the settings under which they read.
func (r *rollout) reading(guards []Step) []Step {
	if len(guards) == 0 {
		return nil
	}
	settings := []Step{{Phase: Precondition, Comment: "These checks hold up no reader and no writer. They fail rather than miss rows that a policy hides.", SQL: "SET LOCAL row_security = off"}}
	if r.zoned {
		settings = append(settings, Step{Phase: Precondition, SQL: "SET LOCAL TimeZone = 'UTC'"})
	}
	return append(settings, guards...)
}

// late returns the guards which show that the old places can go. What the old
// version has written since expand must meet the same conditions as what was there.
func (r *rollout) late() ([]Step, error) {
	p, err := newPlanner(r.l, r.Options)
	if err != nil {
		return nil, err
	}
	for i, old := range r.old.Tables {
		for k := 0; r.loose[old] != nil && k < len(old.Columns); k++ {
			p.old.Tables[i].Columns[k].Nullable = r.loose[old].Columns[k].Nullable
		}
	}
	p.planEnums()
	p.prelude()
	p.guardSources()
	for _, c := range r.l.Old.Classes {
		if lineage.Instantiable(r.l.Old, c) && !p.allSurvive(c) && len(r.l.Absorbed[c]) == 0 {
			p.guardInstances(c)
		}
		for _, f := range c.Fields() {
			if f.Stored() && f == lineage.Canonical(r.l.Old, f) && !r.linked[f] {
				p.guardField(f)
			}
		}
	}
	steps := mapped(r.sync.Agreements, func(c online.Check) Step { return stop(Precondition, c) })
	for _, s := range p.steps[Precondition] {
		if s.Guard != nil && s.Guard.Preflight != "" {
			s.SQL, s.Guard.Preflight, s.Guard.Rows = s.Guard.Preflight, "", ""
			steps = append(steps, s)
		}
	}
	return steps, nil
}

// held returns the guard that stops a file until it is released, if the tables have any rows.
func (r *rollout) held(tables []string) Step {
	rows := or(mapped(tables, func(name string) condition { return condition("EXISTS (SELECT FROM " + sqltext.Ident(name) + ")") })...)
	message := "lockstep: this file contracts an online migration, and the old version of the application will not work afterwards. " +
		"Once that is stopped, run lockstep apply --contract (in Go, migrations.Up with migrate.Contract), which first runs any Backfill function."
	return raising("Wait to be released, unless there are no rows.", and("current_setting('lockstep.contract', true) IS DISTINCT FROM 'on'", rows), "LS002", message)
}

func (r *rollout) backfilled() Step {
	rows := or(mapped(r.sync.Backfilled, func(name string) condition { return condition("EXISTS (" + online.Unprocessed(name) + ")") })...)
	return raising("Stop if there are rows that the backfill has not reached.", rows, "LS001",
		"lockstep: the Go function Backfill has rows left in "+commas(r.sync.Backfilled)+". Run lockstep apply (in Go, migrations.Up).")
}

func raising(comment string, c condition, code, message string) Step {
	return Step{Phase: Precondition, Comment: comment, SQL: "DO " + sqltext.Dollar("guard",
		"\nBEGIN\n  IF "+string(c)+" THEN\n    RAISE EXCEPTION USING ERRCODE = '"+code+"', MESSAGE = "+sqltext.Literal(message)+";\n  END IF;\nEND ")}
}

// ruleGuards checks the rows against each new rule, with the new tables defined by where their columns are.
func (r *rollout) ruleGuards() []Step {
	var steps []Step
	for _, rule := range r.new.Rules {
		if r.staying[rule.Name] || rule.Violations == "" || r.provedRule(rule) {
			continue
		}
		var tables []string
		for _, t := range rule.Tables {
			l, names := r.up.to[t.Name], columnNames(t)
			tables = appendNew(tables, sqltext.Ident(t.Name)+" ("+sqltext.Idents(names)+") AS NOT MATERIALIZED (SELECT "+sqltext.Idents(l.names(names))+" FROM "+sqltext.Ident(l.Name)+")")
		}
		steps = append(steps, stop(Precondition, online.Check{Statement: r.blame(rule.Subject).Statement, Rows: r.withScratch(tables, rule.Violations),
			Problem: "rows that break the rule that " + rule.Meaning, Remedy: "Correct those rows first."}))
	}
	return steps
}

// addLosses says what the way down from expand destroys: all that the new version has written and the old schema has no place for.
func (r *rollout) addLosses(p *Plan) {
	losses := slices.Clone(r.sync.Losses)
	for _, t := range r.tables {
		l := r.up.to[t.Name]
		if t.empty() {
			losses = append(losses, online.Check{Statement: r.tableCause(t).Statement, Rows: "SELECT FROM " + sqltext.Ident(t.Name), Problem: "the rows of " + t.Name})
			continue
		}
		for _, c := range t.columns {
			if place := l.columns[c.Name]; r.initials[place] != "" && r.fed[place] == nil {
				differs := sqltext.Ident(c.work) + "::text IS DISTINCT FROM (" + r.initials[place] + ")::" + place.Type + "::text"
				losses = append(losses, online.Check{Statement: r.columnCause(t, c).Statement, Problem: "the values of " + l.Name + "." + c.work,
					Rows: "SELECT FROM " + sqltext.Ident(l.Name) + " WHERE " + differs})
			}
		}
	}
	for _, loss := range losses {
		p.Losses = append(p.Losses, "undo "+loss.Statement+": loses "+loss.Problem+".")
		p.LossQueries = append(p.LossQueries, strings.ReplaceAll(loss.Rows, "\n", " "))
	}
}
