package planner

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// A copy is batched if it only writes where the old application does not look:
// to a new table, or to a new column. Whatever the batches have done, the
// contract file compares those places with the old data, under its lock.

// planBatches hands what it can of the copying to backfills, and the places that it goes to to the expand file.
func (p *planner) planBatches() {
	if p.stages == nil || !p.stages.batched {
		return
	}
	early := p.earlyGuards()
	for _, t := range p.tables {
		switch {
		case t.from == nil && len(t.arrivals) > 0:
			p.batchRows(t)
		case t.from != nil:
			p.batchColumns(t)
			p.noteInPlace(t)
		}
	}
	for _, a := range p.l.Archives {
		p.unbatched(a.Statement, "an archive is taken at one moment")
	}
	if len(p.stages.copies) > 0 {
		p.stages.Expand.Steps, p.steps[Create] = slices.Concat(early, p.steps[Create]), nil
		p.undoCreate()
	}
}

// earlyGuards are the preconditions that can be asked already, so that no backfill starts on data that the contract file would refuse.
func (p *planner) earlyGuards() []Step {
	var steps []Step
	for _, s := range p.steps[Precondition] {
		if s.Guard != nil && s.Guard.Preflight != "" {
			steps = append(steps, Step{Phase: Precondition, Comment: s.Comment, SQL: s.Guard.Preflight})
		}
	}
	return steps
}

func (p *planner) undoCreate() {
	expand, undo := p.stages.Expand, p.stages.UndoExpand
	drop := func(sql string) { undo.Steps = append(undo.Steps, Step{Phase: Drop, SQL: sql, Harmless: true}) }
	for _, t := range p.tables {
		columns := slices.DeleteFunc(slices.Clone(t.columns), func(c *column) bool { return c.fate != added })
		if t.from == nil && !t.empty() {
			drop(ddl.DropTables([]string{t.work}))
		} else if t.from != nil && len(columns) > 0 {
			drop(ddl.DropColumns(t.work, workNames(columns)))
			expand.Locks, undo.Locks = append(expand.Locks, t.work), append(undo.Locks, t.work)
		}
	}
	for _, e := range p.enums {
		if e.old == nil {
			drop("DROP TYPE " + sqltext.Ident(e.work))
		}
	}
}

func workNames(columns []*column) []string {
	return mapped(columns, func(c *column) string { return c.work })
}

// replaces reports whether c is to be a new column, which batches can fill,
// where changing old in place would write every row under the lock.
func (p *planner) replaces(t *table, c *column, old *orm.Column) bool {
	plain := func(c *orm.Column) bool {
		return len(c.Fields) > 0 && c.Fields[0].Association == nil && c.Sequence == ""
	}
	if p.stages == nil || !p.stages.batched || !plain(old) || !plain(c.Column) || len(t.from.Key) == 0 || t.loses() || len(t.arrivals) > 0 {
		return false
	}
	computed := slices.ContainsFunc(p.l.Values[c.Fields[0]], func(v *lineage.Value) bool { return v.Computed() && !v.Fallback })
	from, to := p.columnType(old), p.columnType(c.Column)
	return (computed || from != to && !relabels(from, to)) && p.obstacle(t.stay.q.selects([]string{c.value.sql}, always)) == ""
}

func (p *planner) unbatched(what, why string) {
	p.plan.Notes = append(p.plan.Notes, "Not batched, but done under the lock: "+what+", as "+why+".")
}

func (p *planner) noteInPlace(t *table) {
	const why = "the old application would see it"
	for _, c := range t.columns {
		if c.fate == overwritten || c.fate == retyped && !relabels(p.columnType(c.from), p.columnType(c.Column)) {
			p.unbatched("changing "+t.work+"."+c.work+" in place", why)
		}
	}
	if len(t.arrivals) > 0 {
		p.unbatched("adding rows to "+t.work, why)
	}
	if t.loses() {
		p.unbatched("deleting rows from "+t.work, why)
	}
}

