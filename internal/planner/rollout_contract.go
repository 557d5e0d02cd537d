package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// parts writes the files.
func (r *rollout) parts() ([]Part, error) {
	expand, builds := r.expand(), r.builds()
	enforce, unenforce := r.enforce()
	contract, breaks := r.contract(builds)
	var parts []Part
	if expand.checks = r.reading(r.early()); len(expand.checks)+len(expand.changes) > 0 {
		parts = append(parts, Part{Role: Expand, Up: expand.plan(), Down: r.unexpand(expand)})
	}
	if len(builds) > 0 {
		up, down := index(builds)
		up.Steps = append(up.Steps, r.indexed()...)
		parts = append(parts, Part{Role: Index, Up: up, Down: down})
	}
	held := breaks || len(enforce.changes) > 0
	if held {
		if err := r.hold(enforce, contract); err != nil {
			return nil, err
		}
	}
	if len(enforce.changes) > 0 {
		parts = append(parts, Part{Role: Enforce, Up: enforce.plan(), Down: unenforce.plan(), Held: true})
	}
	if len(contract.checks)+len(contract.changes) > 0 {
		down, err := r.uncontract(expand, builds, enforce)
		if err != nil {
			return nil, err
		}
		parts = append(parts, Part{Role: Contract, Up: contract.plan(), Down: down, Held: held})
	}
	r.describe(parts)
	return parts, nil
}

// hold puts in front of the last files the guards that release them.
func (r *rollout) hold(enforce, contract *gentle) error {
	late, err := r.late()
	if err != nil {
		return err
	}
	tables := slices.Clone(contract.locks)
	for _, name := range enforce.locks {
		tables = appendNew(tables, name)
	}
	var gate []Step
	if len(tables) > 0 {
		gate = append(gate, r.held(tables))
	}
	if len(r.sync.Backfilled) > 0 {
		gate = append(gate, r.backfilled())
	}
	enforce.checks = slices.Concat(gate, r.reading(slices.Concat(late, enforce.checks, r.ruleGuards())))
	contract.checks = slices.Concat(gate, r.reading(slices.Concat(late, r.ruleGuards())), contract.checks)
	return nil
}

// describe gives the files what their headers say, and the backfill its place.
func (r *rollout) describe(parts []Part) {
	first, last := parts[0].Up, parts[len(parts)-1].Up
	first.Flows, last.Losses, last.Irreversible = r.blocking.Flows, r.blocking.Losses, r.change.Down.Irreversible
	first.Notes = append(slices.Clone(r.l.Notes), "Online: no lock that stops a query is held while rows are read or written.")
	for _, t := range r.tables {
		for _, c := range t.columns {
			if t.from != nil && t.hidden(c) {
				first.Notes = append(first.Notes, "Until contract, both versions see the old type and values in "+t.Name+"."+c.Name+".")
			}
		}
	}
	if i := slices.IndexFunc(parts, func(p Part) bool { return p.Held }); len(r.sync.Backfilled) > 0 {
		parts[i].Backfills = []Backfill{{Name: "Backfill", Purpose: "has the triggers bring each row of " + commas(r.sync.Backfilled) + " into step.", Touch: r.sync.Backfilled}}
	}
}

// required returns the check through which a column becomes NOT NULL without a scan under lock, or nil if it needs none.
func required(t *table, c *column) *orm.Constraint {
	if c.Nullable || !c.loose.Nullable {
		return nil
	}
	return &orm.Constraint{Name: sqltext.Fit("lockstep_required_" + c.Name), Kind: orm.Check, Condition: sqltext.Ident(c.work) + " IS NOT NULL"}
}

// enforce returns the file that makes new writes meet the constraints that the old version need not have, and its inverse.
func (r *rollout) enforce() (up, down *gentle) {
	up, down = &gentle{}, &gentle{}
	standing := func(t *table) *table { return &table{Table: &orm.Table{Name: t.work, Key: r.up.to[t.Name].Key}} }
	for _, t := range r.tables {
		for _, c := range t.columns {
			if check := required(t, c); check != nil {
				name := t.Name + "." + c.Name
				if len(c.Fields) > 0 {
					name = c.Fields[0].String()
				}
				up.checks = append(up.checks, stop(Precondition, missing(r.columnCause(t, c).Statement, standing(t), c.work, name)))
				up.alter(Constrain, t.work, ddl.AddConstraint(t.work, check)+" NOT VALID")
				down.do(Clear, ddl.DropConstraint(t.work, check))
			}
		}
	}
	r.eachDue(Enforce, func(t *table, c *orm.Constraint) {
		up.checks = append(up.checks, stop(Precondition, violations(r.blame(c.Subject).Statement, standing(t), r.inPlace(t, c))))
		r.addUnvalidated(up, t, c, true)
		up.lock(t.work)
		down.do(Clear, ddl.DropConstraint(t.work, r.inPlace(t, c)))
	})
	down.locks = up.locks
	return up, down
}

