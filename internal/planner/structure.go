package planner

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// alters notes that an old table, if there is one, is locked against readers too.
func (p *planner) alters(old *orm.Table) { p.exclusive[old] = true }

func (p *planner) alter(phase Phase, t *table, statements ...string) {
	if len(statements) > 0 {
		p.alters(t.from)
		p.add(phase, statements...)
	}
}

// clear takes out of the way what would stop the data from moving.
func (p *planner) clear() {
	p.rememberSequences()
	p.dropRules()
	p.dropConstraints()
	for _, t := range p.tables {
		if t.from == nil {
			continue
		}
		loose := &orm.Table{Name: t.from.Name, Columns: mapped(t.from.Columns, func(old *orm.Column) *orm.Column { return p.loosen(t, old) })}
		if !slices.Equal(loose.Columns, t.from.Columns) {
			p.alter(Clear, t, ddl.AlterColumns(t.from, loose)...)
		}
	}
}

// loosen returns an old column as it must be while the data moves: itself, if it can stay so.
func (p *planner) loosen(t *table, old *orm.Column) *orm.Column {
	loose, c := *old, t.heir(old.Name)
	if c == nil {
		if len(t.arrivals) > 0 {
			loose.Nullable, loose.Generation, loose.Sequence = true, "", ""
		}
	} else {
		from, to := p.columnType(old), p.columnType(c.Column)
		if !c.filled && (c.fate != kept || t.gains()) && !(t.restored && c.fate == kept && !c.Nullable && len(t.arrivals) == 0) {
			loose.Nullable = true
		}
		if c.fate == retyped && from.unbounded() != to.unbounded() || from.enum.relabelled() {
			loose.Default = ""
		}
		if old.Sequence != "" && (!p.keepsSequence(old, c.Column) || loose.Nullable && !old.Nullable) {
			loose.Generation, loose.Sequence = "", ""
		}
		loose.Always = loose.Always && !t.gains() && c.fate != overwritten
		c.loose = loose
	}
	if loose.Nullable == old.Nullable && loose.Always == old.Always && loose.Default == old.Default && loose.Sequence == old.Sequence {
		return old
	}
	return &loose
}

// bare returns c as it is made to be filled, under its work name.
func (p *planner) bare(c *column, notNull bool) *orm.Column {
	c.loose = orm.Column{Name: c.work, Type: c.Type, Array: c.Array, Nullable: !notNull}
	if c.Enum != nil {
		c.loose.Enum = &orm.Enum{Name: p.enumOf(c.Enum.Model).work}
	}
	bare := c.loose
	return &bare
}

// create makes the types, tables and columns that the data is copied to.
func (p *planner) create() {
	p.createEnums()
	for _, t := range p.tables {
		var columns []*orm.Column
		for _, c := range t.columns {
			if c.fate == added && !t.empty() {
				columns = append(columns, p.bare(c, t.from == nil && c.filled && !c.Nullable))
			}
		}
		if t.from == nil && !t.empty() {
			p.add(Create, ddl.CreateTable(&orm.Table{Name: t.work, Columns: columns}))
		} else if len(columns) > 0 {
			p.alter(Create, t, ddl.AddColumns(t.work, columns))
		}
	}
}

// drop removes the old tables and columns. Only where the author discards their data is that flagged as destructive.
func (p *planner) drop() {
	var tables []string
	destructive := false
	for _, old := range p.old.Tables {
		if p.continued[old] == nil {
			p.alters(old)
			tables, destructive = append(tables, old.Name), destructive || p.destroyed[old.Class] || p.destroys(old, columnNames(old))
		}
	}
	if len(tables) > 0 {
		p.steps[Drop] = append(p.steps[Drop], Step{Phase: Drop, SQL: ddl.DropTables(tables), Harmless: !destructive})
	}
	for _, t := range p.tables {
		if t.from != nil && len(t.dropped()) > 0 {
			p.alters(t.from)
			p.steps[Drop] = append(p.steps[Drop], Step{Phase: Drop, SQL: ddl.DropColumns(t.work, t.dropped()), Harmless: !p.destroys(t.from, t.dropped())})
		}
	}
	p.dropSequences()
}

