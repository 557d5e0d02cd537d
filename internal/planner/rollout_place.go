package planner

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/online"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// version says where the tables of one model are between expand and contract, by their names in that model.
type version map[string]*located

// located is a table of one model, and where each of its columns is kept meanwhile.
type located struct {
	*online.Table
	columns map[string]*online.Column
}

func (l *located) all(names []string) []*online.Column {
	return mapped(names, func(name string) *online.Column { return l.columns[name] })
}

func (l *located) names(names []string) []string {
	return mapped(l.all(names), func(c *online.Column) string { return c.Name })
}

// rows returns those of its rows that have any of the marks.
func (l *located) rows(marks []orm.Mark, by []string) online.Rows {
	return online.Rows{Table: l.Table, By: l.all(by), Marks: mapped(marks, func(m orm.Mark) orm.Mark {
		m.Column = l.columns[m.Column].Name
		return m
	})}
}

// renamed reports whether the new version reaches the table through a view.
func (t *table) renamed() bool { return t.from != nil && t.from.Name != t.Name }

// hidden reports whether the new version cannot see the column until contract, because an old one has its name.
func (t *table) hidden(c *column) bool { return c.from == nil && c.work != c.Name && !t.renamed() }

// locate gives every column of both models its place. A column whose values
// would be rewritten gets a new one beside it instead.
func (r *rollout) locate() {
	for _, old := range r.old.Tables {
		l := &located{&online.Table{Name: old.Name, Key: old.Key}, map[string]*online.Column{}}
		for _, c := range old.Columns {
			l.columns[c.Name] = &online.Column{Name: c.Name, Type: r.columnType(c).String(), Required: !c.Nullable, Default: c.Default}
		}
		r.up.from[old.Name] = l
	}
	for _, t := range r.tables {
		l := &located{&online.Table{Name: t.Name, Key: t.Key, New: true}, map[string]*online.Column{}}
		if t.from != nil {
			l.Table = r.up.from[t.from.Name].Table
		}
		for _, c := range t.columns {
			if t.from != nil {
				r.settle(t, c)
			}
			if c.from != nil {
				l.columns[c.Name] = r.up.from[t.from.Name].columns[c.from.Name]
			} else {
				l.columns[c.Name] = &online.Column{Name: c.work, Type: r.columnType(c.Column).String(), New: true, Required: !c.Nullable, Default: c.Default}
			}
		}
		r.up.to[t.Name] = l
	}
}

// settle picks a fate for a column that needs no lock for longer than a moment.
func (r *rollout) settle(t *table, c *column) {
	was, named := c.from, c.from != nil && (c.from.Name == c.Name || t.renamed())
	taken := t.from.Column(c.Name) != nil
	switch {
	case c.fate == overwritten && (len(c.Fields) == 0 || len(c.Fields[0].Members) > 0 || r.deserted(t, c)), c.fate == added && slices.Contains(t.Key, c.Name):
		r.obstruct(r.columnCause(t, c), "the two versions would need different values in "+t.from.Name+"."+c.work)
	case c.fate == overwritten && named && r.onlyFills(t, c):
		c.fate = kept
	case c.fate == retyped && named && relabels(r.columnType(was), r.columnType(c.Column)) && !r.computes(t, c):
	case c.fate == retyped, c.fate == overwritten, c.fate == constant && (volatile(c.value.sql) || taken):
		if c.fate, c.from, c.work = added, nil, c.Name; taken {
			c.work = sqltext.Fit("lockstep_new_" + c.Name)
		}
	}
	if taken && !t.renamed() && (was == nil && !r.heirOf(t, c, t.from.Column(c.Name)) || was != nil && was.Name != c.Name) {
		r.obstruct(r.columnCause(t, c), "the two versions mean different things by the name "+t.Name+"."+c.Name)
	}
	if (c.Sequence != "" || was != nil && was.Sequence != "") && (was == nil || !r.keepsSequence(was, c.Column)) {
		r.obstruct(r.columnCause(t, c), "it changes how "+t.Name+"."+c.Name+" is numbered")
	}
}

