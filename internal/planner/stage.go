package planner

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/templates"
)

// Stages are a migration with Go steps. Expand makes places that the old
// application does not mind, the Backfills fill them while it runs, and Contract
// is the blocking migration, which first makes sure that they are up to date.
// With no Backfills there is only Contract and its way back.
type Stages struct {
	Expand, Contract *Plan
	Backfills        []Backfill
	// UndoContract leads back to where Expand has just run.
	UndoExpand, UndoContract *Plan
}

// stages is what the planner keeps while it plans Stages.
type stages struct {
	Stages
	batched   bool
	stagings  []*staging
	copies    []Backfill
	stepNames map[string]bool
}

// InStages plans a change whose statements may name Go functions. If batched is
// set, backfills also copy all the data that can be copied ahead of the lock.
func InStages(c *templates.Change, o Options, batched bool) (*Stages, error) {
	p, err := newPlanner(c.Up, o)
	if err != nil {
		return nil, err
	}
	s := &stages{Stages: Stages{Expand: &Plan{}, UndoExpand: &Plan{}}, batched: batched, stepNames: map[string]bool{}}
	p.stages = s
	if s.Contract, err = p.run(); err != nil || len(s.Contract.Steps) == 0 {
		return &s.Stages, err
	}
	s.Contract.Irreversible = c.Down.Irreversible
	if s.UndoContract, err = Down(c, o); err != nil {
		return nil, err
	}
	if len(s.UndoContract.Irreversible) == 0 {
		again := slices.DeleteFunc(slices.Clone(s.Expand.Steps), func(step Step) bool { return step.Phase != Create })
		s.UndoContract.Steps = append(s.UndoContract.Steps, again...)
	}
	return &s.Stages, nil
}

// stage finishes the backfills, once the plan has asked for all that it needs of Go.
func (p *planner) stage() {
	s := p.stages
	if s == nil {
		return
	}
	var guards []Step
	var values, mappings []Backfill
	var tables []string
	for _, st := range s.stagings {
		s.Expand.Steps = append(s.Expand.Steps, st.create()...)
		guards, tables = append(guards, st.guard()), append(tables, st.name, st.basis)
		if st.Mapping {
			mappings = append(mappings, st.backfill())
		} else {
			values = append(values, st.backfill())
		}
	}
	// Copies read the values. They also change rows, which mappings take fingerprints of.
	s.Backfills = slices.Concat(values, s.copies, mappings)
	if p.zoned {
		s.inUTC()
	}
	if len(tables) > 0 {
		drop := Step{Phase: Drop, SQL: ddl.DropTables(tables), Harmless: true}
		p.steps[Precondition], p.steps[Drop] = append(guards, p.steps[Precondition]...), append([]Step{drop}, p.steps[Drop]...)
		s.UndoExpand.Steps = append([]Step{drop}, s.UndoExpand.Steps...)
	}
	s.Expand.Notes = append(s.Expand.Notes, "It only makes room for the Go steps: "+commas(mapped(s.Backfills, func(b Backfill) string { return b.Name }))+
		". The old application keeps working until the next file.")
}

const utc = "SET LOCAL TimeZone = 'UTC'"

// inUTC makes casts give the same values in every stage.
func (s *stages) inUTC() {
	for i := range s.Backfills {
		b := &s.Backfills[i]
		for _, statements := range []*[]string{&b.Before, &b.Statements, &b.After} {
			if len(*statements) > 0 || statements == &b.Statements {
				*statements = append([]string{utc}, *statements...)
			}
		}
	}
	s.Expand.Steps = append([]Step{{Phase: Lock, SQL: utc}}, s.Expand.Steps...)
}

// stepName returns name, or a variant that no other step has.
func (s *stages) stepName(name string) string {
	unique := name
	for n := 2; s.stepNames[strings.ToLower(unique)]; n++ {
		unique = name + strconv.Itoa(n)
	}
	s.stepNames[strings.ToLower(unique)] = true
	return unique
}

// unprocessed returns the guard that stops the contract file while a Go step has the rows of that query to handle.
func unprocessed(cause *lineage.Cause, rows, problem string) Step {
	c := check{cause: cause, problem: problem, code: "LS001",
		remedy: `Run "lockstep apply", or migrations.Up from Go: either runs the Go step and then this file.`}
	return Step{Phase: Precondition, Comment: "Stop if there are " + problem + ".", SQL: c.block(rows),
		Guard: &Guard{Statement: cause.Statement, Problem: problem, Remedy: c.remedy}}
}

// binary returns values of any type in a form that can be compared. It is the same for every session, which their text is not.
func binary(values []string) string { return "record_send(ROW(" + commas(values) + "))" }

func fingerprint(values []string) string { return "sha256(" + binary(values) + ")" }

// readsScratch reports whether SQL needs a table that only the contract file makes.
func (p *planner) readsScratch(sql string) bool {
	return slices.ContainsFunc(p.scratch, func(s *scratch) bool { return strings.Contains(sql, s.source()) })
}

func analyze(table string) string { return "ANALYZE " + sqltext.Ident(table) }