func columnNames(t *orm.Table) []string {
	return mapped(t.Columns, func(c *orm.Column) string { return c.Name })
}

func (p *planner) destroys(old *orm.Table, columns []string) bool {
	return p.lost[old.Field] || slices.ContainsFunc(columns, func(name string) bool {
		return slices.ContainsFunc(old.Column(name).Fields, func(f model.Field) bool { return p.lost[f] || p.destroyed[f.Class] })
	})
}

// reshape gives what is left its new types and names, and adds what needs no copying.
func (p *planner) reshape() {
	for _, t := range p.tables {
		p.retype(t)
	}
	p.spellRecords()
	if slices.ContainsFunc(p.enums, func(e *enum) bool { return e.new == nil }) {
		p.dropLeftovers(Reshape) // their columns may be of a type that goes
	}
	p.alterEnums()
	p.renameAll()
	p.createSequences()
	for _, t := range p.tables {
		if t.empty() {
			p.add(Reshape, ddl.CreateTable(t.Table))
		} else if t.has(constant) {
			p.addConstants(t)
		}
	}
}

// retype changes the types of a table's columns, and fills the rewritten ones, in one pass.
func (p *planner) retype(t *table) {
	var actions []string
	for _, c := range t.columns {
		if c.fate != retyped && !c.rewritten {
			continue
		}
		to := p.columnType(c.Column)
		action := "ALTER COLUMN " + sqltext.Ident(c.work) + " TYPE " + to.String()
		using := strings.ReplaceAll(c.value.sql, t.stay.q.alias+".", "")
		if c.rewritten {
			actions, p.plan.Rewrites = append(actions, action+" USING "+using), appendNew(p.plan.Rewrites, t.from.Name)
			continue
		}
		from := p.columnType(c.from)
		plain := widens(from, to) && strings.Count(using, "::") <= 1 && strings.HasPrefix(using, sqltext.Ident(c.work))
		if !plain {
			action += " USING " + using
		}
		if actions = append(actions, action); !plain || !relabels(from, to) {
			p.plan.Rewrites = appendNew(p.plan.Rewrites, t.from.Name)
		}
		if c.loose.Generation == model.Serial {
			p.add(Reshape, "ALTER SEQUENCE "+sqltext.Ident(c.loose.Sequence)+" AS "+to.String())
		}
	}
	if len(actions) == 0 {
		return
	}
	var comment string
	if slices.ContainsFunc(t.columns, func(c *column) bool { return c.rewritten }) {
		comment = "USING fills a new column faster than UPDATE does, and leaves no dead rows."
	}
	p.alters(t.from)
	p.explain(Reshape, comment, "ALTER TABLE "+sqltext.Ident(t.work)+" "+wrapped(actions, "  "))
}

// addConstants adds columns with their value as the default, which PostgreSQL does without a rewrite unless it is volatile.
func (p *planner) addConstants(t *table) {
	var columns []*orm.Column
	for _, c := range t.columns {
		if c.fate != constant {
			continue
		}
		added := &orm.Column{Name: c.Name, Type: c.Type, Enum: c.Enum, Array: c.Array, Nullable: c.Nullable || !c.filled}
		if !c.value.isNull() {
			added.Default = c.value.sql
		}
		if c.value.sql == "("+c.Default+")" {
			added.Default = c.Default
		}
		c.loose, columns = *added, append(columns, added)
	}
	p.alter(Reshape, t, ddl.AddColumns(t.Name, columns))
}

// constrain makes the schema whole.
func (p *planner) constrain() {
	p.constrainColumns()
	p.addConstraints()
	p.addRules()
	p.advanceSequences()
}

func (p *planner) constrainColumns() {
	for _, t := range p.tables {
		if t.empty() {
			continue
		}
		loose := &orm.Table{Name: t.Name}
		for _, c := range t.columns {
			now := c.loose
			if now.Name, now.Type, now.Enum, now.Array = c.Name, c.Type, c.Enum, c.Array; now.Sequence != "" {
				now.Sequence = c.Sequence
			}
			loose.Columns = append(loose.Columns, &now)
		}
		p.alter(Constrain, t, ddl.AlterColumns(loose, t.Table)...)
	}
}
