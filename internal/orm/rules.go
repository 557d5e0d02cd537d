package orm

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// rows are those of a table with any of marks, or all of them, seen through
// the columns that hold an object's key.
type rows struct {
	table *Table
	key   []string
	marks []Mark
}

func (r rows) watch(s side) watch {
	present := ""
	if r.table.Column(r.key[0]).Nullable {
		present = qualified(string(s), r.key[0]) + " IS NOT NULL"
	}
	return watch{
		table: r.table, side: s, columns: union(r.key, markColumns(r.marks)),
		values: sqltext.Qualified("", r.key), when: all(present, marked(string(s), r.marks)),
	}
}

// include is true if one of the rows has that key.
func (r rows) include(key []string) string {
	return exists(r.table, "o", equal(sqltext.Qualified("o", r.key), key), marked("o", r.marks))
}

// keyValue is one value that tells a person which row of t is meant.
func keyValue(t *Table, alias string) string {
	key := t.Key
	if t.Class == nil {
		// The key of the instance that the row belongs to, which its first foreign key holds.
		if i := slices.IndexFunc(t.Constraints, func(c *Constraint) bool { return c.Kind == ForeignKey }); i >= 0 {
			key = t.Constraints[i].Columns
		}
	}
	switch len(key) {
	case 0:
		return alias + ".ctid"
	case 1:
		return qualified(alias, key[0])
	}
	return "ROW(" + commas(sqltext.Qualified(alias, key)) + ")::text"
}

// forbidRows enforces that no row s of t meets a condition. The row's key names the case.
func (x *mapper) forbidRows(base string, s Subject, in invariant, t *Table, condition string) {
	in.broken = func(values []string) string {
		return "SELECT FROM " + from(t, "s") + where(equal(sqltext.Qualified("s", t.Key), values), condition)
	}
	in.violations = "SELECT " + keyValue(t, "s") + " FROM " + from(t, "s") + where(condition)
	x.enforce(base, s, in)
}

// keepMarked lets the foreign key c of t refer only to the rows of a lifted class (MC6).
func (x *mapper) keepMarked(t *Table, c *Constraint, target Home) {
	if len(target.Marks) == 0 {
		return
	}
	key := target.Table.Key
	referring := rows{table: t, key: c.Columns}.watch(arriving)
	referring.shared = true
	// A row that takes the place of another under the same key arrives by an insert.
	unmarked := watch{
		table: target.Table, side: arriving, columns: union(key, markColumns(target.Marks)),
		values: sqltext.Qualified("", key), when: "(" + marked("NEW", target.Marks) + ") IS NOT TRUE",
	}
	misses := func(values []string) string {
		return exists(target.Table, "o", equal(sqltext.Qualified("o", key), values), "("+marked("o", target.Marks)+") IS NOT TRUE")
	}
	columns := sqltext.Qualified("s", c.Columns)
	x.enforce(stem(t, c.Columns, "class"), c.Subject, invariant{
		code: foreignKeyViolation, watches: []watch{referring, unmarked},
		// As a join, this could be planned to read all the rows that refer to a sound target.
		broken: func(values []string) string {
			return "SELECT" + where(misses(values), exists(t, "s", equal(columns, values)))
		},
		violations: "SELECT " + keyValue(t, "s") + " FROM " + from(t, "s") + where(misses(columns)),
	})
}

// requireRow makes the key of each instance in h appear in one of sources.
func (x *mapper) requireRow(base string, s Subject, h Home, sources []rows) {
	t := h.Table
	in := invariant{code: checkViolation, watches: []watch{rows{t, t.Key, h.Marks}.watch(arriving)}}
	conditions := []string{marked("s", h.Marks)}
	for _, source := range sources {
		in.watches = append(in.watches, source.watch(leaving))
		conditions = append(conditions, "NOT "+source.include(sqltext.Qualified("s", t.Key)))
	}
	x.forbidRows(base, s, in, t, all(conditions...))
}

// requireEnds enforces required on the ends that have no column of their own (MC5).
func (x *mapper) requireEnds() {
	for _, n := range x.order {
		for _, f := range declared(n.Class) {
			if f.Optional || f.Stored() && !inSideTable(f) || !x.coversStoredEnd(f, "required") {
				continue
			}
			for _, h := range x.Homes(n.Class) {
				base := stem(h.Table, append(within(n.Class, h.Table), columnStem(f)), "required")
				x.requireRow(base, about(f, "is required"), h, x.partners(f, h))
			}
		}
	}
}

// coversStoredEnd reports whether the end f shows all the instances that hold its stored end.
func (x *mapper) coversStoredEnd(f model.Field, option string) bool {
	stored := x.Model.StoredEnd(f)
	if f.Stored() || stored.Class == x.Model.Target(f) {
		return true
	}
	x.problems.Add(f.Pos, "%s is %s, but %s only inherits its other end, %s; make it an end of %s, or declare %s in %s",
		f, option, f.Association.Target, ofField(stored), stored.Class.Name, stored.Name, f.Association.Target)
	return false
}

