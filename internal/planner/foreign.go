package planner

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// guardForeignObjects protects what is in the database and not in the model.
func (p *planner) guardForeignObjects() {
	for _, old := range p.old.Tables {
		t := p.continued[old]
		if t == nil {
			p.guardDependents(old, nil)
			p.guardUnknownColumns(old, nil)
			continue
		}
		if dropped := t.dropped(); len(dropped) > 0 {
			p.guardDependents(old, dropped)
		}
		if t.loses() {
			p.guardUnknownColumns(old, t.stay)
			p.guardCascades(old)
		}
	}
}

var triggerName = regexp.MustCompile(`^DROP TRIGGER "([^"]+)"`)

// ours returns the names of the objects of the old schema that may depend on a table.
func (p *planner) ours(old *orm.Table) string {
	if p.dependents == nil {
		p.dependents = map[*orm.Table][]string{}
		p.indexDependents()
	}
	return "ARRAY[" + commas(mapped(p.dependents[old], sqltext.Literal)) + "]::text[]"
}

func (p *planner) indexDependents() {
	note := func(name string, tables ...*orm.Table) {
		for _, t := range tables {
			p.dependents[t] = appendNew(p.dependents[t], name)
		}
	}
	for _, t := range p.old.Tables {
		for _, c := range t.Constraints {
			note(c.Name, t, cmp.Or(c.References, t))
		}
	}
	for _, r := range p.old.Rules {
		for _, drop := range r.Drop {
			if m := triggerName.FindStringSubmatch(drop); m != nil {
				note(m[1], r.Tables...)
			}
		}
	}
	for _, v := range p.old.Views {
		note(v.Name, v.Tables...)
	}
}

// guardDependents stops the drop of columns, or with none of their table, that would take someone else's objects along.
func (p *planner) guardDependents(old *orm.Table, columns []string) {
	what, filter := "the table "+old.Name, ""
	if columns != nil {
		what = old.Name + "." + tuple(columns)
		filter = "\n  AND d.refobjsubid IN (SELECT attnum FROM pg_attribute WHERE attrelid = d.refobjid AND attname IN (" + commas(mapped(columns, sqltext.Literal)) + "))"
	} else {
		columns = columnNames(old)
	}
	rows := `SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = ` + regclass(old.Name) + filter + `
  AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
  AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (` + p.ours(old) + `)
  AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))`
	p.guard(check{cause: p.vacatingCause(old, columns), rows: rows, objects: true,
		problem: "objects that Lockstep did not make and that depend on " + what,
		remedy:  "Drop them first, and make them again where the data is afterwards."})
}

// guardUnknownColumns stops rows from leaving a table, all or those outside stay, with values that the model does not know.
func (p *planner) guardUnknownColumns(old *orm.Table, stay *branch) {
	cause := p.vacatingCause(old, columnNames(old))
	q, leaving := newQuery(sqltext.Ident(old.Name), old.Name), always
	if old.Class == nil && p.l.Fields[old.Field].Fate != lineage.Guarded && len(p.uses[old.Field]) == 0 {
		return
	}
	if stay != nil {
		q, leaving = stay.q, not(stay.rows)
	}
	if old.Class != nil {
		o := p.inRow(q, old, row{q.alias, always})
		for _, c := range p.extent(old.Class) {
			if p.l.Classes[c].Fate != lineage.Guarded && len(p.l.Absorbed[c]) == 0 {
				leaving = and(leaving, not(and(o.is(c), not(o.survives()))))
			}
		}
		if len(p.extent(old.Class)) == 0 {
			return
		}
	}
	if leaving == never {
		return
	}
	if cause.Lossy {
		p.plan.Notes = append(p.plan.Notes, cause.Statement+": values in columns of "+old.Name+" that the model does not know are not carried.")
		return
	}
	known := "ARRAY[" + commas(mapped(columnNames(old), sqltext.Literal)) + "]"
	others := "jsonb_strip_nulls(to_jsonb(" + q.alias + ".*) - " + known + ")"
	unknown := condition("EXISTS (SELECT FROM pg_attribute WHERE attrelid = " + regclass(old.Name) + " AND attnum > 0 AND NOT attisdropped AND attgenerated = '' AND attname <> ALL (" + known + "))")
	label := "concat(" + tuple(sqltext.Qualified(q.alias, keyColumns(old))) + ", ' in ', (SELECT string_agg(name, ' and ') FROM jsonb_object_keys(" + others + ") AS name))"
	p.guard(check{cause: cause, rows: q.selects([]string{label}, and(unknown+"\n ", leaving, condition(others+" <> '{}'"))),
		problem: "rows that leave " + old.Name + " with values in columns that the model does not know",
		remedy:  "Add those columns to the model, or clear them first."})
}

// guardCascades stops rows from leaving a table while someone else's foreign key would answer by deleting or clearing data.
// One that only refuses does so by itself.
func (p *planner) guardCascades(old *orm.Table) {
	p.guard(check{cause: p.vacatingCause(old, columnNames(old)), objects: true,
		rows: "SELECT pg_describe_object(tableoid, oid, 0) FROM pg_constraint\nWHERE confrelid = " + regclass(old.Name) +
			" AND confdeltype IN ('c', 'n', 'd') AND conname <> ALL (" + p.ours(old) + ")",
		problem: "foreign keys that Lockstep did not make and that would act on the rows that leave " + old.Name,
		remedy:  "Drop them first, and make them again afterwards."})
}

// vacatingCause returns the statement by which the data leaves those columns of an old table.
func (p *planner) vacatingCause(old *orm.Table, columns []string) *lineage.Cause {
	var causes []*lineage.Cause
	fields, class := []model.Field{old.Field}, old.Class
	if class == nil {
		class = old.Field.Class
	} else {
		fields = nil
		for _, name := range columns {
			fields = append(fields, p.fieldsIn(p.old, old, old.Column(name))...)
		}
	}
	if len(columns) == len(old.Columns) {
		causes = p.classCauses(class)
	}
	for _, f := range fields {
		causes = append(causes, p.l.Fields[f].Cause)
		for _, u := range p.uses[f] {
			causes = append(causes, u.Cause)
		}
	}
	causes = append(causes, p.classCauses(class)...)
	if i := slices.IndexFunc(causes, func(c *lineage.Cause) bool { return !implicit(c) }); i >= 0 {
		return causes[i]
	}
	return cmp.Or(append(causes, &lineage.Cause{Statement: "alter " + string(class.Name)})...)
}

// classCauses returns the statements that say what becomes of the instances of an old class.
func (p *planner) classCauses(class *model.Class) []*lineage.Cause {
	causes := []*lineage.Cause{p.l.Classes[class].Cause}
	for _, a := range p.l.Absorbed[class] {
		causes = append(causes, a.Cause)
	}
	for _, o := range p.outflows[p.l.Old.Hierarchy(class)] {
		for _, m := range o.Members {
			if !o.Extracted && p.l.Old.IsA(m.Old, class) {
				causes = append(causes, p.l.ClassCauses[m.New])
			}
		}
	}
	return causes
}
