package planner

import (
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

var tableReference = regexp.MustCompile(`(?:FROM|JOIN|UPDATE|,) "([^"]+)"(?:[^.]|$)`)

// tablesIn returns the old tables that SQL of ours reads, and perhaps some more.
func (p *planner) tablesIn(sql string) []*orm.Table {
	var tables []*orm.Table
	for _, line := range strings.Split(sql, "\n") {
		for _, m := range tableReference.FindAllStringSubmatch(line, -1) {
			if t := p.oldTables[m[1]]; t != nil && (m[0][0] != ',' || strings.HasPrefix(line, "FROM ") || strings.HasPrefix(line, ")")) {
				tables = appendNew(tables, t)
			}
		}
	}
	return tables
}

// lock takes every lock at the start and in one order, so that no writer gets
// between a guard and what it protects, and no lock has to be strengthened later.
func (p *planner) lock() {
	readsData := len(p.steps[Precondition])+len(p.steps[Copy])+len(p.steps[Postcondition])+len(p.l.After) > 0 || p.zoned && len(p.plan.Rewrites) > 0
	for _, s := range slices.Concat(p.steps[Precondition], p.steps[Copy]) {
		for _, t := range p.tablesIn(s.SQL) {
			p.shared[t] = true
		}
	}
	var shared []string
	for _, old := range p.old.Tables {
		if t := p.continued[old]; p.exclusive[old] || t != nil && t.written() {
			p.plan.Locks = append(p.plan.Locks, old.Name)
		} else if p.shared[old] {
			shared = append(shared, old.Name)
		}
	}
	if len(shared) > 0 {
		p.plan.Notes = append(p.plan.Notes, "It blocks writes, but not reads, on "+commas(shared)+".")
	}
	if !readsData {
		return
	}
	if len(p.plan.Locks) > 0 {
		p.add(Lock, lockTables(p.plan.Locks, "ACCESS EXCLUSIVE"))
	}
	if len(shared) > 0 {
		p.add(Lock, lockTables(shared, "SHARE ROW EXCLUSIVE"))
	}
	p.explain(Lock, "Fail rather than miss rows that a policy hides.", "SET LOCAL row_security = off")
	if len(p.steps[Copy]) > 0 {
		p.explain(Lock, "Compiling a query that runs once costs more than it saves.", "SET LOCAL jit = off")
	}
	if p.zoned {
		p.add(Lock, "SET LOCAL TimeZone = 'UTC'")
		p.plan.Notes = append(p.plan.Notes, "Times that have no zone are taken to be in UTC.")
	}
}

// lockTables is a block because Atlas's lint, validate and diff replay a file with no transaction, where a bare LOCK is an error.
func lockTables(names []string, mode string) string {
	return "DO " + sqltext.Dollar("lock", " BEGIN LOCK TABLE "+sqltext.Idents(names)+" IN "+mode+" MODE; END ")
}
