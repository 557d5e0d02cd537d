package planner

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// staging is a table of the results of a user's function, a row for each
// instance, with a fingerprint of what they were computed from.
type staging struct {
	Function
	cause *lineage.Cause
	call  *lineage.Call // nil for a mapping

	step string
	// name is the table's. basis is another, whose one row says what all results depend on.
	name, basis string
	key         []string
	results     []string
	types       []sqlType // of the results
	// checks are guards on the results, for a backfill to run before another copies them.
	checks []string

	// source is the instances, of which the function is called for the needed ones, with the inputs.
	source      *object
	needed      condition
	inputs      []string
	fingerprint string
	// targets is a query for a digest of all that a mapping leads to; "" for other functions.
	targets string
}

// maxStem keeps the names of a staging short of the length at which they would get a hash of the version.
const maxStem = 26

func (p *planner) newStaging(cause *lineage.Cause, function string, class *model.Class) *staging {
	st := &staging{Function: Function{Name: function, Statement: cause.Statement}, cause: cause, source: p.open(class), needed: always}
	st.step = p.stages.stepName(function)
	stem := strings.ToLower(st.step)
	if len(stem) > maxStem {
		stem = strings.ToValidUTF8(stem[:maxStem], "") + "_" + strconv.Itoa(len(p.stages.stagings)+1)
	}
	st.name, st.basis, st.key = p.ownName("go_"+stem), p.ownName("of_"+stem), numbered("key", len(st.source.key))
	if len(p.l.Old.Key(class)) == 0 {
		p.refuse(cause, "a Go function needs a key to tell the rows of "+string(class.Name)+" apart; give it one in a migration of its own")
	}
	if len(p.l.Before) > 0 {
		p.refuse(cause, "a Go function would not see what the SQL of "+p.l.Before[0].Statement+" changes; give each a migration of its own")
	}
	p.stages.stagings = append(p.stages.stagings, st)
	return st
}

// returns notes the function's results.
func (st *staging) returns(outputs []Variable, types []sqlType) {
	st.Outputs, st.types, st.results = outputs, types, numbered("result", len(outputs))
}

func (st *staging) create() []Step {
	var columns []string
	for i, k := range st.source.key {
		columns = append(columns, sqltext.Ident(st.key[i])+" "+k.typ.String())
	}
	columns = append(columns, `"fingerprint" bytea NOT NULL`)
	for i, name := range st.results {
		columns = append(columns, sqltext.Ident(name)+" "+st.types[i].String())
	}
	columns = append(columns, "PRIMARY KEY ("+sqltext.Idents(st.key)+")")
	basis := `"edition" text PRIMARY KEY`
	if st.Mapping {
		basis += `, "targets" numeric`
	}
	return []Step{
		{Phase: Create, Comment: "What " + st.Name + " returns for each " + string(st.source.class.Name) + ", and a fingerprint of what it was given.",
			SQL: "CREATE TABLE " + sqltext.Ident(st.name) + " " + nested(strings.Join(columns, ",\n"))},
		{Phase: Create, Comment: "What all of those results depend on. When that changes, they are computed again.",
			SQL: "CREATE TABLE " + sqltext.Ident(st.basis) + " (" + basis + ")"},
	}
}

// stored says whether the source has a row of results, among those for which more holds.
func (st *staging) stored(more condition) condition {
	same := equal(sqltext.Qualified("lockstep_done", st.key), sqlOf(st.source.key))
	return condition("EXISTS " + nested("SELECT FROM "+sqltext.Ident(st.name)+" AS lockstep_done"+whereClause(and(same, more))))
}

func (st *staging) guard() Step {
	current := condition(`lockstep_done."fingerprint" = ` + st.fingerprint)
	if st.Mapping {
		current = and(current, condition(`(SELECT "targets" FROM `+sqltext.Ident(st.basis)+") = "+nested(st.targets)))
	}
	rows := st.source.q.selects([]string{st.source.label()}, and(st.needed, "NOT "+st.stored(current)))
	return unprocessed(st.cause, rows, "rows of "+string(st.source.class.Name)+" that the Go function "+st.Name+" has not processed as they are now")
}

// reset returns the statement that empties the table unless its basis is the present one.
func (st *staging) reset() string {
	now, basis := `SELECT $1::text AS "edition"`, sqltext.Ident(st.basis)
	update := `"edition" = excluded."edition"`
	if st.Mapping {
		now, update = now+", "+nested(st.targets)+` AS "targets"`, `"targets" = excluded."targets"`
	}
	return "WITH present AS " + nested(now) + ",\n" +
		"outdated AS (DELETE FROM " + basis + ` WHERE "edition" <> $1::text),` + "\n" +
		"noted AS (INSERT INTO " + basis + ` TABLE present ON CONFLICT ("edition") DO UPDATE SET ` + update + ")\n" +
		"DELETE FROM " + sqltext.Ident(st.name) + " WHERE NOT EXISTS (SELECT FROM " + basis + " NATURAL JOIN present)"
}

func (st *staging) backfill() Backfill {
	o, done := st.source, sqltext.Qualified("lockstep_done", st.key)
	key, page := sqlOf(o.key), inPage(sqlOf(o.key))
	present := o.q.selects(append(named(key, st.key), st.fingerprint+` AS "fingerprint"`), page)
	changed := "DELETE FROM " + sqltext.Ident(st.name) + " AS lockstep_done\nUSING " + nested(present) + " AS present" +
		whereClause(and(inPage(done), equal(done, sqltext.Qualified("present", st.key)), `lockstep_done."fingerprint" <> present."fingerprint"`))
	call := &Call{Function: st.Function, Class: o.class.Name, Reset: st.reset(), Table: st.name, Columns: slices.Concat(st.key, []string{"fingerprint"}, st.results)}
	var list []string
	for _, k := range o.key {
		v := Variable{Type: model.GoType{Name: "int64"}}
		if k.typ.family() != lineage.Integer {
			v.Type.Name, k.sql = "string", k.sql+"::text"
		}
		call.Key, list = append(call.Key, v), append(list, k.sql)
	}
	call.Pending = o.q.selects(slices.Concat(list, []string{st.fingerprint}, st.inputs), and(page, st.needed, "NOT "+st.stored(inPage(done))))
	b := Backfill{Name: st.step, Keys: "SELECT " + commas(key) + " FROM " + o.q.from, Statements: []string{changed}, Call: call, After: []string{analyze(st.name)},
		Purpose: "calls " + st.Name + " for each " + string(o.class.Name) + " that is new or has changed, and stores the results."}
	if len(o.stages.copies) > 0 {
		b.After = append(b.After, st.checks...)
	}
	return b
}
