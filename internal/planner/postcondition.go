package planner

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// guardConstraints checks the new data against each constraint that is about to
// be added, unless the lineage proves it. PostgreSQL would refuse most of them
// too, but would name neither the refactoring nor the rows.
func (p *planner) guardConstraints() {
	for _, t := range p.tables {
		if t.empty() {
			continue
		}
		for _, c := range t.columns {
			if !c.Nullable && c.loose.Nullable && !c.filled {
				p.guardRequired(t, c)
			}
		}
		for _, c := range t.Constraints {
			if p.survivors[c] == nil {
				p.guardConstraint(t, c)
			}
		}
	}
	for _, r := range p.new.Rules {
		if !p.staying[r.Name] && r.Violations != "" && !p.provedRule(r) {
			p.postcondition(r.Subject, r.Tables, r.Violations, "rows that break the rule that "+r.Meaning, "Correct those rows first.")
		}
	}
}

func (t *table) label() string {
	if len(t.Key) == 0 {
		return "ROW(" + sqltext.Ident(t.Name) + ".*)::text"
	}
	return tuple(sqltext.Qualified(sqltext.Ident(t.Name), t.Key))
}

func (t *table) offending(where string) string {
	return "SELECT " + t.label() + "\nFROM " + sqltext.Ident(t.Name) + "\nWHERE " + where
}

func (p *planner) guardRequired(t *table, c *column) {
	s := orm.Subject{Class: t.Class, Fields: []model.Field{t.Field}}
	if t.Class != nil {
		s.Fields = p.fieldsIn(p.new, t.Table, c.Column)
	}
	name := t.Name + "." + c.Name
	if len(s.Fields) > 0 {
		name = s.Fields[0].String()
	}
	p.postcondition(s, []*orm.Table{t.Table}, t.offending(sqltext.Ident(c.Name)+" IS NULL"), "rows with no value for the required "+name,
		"Give them a value first, or add a fill or a link that does.")
}

func (p *planner) guardConstraint(t *table, c *orm.Constraint) {
	tables, problem := []*orm.Table{t.Table}, "rows that break the rule that "+c.Meaning
	switch c.Kind {
	case orm.Check:
		if !p.provedCheck(t, c) {
			p.postcondition(c.Subject, tables, t.offending("NOT ("+c.Condition+")"), problem, "Correct those rows first.")
		}
	case orm.ForeignKey:
		if !p.provedReference(t, c) {
			columns := sqltext.Qualified(sqltext.Ident(t.Name), c.Columns)
			found := "SELECT FROM " + sqltext.Ident(c.References.Name) + " AS referenced WHERE " + string(equal(sqltext.Qualified("referenced", c.ReferencedColumns), columns))
			p.postcondition(c.Subject, append(tables, c.References), t.offending(string(and(mapped(columns, notNull)...))+" AND NOT EXISTS ("+found+")"),
				"rows of "+t.Name+" that refer to no row of "+c.References.Name, "Clear those references, or add what they refer to.")
		}
	case orm.PrimaryKey, orm.Unique, orm.UniqueIndex:
		if !p.provedUnique(t, c) {
			p.postcondition(c.Subject, tables, t.repeated(c), problem, "Make those rows differ, or remove the duplicates.")
		}
	}
}

// repeated returns a query for the rows that share their values under a unique constraint.
func (t *table) repeated(c *orm.Constraint) string {
	parts := sqltext.Qualified("", c.Columns)
	if c.Parts != nil {
		parts = mapped(c.Parts, func(part orm.IndexPart) string {
			if part.Column != "" {
				return sqltext.Ident(part.Column)
			}
			return "(" + part.Expression + ")"
		})
	}
	where := and(mapped(parts, notNull)...)
	if c.Condition != "" {
		where = and(where, "("+condition(c.Condition)+")")
	}
	return t.offending(string(where) + " AND " + tuple(parts) + " IN " +
		nested("SELECT "+commas(parts)+" FROM "+sqltext.Ident(t.Name)+whereClause(where)+"\nGROUP BY "+positions(len(parts))+" HAVING count(*) > 1"))
}

