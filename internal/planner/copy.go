package planner

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// write is a statement that changes what an old table says.
type write struct {
	table *orm.Table
	sql   string
}

// copy moves the data. What leaves the old data intact comes first.
func (p *planner) copy() {
	var intact []string
	var writes []write
	for _, t := range p.tables {
		if t.from == nil && !t.columns[0].backfilled {
			intact = append(intact, p.inserts(t)...)
		}
	}
	for _, t := range p.tables {
		if t.from != nil && t.has(overwritten) {
			writes = append(writes, write{t.from, p.update(t)})
		} else if t.from != nil && t.has(added) {
			intact = append(intact, p.update(t))
		}
	}
	for _, t := range p.tables {
		if t.loses() {
			writes = append(writes, write{t.from, p.delete(t)})
		}
	}
	for _, t := range p.tables {
		if t.from != nil {
			writes = append(writes, mapped(p.inserts(t), func(sql string) write { return write{t.from, sql} })...)
		}
	}
	intact = slices.DeleteFunc(intact, func(sql string) bool { return sql == "" })
	writes = slices.DeleteFunc(writes, func(w write) bool { return w.sql == "" })
	if len(intact)+len(writes) == 0 {
		return
	}
	written := slices.DeleteFunc(slices.Clone(p.tables), func(t *table) bool {
		return !t.written() || slices.ContainsFunc(t.columns, func(c *column) bool { return c.rewritten })
	})
	p.withoutTriggers(Copy, mapped(written, func(t *table) string { return t.work }), func() {
		p.add(Copy, intact...)
		p.simultaneously(writes)
	})
}

// simultaneously runs writes so that none sees another's effect.
func (p *planner) simultaneously(writes []write) {
	clash := false
	for i, w := range writes {
		read := p.tablesIn(w.sql)
		clash = clash || slices.ContainsFunc(writes[:i], func(earlier write) bool { return slices.Contains(read, earlier.table) || p.readByUser[earlier.table] })
	}
	if !clash {
		p.add(Copy, mapped(writes, func(w write) string { return w.sql })...)
		return
	}
	var parts []string
	for i, w := range writes[:len(writes)-1] {
		parts = append(parts, "lockstep_"+strconv.Itoa(i+1)+" AS "+nested(w.sql))
	}
	p.explain(Copy, "One statement, so that every part of it reads the old data.", "WITH "+commas(parts)+"\n"+writes[len(writes)-1].sql)
}

// withoutTriggers keeps the triggers that others have put on tables from firing while run writes to them.
func (p *planner) withoutTriggers(phase Phase, tables []string, run func()) {
	if len(tables) == 0 {
		run()
		return
	}
	p.explain(phase, "Triggers must not take moved data for new, nor stamp the rows as changed.", "DO "+sqltext.Dollar("triggers", `
BEGIN
  PERFORM set_config('lockstep.triggers', coalesce(string_agg(format('ALTER TABLE %s ENABLE%s TRIGGER %I;', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN ' ALWAYS' END, tgname), ''), ''), true)
  FROM pg_trigger WHERE tgrelid IN (`+commas(mapped(tables, regclass))+`) AND NOT tgisinternal AND tgenabled IN ('O', 'A');
  EXECUTE regexp_replace(current_setting('lockstep.triggers'), ' ENABLE( ALWAYS)? TRIGGER ', ' DISABLE TRIGGER ', 'g');
END `))
	run()
	p.add(phase, "SET CONSTRAINTS ALL IMMEDIATE", "DO "+sqltext.Dollar("triggers", " BEGIN EXECUTE current_setting('lockstep.triggers'); END "))
}

func regclass(name string) string { return sqltext.Literal(sqltext.Ident(name)) + "::regclass" }

func (p *planner) inserts(t *table) []string {
	var statements, repeating []string
	all := mapped(t.columns, func(c *column) string { return c.work })
	into := func(names []string) string {
		return "INSERT INTO " + sqltext.Ident(t.work) + " (" + sqltext.Idents(names) + ")\n"
	}
	for _, b := range t.arrivals {
		if b.repeats {
			repeating = append(repeating, b.q.selects(mapped(b.values, term.typed), b.rows))
			continue
		}
		var names, list []string
		for i, v := range b.values {
			if !v.isNull() || t.from != nil { // an old column may have a default
				names, list = append(names, all[i]), append(list, v.sql)
			}
		}
		statements = append(statements, into(names)+b.q.selects(list, b.rows))
	}
	switch len(repeating) {
	case 0:
	case 1:
		statements = append(statements, into(all)+"SELECT DISTINCT"+strings.TrimPrefix(repeating[0], "SELECT"))
	default:
		statements = append(statements, into(all)+strings.Join(repeating, "\nUNION\n"))
	}
	return statements
}