// partners returns the rows that give the instances in h something at the end f.
func (x *mapper) partners(f model.Field, h Home) []rows {
	if f.Stored() {
		p := x.placesIn[fieldIn{f, h.Table}]
		return []rows{{table: p.Table, key: p.Owner}}
	}
	var sources []rows
	for _, p := range x.Places(x.Model.StoredEnd(f)) {
		for _, target := range p.Targets {
			if !x.Apart(target.Table, h.Table) {
				sources = append(sources, rows{p.Table, target.Columns, x.tellingMarks(p)})
			}
		}
	}
	return sources
}

// tellingMarks returns the marks of a reference's rows if a sibling shares its columns.
func (x *mapper) tellingMarks(p Place) []Mark {
	if s := x.drafts[p.Table].columns[p.Targets[0].Columns[0]].slot; s != nil && len(s.uses) > 1 {
		return p.Home.Marks
	}
	return nil
}

// tuples are values in the rows of a table. Both they and filter are SQL over unqualified columns.
type tuples struct {
	table  *Table
	values []string
	filter string
	named  []string // the columns that the values come from
}

func keysIn(t *Table) tuples {
	return tuples{table: t, values: sqltext.Qualified("", t.Key), named: t.Key}
}

// forbidRepeats enforces that no tuple is in two of groups.
func (x *mapper) forbidRepeats(base string, s Subject, code condition, groups [][]tuples) {
	in := invariant{code: code}
	names := sqltext.Qualified("", valueNames(len(groups[0][0].values)))
	var keyed []string
	for i, group := range groups {
		for _, v := range group {
			in.watches = append(in.watches, watch{table: v.table, side: arriving, columns: union(v.named, x.mentioned(v.table, v.filter)), values: v.values})
			keyed = append(keyed, fmt.Sprintf("SELECT %d AS part, %s AS key, %s FROM %s%s", i+1, keyValue(v.table, "s"), aliased(v.values), from(v.table, "s"), where(v.filter)))
		}
	}
	in.broken = func(values []string) string {
		var found []string
		for i, group := range groups {
			for _, v := range group {
				found = append(found, fmt.Sprintf("SELECT %d AS part FROM %s%s", i+1, sqltext.Ident(v.table.Name), where(equal(v.values, values), v.filter)))
			}
		}
		return "SELECT FROM (\n      " + strings.Join(found, "\n      UNION ALL ") + "\n    ) found HAVING min(part) < max(part)"
	}
	in.violations = fmt.Sprintf("SELECT DISTINCT key FROM (SELECT key, min(part) OVER same < max(part) OVER same AS repeated FROM (%s) tuples"+
		" WHERE num_nulls(%[2]s) = 0 WINDOW same AS (PARTITION BY %[2]s)) compared WHERE repeated", strings.Join(keyed, " UNION ALL "), commas(names))
	x.enforce(base, s, in)
}

// source is the columns that a piece of SQL takes from one table.
type source struct {
	table   *Table
	columns []string
}

// sourcesOf returns t, then the tables above it that have other columns named in sql.
func (x *mapper) sourcesOf(t *Table, sql string) []source {
	sources := []source{{t, x.mentioned(t, sql)}}
	found := slices.Clone(sources[0].columns)
	for _, above := range x.above(t) {
		columns := slices.DeleteFunc(x.mentioned(above, sql), func(name string) bool { return slices.Contains(found, name) })
		if len(columns) > 0 {
			sources, found = append(sources, source{above, columns}), append(found, columns...)
		}
	}
	return sources
}

// checkAcross enforces a user's check whose columns are in several tables.
func (x *mapper) checkAcross(base string, s Subject, sources []source, check string) {
	t := sources[0].table
	in := invariant{code: checkViolation}
	var columns, tables, joins []string
	for i, source := range sources {
		alias := fmt.Sprint("t", i+1)
		columns, tables = append(columns, sqltext.Qualified(alias, source.columns)...), append(tables, from(source.table, alias))
		joins = append(joins, equal(sqltext.Qualified(alias, t.Key), sqltext.Qualified("s", t.Key)))
		in.watches = append(in.watches, watch{
			table: source.table, side: arriving, updateOnly: i > 0, columns: union(t.Key, source.columns), values: sqltext.Qualified("", t.Key),
		})
	}
	x.forbidRows(base, s, in, t,
		fmt.Sprintf("EXISTS (SELECT FROM (SELECT %s FROM %s%s) whole WHERE NOT (%s))", commas(columns), commas(tables), where(joins...), check))
}