// onlyValue returns the one value that all rows take for g, if there is just one.
func (p *planner) onlyValue(g model.Field) *lineage.Value {
	origins := p.origins[p.l.New.Hierarchy(g.Class)]
	if len(p.l.Values[g]) != 1 || len(origins) != 1 || len(p.l.Restores) > 0 {
		return nil
	}
	v := p.l.Values[g][0]
	if !p.coverage(origins[0], g.Class).possible.within(p.extent(v.Class)) && !p.initial(g, textType).isNull() {
		return nil
	}
	return v
}

func (p *planner) provedUnique(t *table, c *orm.Constraint) bool {
	if c.Kind == orm.PrimaryKey || t.Class == nil {
		return !t.restored && p.distinctKeys(t.Table)
	}
	if len(c.Fields) != 1 || c.Parts != nil || len(t.Column(c.Columns[0]).Fields) > 1 {
		return false
	}
	switch v := p.onlyValue(c.Fields[0]); {
	case v == nil || v.Lossy || v.Mapping != nil || v.Computed() || v.Only != nil && v.Only.Each.Exists():
		return false
	case v.Extraction != nil:
		return v.Extraction.Group == nil
	case !v.Field.Exists():
		return true // a reference to the row that it was extracted from
	default:
		return p.l.Old.Unique(v.Field) && !v.Field.IsMember() && v.Field.Association == nil && c.Fields[0].Association == nil && p.injective(v.Field, c.Fields[0])
	}
}

// provedReference reports whether the values of a foreign key were all translated from instances that exist.
func (p *planner) provedReference(t *table, c *orm.Constraint) bool {
	if len(p.l.Restores) > 0 {
		return false
	}
	return !slices.ContainsFunc(c.Fields, func(g model.Field) bool {
		if g.Association == nil {
			return t.Class != nil && !slices.Equal(c.Columns, t.Key)
		}
		return g.Default != "" || slices.ContainsFunc(p.l.Values[g], func(v *lineage.Value) bool {
			return plainKey(v) || v.Field.Exists() && v.Field.Association.Unenforced
		})
	})
}

// sameObjects reports whether the hierarchy is the old one under other names or another strategy, with the same values.
// What held for its instances then holds still.
func (p *planner) sameObjects(h *model.Hierarchy) bool {
	same, known := p.unchanged[h]
	if !known {
		same = len(p.origins[h]) == 1 && len(p.l.Restores) == 0 && p.sameClasses(p.origins[h][0])
		p.unchanged[h] = same
	}
	return same
}

func (p *planner) sameClasses(o *lineage.Origin) bool {
	if o.Extracted || len(o.From.Classes) != len(o.To.Classes) || p.mapsKeys(o) {
		return false
	}
	for _, new := range o.To.Classes {
		old := p.l.Old.Class(new.Name)
		if old == nil || p.l.Old.Hierarchy(old) != o.From || old.Abstract != new.Abstract || old.Role != new.Role || !slices.Equal(old.Parents, new.Parents) ||
			!slices.Equal(old.Sets, new.Sets) || !slices.Equal(old.InSets, new.InSets) || !p.coverage(o, new).whole.equals(p.extent(old)) || len(p.coverage(o, new).partial) > 0 {
			return false
		}
	}
	return true
}

// carriedAsIs reports whether each of the fields has the values that it had, under the same demands.
func (p *planner) carriedAsIs(fields []model.Field) bool {
	return !slices.ContainsFunc(fields, func(g model.Field) bool {
		g = lineage.Canonical(p.l.New, g)
		v := p.onlyValue(g)
		return v == nil || v.Mapping != nil || !v.Field.Exists() || v.Field.Class.Name != g.Class.Name || v.Field.Optional != g.Optional ||
			v.Field.Many != g.Many || v.Field.Type.SQL != g.Type.SQL || g.Type.Enum != "" || g.Association != nil || v.Field.Association != nil
	})
}

// provedCheck reports whether a check only says what the old schema enforced in another way.
func (p *planner) provedCheck(t *table, c *orm.Constraint) bool {
	if t.Class == nil || c.Class == nil || len(c.Class.Checks) > 0 {
		return false
	}
	h := p.l.New.Hierarchy(t.Class)
	return p.sameObjects(h) && p.origins[h][0].From.Strategy != h.Strategy && p.carriedAsIs(c.Fields)
}