// changes says in which rows an update may change the column.
func (c *column) changes(alias string) condition {
	if c.fate == added {
		switch {
		case c.value.isNull():
			return never
		case c.value.only == "" || strings.Contains(string(c.value.only), `"."`) && !strings.HasPrefix(string(c.value.only), alias+"."):
			return always
		}
		return c.value.only
	}
	old := alias + "." + sqltext.Ident(c.work)
	switch {
	case strings.HasPrefix(c.value.sql, "coalesce("+old+", "):
		return not(notNull(old))
	case strings.Contains(c.value.sql, `"computed`): // the user's SQL is run once
		return always
	case c.value.typ.family() == lineage.Integer || c.value.typ.name == "text" || c.value.typ == boolType:
		return condition(c.value.typed() + " IS DISTINCT FROM " + old)
	}
	return condition(c.value.typed() + "::text IS DISTINCT FROM " + old + "::text")
}

var plainColumn = regexp.MustCompile(`^"[^"]+"\."[^"]+"(::[a-z ]+)*$`)

// updated returns the columns that an UPDATE has to write in the rows that stay, and in which rows any of them may change.
func (t *table) updated() (columns []*column, changes condition) {
	changes = never
	for _, c := range t.columns {
		if c.fate == overwritten || c.fate == added && !c.value.isNull() && !c.backfilled && !c.rewritten {
			columns, changes = append(columns, c), or(changes, c.changes(t.stay.q.alias))
		}
	}
	return columns, changes
}

// update returns the one statement that fills the new columns of the rows that stay and overwrites the old; "" if no row needs it.
func (p *planner) update(t *table) string {
	columns, changes := t.updated()
	if changes == never {
		return ""
	}
	b, names, list := t.stay, workNames(columns), mapped(columns, func(c *column) string { return c.value.sql })
	p.plan.Rewrites = appendNew(p.plan.Rewrites, t.from.Name)
	target, where := "UPDATE "+b.q.from, and(b.rows, changes)
	c := b.q.clauses(list, where)
	strict := len(c.joins) == 1 && where == always && !slices.ContainsFunc(columns, func(column *column) bool {
		return column.fate != added || !plainColumn.MatchString(column.value.sql) || !strings.HasPrefix(column.value.sql, c.joins[0].alias+".")
	})
	if strict || !slices.ContainsFunc(c.joins, func(j *join) bool { return !j.total }) {
		sql := target + "\nSET " + assignments(names, c.list)
		if len(c.joins) > 0 {
			sql += "\nFROM " + commas(mapped(c.joins, func(j *join) string { return as(j.source(), j.alias) }))
		}
		return sql + whereClause(and(append(mapped(c.joins, func(j *join) condition { return j.on }), c.where)...))
	}
	key := sqltext.Qualified(b.q.alias, keyColumns(t.from))
	keyNames, valueNames := numbered("key", len(key)), aggregateNames(len(list))
	values := b.q.selects(slices.Concat(named(key, keyNames), named(mapped(columns, func(c *column) string { return c.value.typed() }), valueNames)), where)
	return target + "\nSET " + assignments(names, sqltext.Qualified("lockstep_new", valueNames)) + "\nFROM " + nested(values) + " AS lockstep_new" +
		whereClause(equal(key, sqltext.Qualified("lockstep_new", keyNames)))
}

func assignments(names, values []string) string {
	list := make([]string, len(names))
	for i := range names {
		list[i] = sqltext.Ident(names[i]) + " = " + values[i]
	}
	return wrapped(list, "  ")
}

func (p *planner) delete(t *table) string {
	q, leaving := t.stay.q, not(t.stay.rows)
	if c := q.clauses(nil, leaving); len(c.joins) == 0 {
		return "DELETE FROM " + q.from + whereClause(c.where)
	}
	key := sqltext.Qualified(q.alias, keyColumns(t.from))
	return "DELETE FROM " + q.from + "\nWHERE " + tuple(key) + " IN " + nested(q.selects(key, leaving))
}
