package planner

import (
	"maps"
	"slices"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// Forecast says which rows a lineage gives each new table, whichever statements get them there.
type Forecast struct {
	Old, New *orm.Schema
	// Prelude is the author's SQL, which changes the old rows first.
	Prelude []string

	p *planner
	// tables and columns are those that cannot be known beforehand, each with the reason.
	tables  map[*orm.Table]string
	columns map[*orm.Column]string
}

// Foresee returns the forecast of either lineage of a change.
func Foresee(l *lineage.Lineage, o Options) (*Forecast, error) {
	p, err := newPlanner(withoutGo(l), o)
	if err != nil {
		return nil, err
	}
	p.planEnums()
	p.makeRecords()
	p.planTables()
	f := &Forecast{Old: p.old, New: p.new, p: p, tables: map[*orm.Table]string{}, columns: map[*orm.Column]string{}}
	for _, script := range l.Before {
		for _, sql := range script.SQL {
			f.Prelude = append(f.Prelude, string(sql))
		}
	}
	f.doubtCalls(l)
	f.doubtScripts(l)
	for _, t := range p.tables {
		f.doubtTable(t)
	}
	return f, nil
}

// Rows returns a query on the old database for the rows of a new table, each
// column as text. If they cannot be known it returns the reason instead.
func (f *Forecast) Rows(t *orm.Table) (query, unknown string) {
	if reason := f.tables[t]; reason != "" {
		return "", reason
	}
	list := mapped(t.Columns, func(c *orm.Column) string {
		if c.Enum != nil {
			return sqltext.Ident(c.Name) + "::text"
		}
		return sqltext.Ident(c.Name) + "::" + ddl.TypeOf(c) + "::text"
	})
	return f.p.foreseen([]*orm.Table{t}, "SELECT "+commas(list)+" FROM "+sqltext.Ident(t.Name)), ""
}

// Unknown says why Rows does not have the real values of a column; "" if it does.
func (f *Forecast) Unknown(c *orm.Column) string { return f.columns[c] }

func byFunc(m *lineage.Mapping) bool { return m != nil && m.Kind == lineage.Func }

// goFunc returns the name of the function that a value needs, or "".
func goFunc(v *lineage.Value) string {
	switch {
	case v.Call != nil:
		return v.Call.Func
	case byFunc(v.Mapping):
		return v.Mapping.Func
	}
	return ""
}

func withoutGo(l *lineage.Lineage) *lineage.Lineage {
	plain := *l
	plain.Values = maps.Clone(l.Values)
	for g, values := range l.Values {
		plain.Values[g] = slices.DeleteFunc(slices.Clone(values), func(v *lineage.Value) bool { return byFunc(v.Mapping) })
	}
	return &plain
}

func (f *Forecast) doubtCalls(l *lineage.Lineage) {
	for _, c := range l.New.Classes {
		for _, g := range c.Fields() {
			for _, v := range l.Values[g] {
				if name := goFunc(v); name != "" {
					// The values of an extraction also decide which rows it has.
					f.doubtField(g.Container(), "the Go function "+name+" gives them", v.Only != nil && v.Only.Group != nil)
				}
			}
		}
	}
	for _, o := range l.Origins {
		if byFunc(o.Joining) {
			f.doubtHierarchy(o.To, "the Go function "+o.Joining.Func+" gives them")
		}
	}
}

func (f *Forecast) doubtField(g model.Field, reason string, whole bool) {
	if whole || g.KeyIndex() >= 0 {
		f.doubtHierarchy(f.New.Model.Hierarchy(g.Class), reason)
	}
	for _, place := range f.New.Places(g) {
		if place.Table.Class == nil {
			f.tables[place.Table] = reason
		}
		for _, c := range place.Table.Columns {
			if slices.Contains(c.Fields, g) {
				f.columns[c] = reason
			}
		}
	}
}

func (f *Forecast) doubtHierarchy(h *model.Hierarchy, reason string) {
	if tables := f.New.ClassTables(h); len(tables) == 0 || f.tables[tables[0]] != "" {
		return
	}
	for _, t := range f.New.ClassTables(h) {
		f.tables[t] = reason
	}
	for _, c := range h.Classes {
		for _, g := range slices.Concat(c.Fields(), f.New.Model.Referrers(c)) {
			f.doubtField(g, reason, false)
		}
	}
}

func (f *Forecast) doubtScripts(l *lineage.Lineage) {
	for _, script := range l.After {
		for _, sql := range script.SQL {
			names := sqltext.Names(string(sql))
			for _, t := range f.New.Tables {
				if slices.Contains(names, t.Name) {
					f.tables[t] = "SQL of your own may change them"
				}
			}
		}
	}
}

func (f *Forecast) doubtTable(t *table) {
	if t.restored {
		f.tables[t.Table] = "an archive gives them"
	}
	for _, c := range t.columns {
		switch {
		case c.Array && f.p.columnType(c.Column).enum.relabelled():
			f.columns[c.Column] = "their labels change in place"
		case c.Sequence != "" && !c.filled && c.fate != kept && !slices.Contains(t.Key, c.Name):
			f.columns[c.Column] = "a sequence gives them"
		}
	}
}