// provedRule reports whether a rule held before: its tables are empty, or it is an old one under new names.
func (p *planner) provedRule(r *orm.Rule) bool {
	tables := mapped(r.Tables, func(t *orm.Table) *table { return p.tableOf[t] })
	if !slices.ContainsFunc(tables, func(t *table) bool { return !t.empty() }) {
		return true
	}
	names := map[string]string{}
	for _, t := range tables {
		if t.from == nil || t.gains() || t.loses() {
			return false
		}
		pairs := [][2]string{{t.Name, t.from.Name}}
		for _, c := range t.columns {
			if c.fate == kept {
				pairs = append(pairs, [2]string{c.Name, c.from.Name})
			} else {
				pairs = append(pairs, [2]string{c.Name, "lockstep_new"})
			}
		}
		for _, pair := range pairs {
			if was, seen := names[pair[0]]; seen && was != pair[1] {
				pair[1] = "lockstep_new"
			}
			names[pair[0]] = pair[1]
		}
	}
	was := sqltext.Rename(r.Violations, func(name string) string { return cmp.Or(names[name], name) })
	return slices.ContainsFunc(p.old.Rules, func(old *orm.Rule) bool {
		return len(old.Tables) > 0 && slices.Contains(old.Tables, tables[0].from) && sqltext.Same(old.Violations, was)
	})
}

func (p *planner) postcondition(s orm.Subject, tables []*orm.Table, rows, problem, remedy string) {
	for _, t := range tables {
		p.shared[p.tableOf[t].from] = true
	}
	p.guardIn(Postcondition, check{cause: p.blame(s), rows: rows, before: p.foreseen(tables, rows), problem: problem, remedy: remedy})
}

// blame returns the statement that has most to do with a constraint.
func (p *planner) blame(s orm.Subject) *lineage.Cause {
	var causes []*lineage.Cause
	for _, g := range s.Fields {
		causes = append(causes, p.l.FieldCauses[lineage.Canonical(p.l.New, g)])
		s.Class = cmp.Or(s.Class, g.Class)
	}
	name := "the model"
	if s.Class != nil {
		name, causes = string(s.Class.Name), append(causes, p.l.ClassCauses[s.Class])
		for _, o := range slices.Backward(p.origins[p.l.New.Hierarchy(s.Class)]) {
			causes = append(causes, o.Cause)
		}
	}
	if i := slices.IndexFunc(causes, func(c *lineage.Cause) bool { return !implicit(c) }); i >= 0 {
		return causes[i]
	}
	return cmp.Or(append(causes, &lineage.Cause{Statement: "alter " + name})...)
}

// foreseen returns a query on the new tables in a form that runs on the old ones:
// each new table is defined by its branches.
func (p *planner) foreseen(tables []*orm.Table, query string) string {
	var rows, names []string
	for _, new := range tables {
		t := p.tableOf[new]
		if slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, sqltext.Ident(t.Name)+" ") }) {
			continue
		}
		parts := mapped(t.branches(), func(b *branch) string { return b.q.selects(mapped(b.values, p.asNew), b.rows) })
		if len(parts) == 0 {
			parts = []string{"SELECT " + commas(mapped(t.Columns, func(c *orm.Column) string { return p.asNew(nullOf(p.columnType(c))) })) + " WHERE false"}
		}
		stage := "lockstep_" + strconv.Itoa(len(rows)+1)
		rows = append(rows, stage+" ("+sqltext.Idents(columnNames(new))+") AS NOT MATERIALIZED "+nested(unionAll(parts)))
		names = append(names, sqltext.Ident(t.Name)+" AS NOT MATERIALIZED (TABLE "+stage+")")
	}
	return p.withScratch(append(rows, names...), query)
}

// asNew returns a value as it will read after the migration; an enum as the text of its new label.
func (p *planner) asNew(t term) string {
	e := t.typ.enum
	if e == nil {
		return t.typed()
	}
	text := sqlType{name: "text", array: t.typ.array}
	if t.constant || t.typ.array || !e.relabelled() {
		return t.sql + "::" + text.String()
	}
	arms := mapped(e.old.Labels, func(label string) string {
		return "WHEN " + sqltext.Literal(label) + " THEN " + sqltext.Literal(e.change.Labels[label])
	})
	return "CASE " + t.sql + "::text " + strings.Join(arms, " ") + " END"
}