// obstacle says why the result of a query cannot be copied ahead of the lock; "" if it can.
func (p *planner) obstacle(query string) string {
	query = p.withScratch(nil, query)
	if len(p.l.Before) > 0 {
		return "the author's SQL comes first"
	}
	if name := unsteady(query); name != "" {
		return name + " may give another value each time"
	}
	for _, st := range p.stages.stagings {
		if st.Mapping && strings.Contains(query, sqltext.Ident(st.name)) {
			return "it follows the pairs that " + st.Name + " gives"
		}
	}
	return ""
}

// batchRows fills a new table. Rows that no longer agree with their source are deleted first, and the missing ones inserted.
func (p *planner) batchRows(t *table) {
	names := workNames(t.columns)
	wanted := t.wantedRows()
	why := p.obstacle(wanted)
	if len(t.Key) == 0 || !p.distinctKeys(t.Table) {
		why = cmp.Or(why, "its rows are not known to have keys that differ")
	}
	if why != "" {
		p.unbatched("filling "+t.Name, why)
		return
	}
	work, index := sqltext.Ident(t.work), sqltext.Ident(p.ownName("key_"+strconv.Itoa(len(p.stages.copies)+1)))
	p.add(Create, "CREATE INDEX "+index+" ON "+work+" ("+sqltext.Idents(t.Key)+")")
	p.harmless(Copy, "DROP INDEX "+index)
	sameKey := equal(sqltext.Qualified("copied", t.Key), sqltext.Qualified("wanted", t.Key))
	copied, image := p.image(t.columns, sqltext.Qualified("copied", names)), p.image(t.columns, sqltext.Qualified("wanted", names))
	passes := p.passesOver(t.arrivals, wanted, t.Key, t.rowsFrom)
	for i, pass := range passes {
		b := pass.backfill(p.stages.stepName(copyName(t.Name)), "copies rows to "+t.Name+".")
		b.Statements = []string{"INSERT INTO " + work + " (" + sqltext.Idents(names) + ")\nSELECT * FROM " + nested(pass.page) + " AS wanted" +
			"\nWHERE NOT EXISTS (SELECT FROM " + work + " AS copied WHERE " + string(sameKey) + ")"}
		if i == 0 {
			b.Before = append(b.Before, "DELETE FROM "+work+" AS copied\nWHERE NOT EXISTS "+
				nested("SELECT FROM "+nested(pass.all)+" AS wanted"+whereClause(and(sameKey, condition(copied+"\n  = "+image)))))
		}
		b.After = append(b.After, analyze(t.work))
		p.stages.copies = append(p.stages.copies, b)
	}
	label := func(alias string) string { return tuple(sqltext.Qualified(alias, t.Key)) + "::text" }
	both := unionAll([]string{"SELECT " + label("wanted") + ", " + image + ", 1\nFROM " + nested(wanted) + " AS wanted",
		"SELECT " + label("copied") + ", " + copied + ", -1\nFROM " + work + " AS copied"})
	p.guardCopy(t, t.columns, "SELECT DISTINCT key FROM "+nested(both)+" AS sides (key, image, side)\nGROUP BY key, image HAVING sum(side) <> 0")
}

func (t *table) rowsFrom(b *branch, page condition) string {
	return b.q.selects(named(mapped(b.values, term.typed), workNames(t.columns)), and(page, b.rows))
}

// wantedRows returns a query for all that a new table is to hold.
func (t *table) wantedRows() string {
	var parts, repeating []string
	for _, b := range t.arrivals {
		if sql := t.rowsFrom(b, always); b.repeats {
			repeating = append(repeating, sql)
		} else {
			parts = append(parts, sql)
		}
	}
	if len(repeating) > 0 {
		parts = append(parts, "SELECT DISTINCT * FROM "+nested(unionAll(repeating))+" AS links")
	}
	return unionAll(parts)
}

