package planner

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// query is the FROM clause of a statement over the old schema. Reading through
// its objects adds joins; a statement gets only those that it uses.
type query struct {
	from, alias string // the alias is quoted
	where       condition
	joins       []*join
	aliases     map[string]int
	link        *object // the target of the link that each row stands for, if they stand for links
}

// join adds at most one row to each, unless it multiplies.
type join struct {
	source func() string // a table or a subquery
	alias  string
	on     condition
	// identity tells joins that would be the same.
	identity string
	// total joins find a row for every one; those that multiply may find several or none, and are never left out.
	total, multiplies bool
	// inline is a user's SQL that can stand in place of the join's one value, if
	// the query has no other join whose columns it could be confused by.
	inline string
	// aggregates of a grouping join, which source puts in its select list.
	aggregates []string
	// holder is the object that they are computed over, and target what that refers to.
	holder, target *object
}

func newQuery(source, name string) *query {
	q := &query{where: always, aliases: map[string]int{}}
	q.alias = q.newAlias(name)
	q.from = as(source, q.alias)
	return q
}

func as(source, alias string) string {
	if source == alias {
		return source
	}
	return source + " AS " + alias
}

func (q *query) newAlias(name string) string {
	for q.aliases[name]++; q.aliases[name] > 1; q.aliases[name]++ {
		name += "_" + strconv.Itoa(q.aliases[name])
	}
	return sqltext.Ident(sqltext.Fit(name))
}

// join returns the join of that identity, and lets define fill it in if it is new.
func (q *query) join(identity, name string, define func(*join)) *join {
	for _, j := range q.joins {
		if j.identity == identity {
			return j
		}
	}
	j := &join{identity: identity, alias: q.newAlias(name)}
	define(j)
	q.joins = append(q.joins, j)
	return j
}

// joinOn joins a table or subquery whose columns equal key.
func (q *query) joinOn(source, name string, columns, key []string, total bool) *join {
	return q.join(source+commas(columns)+commas(key), name, func(j *join) {
		j.source, j.on, j.total = fixed(source), equal(sqltext.Qualified(j.alias, columns), key), total
	})
}

func fixed(sql string) func() string { return func() string { return sql } }

func (j *join) column(name string) string { return j.alias + "." + sqltext.Ident(name) }

// clauses are the parts of a statement, reduced to the joins that it needs.
type clauses struct {
	list  []string
	where condition
	joins []*join
}

func (q *query) clauses(list []string, where condition) clauses {
	c := clauses{list: slices.Clone(list), where: and(q.where, where)}
	used := commas(list) + " " + string(c.where)
	for _, j := range slices.Backward(q.joins) {
		if j.multiplies || strings.Contains(used, j.alias+".") {
			c.joins, used = append(c.joins, j), used+" "+string(j.on)
			if j.on == "" {
				used += " " + j.source()
			}
		}
	}
	slices.Reverse(c.joins)
	if slices.ContainsFunc(c.joins, func(j *join) bool { return j.inline == "" }) {
		return c
	}
	for _, j := range c.joins {
		for i := range c.list {
			c.list[i] = strings.ReplaceAll(c.list[i], j.column("value"), j.inline)
		}
		c.where = condition(strings.ReplaceAll(string(c.where), j.column("value"), j.inline))
	}
	c.joins = nil
	return c
}

// selects returns a SELECT of list from the rows for which where holds.
func (q *query) selects(list []string, where condition) string {
	c := q.clauses(list, where)
	sql := "SELECT " + wrapped(c.list, "  ") + "\nFROM " + q.from
	for _, j := range c.joins {
		switch source := as(j.source(), j.alias); {
		case j.on == "":
			sql += "\nCROSS JOIN LATERAL " + source
		case j.total || j.multiplies:
			sql += "\nJOIN " + source + " ON " + string(j.on)
		default:
			sql += "\nLEFT JOIN " + source + " ON " + string(j.on)
		}
	}
	return sql + whereClause(c.where)
}

func whereClause(c condition) string {
	if c == always {
		return ""
	}
	return "\nWHERE " + string(c)
}

// wrapped joins items with commas, one to a line if they are long.
func wrapped(items []string, indent string) string {
	if line := commas(items); len(line) <= 100 {
		return line
	}
	return strings.Join(items, ",\n"+indent)
}

// nested puts a query in parentheses, indented.
func nested(sql string) string { return "(\n" + indented(sql, "  ") + "\n)" }

func indented(sql, indent string) string { return indent + strings.ReplaceAll(sql, "\n", "\n"+indent) }

func unionAll(queries []string) string { return strings.Join(queries, "\nUNION ALL\n") }

// named gives each expression its name.
func named(list, names []string) []string {
	out := make([]string, len(list))
	for i, sql := range list {
		if out[i] = sql; !strings.HasSuffix(sql, "."+sqltext.Ident(names[i])) {
			out[i] += " AS " + sqltext.Ident(names[i])
		}
	}
	return out
}

// numbered returns n names: stem alone for one, and else stem_1, stem_2 and so on.
func numbered(stem string, n int) []string {
	if n == 1 {
		return []string{stem}
	}
	names := make([]string, n)
	for i := range names {
		names[i] = stem + "_" + strconv.Itoa(i+1)
	}
	return names
}
