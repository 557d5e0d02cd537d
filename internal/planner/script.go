package planner

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// prelude checks what the author requires of the old data, and then runs the author's SQL on it.
func (p *planner) prelude() {
	for _, c := range p.l.Requires {
		p.readsByUser(c.Condition)
		p.guard(p.authorsCheck(c, "Correct those rows first."))
	}
	for _, s := range p.l.Before {
		for _, t := range tablesOf(p.old, s) {
			p.alters(t)
		}
		p.runScript(Precondition, s)
	}
	if p.scripted { // a table with pending triggers cannot be altered
		p.add(Precondition, "SET CONSTRAINTS ALL IMMEDIATE", "SET CONSTRAINTS ALL DEFERRED")
	}
}

// postlude runs the author's SQL on the finished schema, and then checks what the author ensures.
func (p *planner) postlude() {
	phase := Postcondition
	for _, s := range p.l.After {
		for _, t := range tablesOf(p.new, s) {
			p.alters(p.tableOf[t].from)
		}
		phase = Constrain
		p.runScript(phase, s)
	}
	if len(p.l.After) > 0 {
		p.add(phase, "SET CONSTRAINTS ALL IMMEDIATE")
	}
	for _, c := range p.l.Ensures {
		p.ensure(phase, c)
	}
}

func (p *planner) runScript(phase Phase, s lineage.Script) {
	comment := "The author's own SQL, which Lockstep has not checked."
	for _, sql := range s.SQL {
		p.explain(phase, comment, string(sql))
		comment = ""
	}
	p.plan.Losses = appendNew(p.plan.Losses, s.Statement+": loses whatever its SQL overwrites or deletes.")
	p.scripted, p.unasked = true, true
}

// tablesOf returns the tables that store the fields of a script's classes.
func tablesOf(schema *orm.Schema, s lineage.Script) []*orm.Table {
	var tables []*orm.Table
	for _, class := range s.Classes {
		for _, f := range schema.Model.Visible(class) {
			for _, place := range schema.Places(f) {
				tables = appendNew(tables, place.Table)
			}
		}
		for _, home := range schema.Homes(class) {
			tables = appendNew(tables, home.Table)
		}
	}
	return tables
}

func (p *planner) authorsCheck(c lineage.Check, remedy string) check {
	r, name := p.relation(c.Class), c.Class.Table
	if r.table != nil {
		name = r.table.Name
	}
	alias := sqltext.Ident(name)
	fails := "(" + string(c.Condition) + ") IS NOT TRUE"
	if len(r.marks) > 0 { // the condition may raise an error on the rows of other classes
		fails = "CASE WHEN " + string(marked(alias, r.marks)) + " THEN " + fails + " END"
	}
	return check{
		cause: c.Cause, remedy: remedy,
		rows:    "SELECT " + tuple(sqltext.Qualified(alias, r.key)) + "\nFROM " + as(r.source, alias) + "\nWHERE " + fails,
		problem: cmp.Or(textfile.Line(c.Message), "rows of "+string(c.Class.Name)+" that do not meet the condition"),
	}
}

// ensure writes its query as a planner would that starts from the new schema.
func (p *planner) ensure(phase Phase, c lineage.Check) {
	next := &planner{l: lineage.New(p.l.New, p.l.New), old: p.new, new: p.new}
	next.planEnums()
	k := next.authorsCheck(c, "Correct the rows that they come from first.")
	names := sqltext.Names(k.rows)
	tables := slices.DeleteFunc(slices.Clone(p.new.Tables), func(t *orm.Table) bool { return !slices.Contains(names, t.Name) })
	for _, t := range tables {
		p.shared[p.tableOf[t].from] = true
	}
	k.before = p.foreseen(tables, k.rows)
	p.guardIn(phase, k)
}

// scriptsMention reports whether the author's SQL on the new schema may use an enum's label.
func (p *planner) scriptsMention(label string) bool {
	return slices.ContainsFunc(p.l.Ensures, func(c lineage.Check) bool { return strings.Contains(string(c.Condition), label) }) || len(p.l.After) > 0
}