// batchColumns fills the new columns of a table that stays, in the rows where they differ from what they should hold.
func (p *planner) batchColumns(t *table) {
	columns := p.batchable(t)
	if len(columns) == 0 {
		return
	}
	b, names := t.stay, workNames(columns)
	key, keyNames, valueNames := sqltext.Qualified(b.q.alias, t.from.Key), numbered("key", len(t.from.Key)), aggregateNames(len(columns))
	values := mapped(columns, func(c *column) string { return c.value.typed() })
	rows := func(b *branch, page condition) string {
		return b.q.selects(slices.Concat(named(key, keyNames), named(values, valueNames)), page)
	}
	pass := p.passesOver([]*branch{b}, rows(b, always), keyNames, rows)[0]
	held, wanted := p.image(columns, sqltext.Qualified(b.q.alias, names)), sqltext.Qualified("lockstep_new", valueNames)
	update := "UPDATE " + b.q.from + "\nSET " + assignments(names, wanted) + "\nFROM " + nested(pass.page) + " AS lockstep_new" +
		whereClause(and(inPage(key), equal(key, sqltext.Qualified("lockstep_new", keyNames)), condition(held+"\n  <> "+p.image(columns, wanted))))
	backfill := pass.backfill(p.stages.stepName(copyName(t.Name)), "fills "+t.work+"."+tuple(names)+".")
	backfill.Statements = p.quietly(t, update)
	p.stages.copies = append(p.stages.copies, backfill)
	p.stages.Expand.Notes = append(p.stages.Expand.Notes, "If "+t.work+" has triggers, each batch turns them off, and keeps writers waiting, until it commits.")
	p.guardCopy(t, columns, b.q.selects([]string{tuple(key)}, condition(held+"\n  <> "+p.image(columns, values))))
}

func (p *planner) batchable(t *table) (columns []*column) {
	for _, c := range t.columns {
		if c.fate != added || c.value.isNull() {
			continue
		}
		why := p.obstacle(t.stay.q.selects([]string{c.value.sql}, always))
		if len(t.from.Key) == 0 || t.loses() {
			why = cmp.Or(why, "the table has no key, or loses rows")
		}
		if why != "" {
			p.unbatched("filling "+t.Name+"."+c.Name, why)
		} else {
			columns = append(columns, c)
		}
	}
	return columns
}

// quietly returns the statements that run a write to t without firing its triggers.
func (p *planner) quietly(t *table, write string) []string {
	aside := &planner{}
	aside.withoutTriggers(Copy, []string{t.work}, func() { aside.add(Copy, write) })
	return mapped(aside.steps[Copy], func(s Step) string { return s.SQL })
}

// image returns the binary form of values as the columns would hold them. Text is not cut to fit, as the assignment would refuse that.
func (p *planner) image(columns []*column, values []string) string {
	casts := make([]string, len(values))
	for i, c := range columns {
		typ := p.columnType(c.Column)
		if typ.family() == lineage.Text {
			typ.name = "text"
		}
		casts[i] = strings.TrimSuffix(values[i], "::"+typ.String()) + "::" + typ.String()
	}
	return binary(casts)
}

// guardCopy leaves the columns to the latest backfill, and stops the contract file while rows finds any that it has not got right.
func (p *planner) guardCopy(t *table, columns []*column, rows string) {
	subject := orm.Subject{Class: cmp.Or(t.Class, t.Field.Class)}
	if t.Class == nil {
		subject.Fields = append(subject.Fields, t.Field)
	}
	for _, c := range columns {
		c.backfilled, subject.Fields = true, append(subject.Fields, c.Fields...)
	}
	step := p.stages.copies[len(p.stages.copies)-1].Name
	problem := "rows of " + t.Name + " that the Go step " + step + " has not copied as they are now"
	p.steps[Precondition] = append(p.steps[Precondition], unprocessed(p.blame(subject), rows, problem))
}

// copyName returns the name of the step that fills a table: "CopyToOrderLine".
func copyName(table string) string {
	name := "CopyTo"
	for _, word := range strings.FieldsFunc(table, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		runes := []rune(word)
		name += string(unicode.ToUpper(runes[0])) + string(runes[1:])
	}
	return name
}