// contract returns the last file, and whether the old version stops working with it.
func (r *rollout) contract(builds []build) (g *gentle, breaks bool) {
	g = &gentle{}
	r.validate(g)
	r.dismantle(g, r.sync.Remove)
	for _, t := range r.tables {
		for _, c := range t.columns {
			if r.aliases[c] != nil {
				g.do(Clear, ddl.DropColumns(t.work, []string{c.Name}))
			}
		}
	}
	for _, b := range builds {
		if b.passing {
			g.do(Clear, ddl.DropConstraint(b.table, b.Constraint))
		}
	}
	r.finishStructure()
	breaks = len(g.changes)+len(slices.Concat(r.steps[:]...)) > 0
	r.finishConstraints(g)
	r.addRules()
	r.advanceSequences()
	breaks = breaks || len(r.ruleGuards()) > 0
	g.changes = append(g.changes, slices.Concat(r.steps[:]...)...)
	for _, old := range r.old.Tables {
		if r.exclusive[old] || r.shared[old] {
			g.lock(old.Name)
		}
	}
	return g, breaks
}

func (r *rollout) validate(g *gentle) {
	comment := "Validation reads every row, and holds up no reader and no writer."
	validate := func(t *table, c *orm.Constraint) {
		g.checks = append(g.checks, Step{Phase: Postcondition, Comment: comment, SQL: "ALTER TABLE " + sqltext.Ident(t.work) + " VALIDATE CONSTRAINT " + sqltext.Ident(c.Name)})
		comment = ""
	}
	for _, t := range r.tables {
		for _, c := range t.columns {
			if check := required(t, c); check != nil {
				validate(t, check)
				g.lock(t.work)
			}
		}
		for _, c := range t.Constraints {
			if due := r.due(t, c); due == Enforce || due == Expand && t.from != nil {
				validate(t, r.inPlace(t, c))
			}
		}
	}
}

// finishStructure plans the drops and renames of an ordinary migration. None of them reads a row.
func (r *rollout) finishStructure() {
	r.steps, r.guarded = [Constrain + 1][]Step{}, map[string]bool{}
	clear(r.shared)
	r.taken(Precondition, r.guardLosses) // only to learn which drops destroy data
	clear(r.guarded)
	r.guardForeignObjects()
	for _, s := range r.steps[Precondition] {
		s.Guard.Preflight, s.Guard.Rows = "", ""
	}
	r.rememberSequences()
	r.advances = slices.DeleteFunc(r.advances, func(a advance) bool { return r.numbersNewTable(a.sequence) })
	r.dropRules()
	gone := map[string]bool{}
	for _, old := range r.old.Tables {
		for _, c := range old.Constraints {
			if r.relaxed[c] {
				gone[ddl.DropConstraint(old.Name, c)] = true
			}
		}
	}
	r.steps[Clear] = append(r.steps[Clear], slices.DeleteFunc(r.taken(Clear, r.dropConstraints), func(s Step) bool { return gone[s.SQL] })...)
	r.drop()
	for _, t := range r.tables {
		r.retype(t)
	}
	r.steps[Reshape] = append(r.steps[Reshape], slices.DeleteFunc(r.taken(Reshape, r.alterEnums), addsValue)...)
	r.renameAll()
	r.constrainColumns()
}

// numbersNewTable reports whether a sequence has numbered its table from the start, and so needs no advancing.
func (r *rollout) numbersNewTable(sequence string) bool {
	return slices.ContainsFunc(r.tables, func(t *table) bool {
		return t.empty() && slices.ContainsFunc(t.columns, func(c *column) bool { return c.Sequence == sequence })
	})
}

// finishConstraints makes constraints of the indexes that were built, and gives everything its name.
func (r *rollout) finishConstraints(g *gentle) {
	for _, t := range r.tables {
		do := func(sql string) {
			g.lock(t.work)
			r.harmless(Constrain, sql)
		}
		for _, c := range t.columns {
			if check := required(t, c); check != nil {
				do(ddl.DropConstraint(t.Name, check))
			}
		}
		for _, c := range t.Constraints {
			kind := map[orm.ConstraintKind]string{orm.PrimaryKey: " PRIMARY KEY", orm.Unique: " UNIQUE"}[c.Kind]
			switch due, now := r.due(t, c), r.inPlace(t, c); {
			case due == Index && kind != "":
				do("ALTER TABLE " + sqltext.Ident(t.Name) + " ADD CONSTRAINT " + sqltext.Ident(c.Name) + kind + " USING INDEX " + sqltext.Ident(now.Name))
			case due != "" && now.Name != c.Name:
				do(ddl.RenameConstraint(t.Name, now, c.Name))
			}
		}
	}
}

// uncontract is the ordinary way down, and then the earlier files again, so that their own ways down fit.
func (r *rollout) uncontract(expand *gentle, builds []build, enforce *gentle) (*Plan, error) {
	p, err := Down(r.change, r.Options)
	if err != nil || len(p.Irreversible) > 0 {
		return p, err
	}
	again := slices.Concat(expand.changes, mapped(builds, func(b build) Step { return Step{Phase: Constrain, SQL: b.sql()} }), r.indexed(), enforce.changes)
	if len(again) > 0 {
		p.Steps = append(p.Steps, Step{Phase: Create, Comment: "That is the old schema. Expand it again, with no backfill, as the earlier files' ways down expect.", SQL: "SET CONSTRAINTS ALL IMMEDIATE"})
	}
	p.Steps = append(p.Steps, again...)
	return p, nil
}