// valuesOf returns the values that a column of a continued table takes.
func (r *rollout) valuesOf(t *table, c *column) []source {
	if t.Class == nil {
		return nil
	}
	var sources []source
	for _, g := range r.fieldsIn(r.new, t.Table, c.Column) {
		sources = append(sources, t.stay.sourcesOf(g)...)
	}
	return sources
}

func (r *rollout) computes(t *table, c *column) bool {
	return slices.ContainsFunc(r.valuesOf(t, c), func(s source) bool { return s.Computed() })
}

// deserted reports whether a column that siblings shared keeps its name and loses the values of some of them.
func (r *rollout) deserted(t *table, c *column) bool {
	sources := r.valuesOf(t, c)
	return len(c.from.Fields) > 1 && c.from.Name == c.Name && slices.ContainsFunc(c.from.Fields, func(f model.Field) bool {
		return !slices.ContainsFunc(sources, func(s source) bool { return slices.Contains(s.Carries, f) })
	})
}

// onlyFills reports whether an overwritten column keeps every value that it has.
func (r *rollout) onlyFills(t *table, c *column) bool {
	return !slices.ContainsFunc(r.valuesOf(t, c), func(s source) bool {
		return !s.Fallback && (s.Lossy || s.Mapping != nil || !slices.Contains(c.from.Fields, s.Field))
	})
}

// volatile reports whether a default may differ from row to row, so that adding a column with it would rewrite the table.
func volatile(sql string) bool {
	tokens, _ := sqltext.Tokens(sql)
	tokens = slices.DeleteFunc(tokens, func(t sqltext.Token) bool { return t.Kind == sqltext.Space })
	for i, t := range tokens {
		cast := i > 0 && tokens[i-1].Text == ":"
		if name := t.Name(); name == "select" || name != "" && name != "now" && !cast && i+1 < len(tokens) && tokens[i+1].Text == "(" {
			return true
		}
	}
	return false
}

// direction is one of a change's two lineages, and where the tables that it leads from and to are.
type direction struct {
	*planner
	from, to version
}

// flow returns a value that q computes from one row of a table, or nil if it reads other rows too.
func (d direction) flow(q *query, table *orm.Table, value term, to *online.Column) *online.Flow {
	c := q.clauses([]string{value.typed()}, always)
	if len(c.joins) > 0 {
		return nil
	}
	f := &online.Flow{To: to, SQL: c.list[0], Scope: table.Name}
	for _, name := range columnsIn(f.SQL, table) {
		f.Inputs = append(f.Inputs, online.Input{Column: d.from[table.Name].columns[name], As: name})
	}
	if len(f.Inputs) == 1 {
		cast, plain := strings.CutPrefix(f.SQL, q.alias+"."+sqltext.Ident(f.Inputs[0].As))
		if plain && (cast == "" || cast == "::"+value.typ.String() && widens(d.columnType(table.Column(f.Inputs[0].As)), value.typ)) {
			f.SQL = ""
		}
	}
	return f
}

// columnsIn returns the columns of a table that sql may name.
func columnsIn(sql string, table *orm.Table) []string {
	var names []string
	tokens, _ := sqltext.Tokens(sql)
	for i, t := range tokens {
		qualifies := i+1 < len(tokens) && (tokens[i+1].Text == "." || tokens[i+1].Text == "(")
		if name := t.Name(); name != "" && !qualifies && (i == 0 || tokens[i-1].Text != ":") && table.Column(name) != nil {
			names = appendNew(names, name)
		}
	}
	return names
}

// note records what the flows of a bridge read and write.
func (r *rollout) note(flows ...*online.Flow) {
	for _, f := range flows {
		r.fed[f.To] = f
		for _, in := range f.Inputs {
			if f.Follows == online.Always && (r.read[in.Column] == nil || f.SQL != "") {
				r.read[in.Column] = f
			}
		}
	}
}

// screenSQL refuses a conversion whose result can change while its row does not.
func (r *rollout) screenSQL(v *lineage.Value) {
	if !v.Fallback && slices.Contains(sqltext.Names(string(v.SQL)), "select") {
		r.obstruct(v.Cause, "its subquery reads rows that no trigger watches")
	}
}
