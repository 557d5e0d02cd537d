package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// translate returns the mapping that relates the same instances in the new model, or nil if there is none.
func (a *Account) translate(m *lineage.Mapping) *lineage.Mapping {
	from, to := a.successors[m.From], a.successors[m.To]
	if len(from) != 1 || len(to) != 1 {
		return nil
	}
	t := *m
	t.From, t.To, t.Hops = from[0].new, to[0].new, nil
	switch m.Kind {
	case lineage.Func:
		return nil
	case lineage.On, lineage.Query:
		if t.SQL = a.translateSQL(m); t.SQL == "" {
			return nil
		}
	}
	for _, hop := range m.Hops {
		counterpart, ok := a.counterparts[hop.Field]
		if !ok {
			return nil
		}
		if hop.Owner != nil {
			if counterpart.Backward || len(a.successors[hop.Owner]) != 1 {
				return nil
			}
			counterpart = counterpart.OwnedBy(a.new, a.successors[hop.Owner][0].new)
		}
		counterpart.Backward = counterpart.Backward != hop.Backward
		t.Hops = append(t.Hops, counterpart)
	}
	return &t
}

// translateSQL rewrites the names in a mapping's SQL. It returns "" if anything
// that it may read has changed in more than its name.
func (a *Account) translateSQL(m *lineage.Mapping) model.Expression {
	names, now := sqltext.Names(string(m.SQL)), map[string]string{}
	sure := true
	becomes := func(old, new string) {
		if slices.Contains(names, old) {
			earlier, known := now[old]
			now[old], sure = new, sure && new != "" && (!known || earlier == new)
		}
	}
	for _, c := range a.old.Classes {
		if c != m.From && c != m.To && !slices.Contains(names, c.Table) {
			continue
		}
		if len(a.successors[c]) != 1 || len(a.predecessors[a.successors[c][0].new]) != 1 {
			return ""
		}
		s := a.successors[c][0]
		if s.origin.Record != nil || m.Kind == lineage.Query && (s.origin.From.Strategy != s.origin.To.Strategy || len(s.origin.From.Classes) != len(s.origin.To.Classes)) {
			return ""
		}
		becomes(c.Table, s.new.Table)
		for _, f := range a.old.Visible(c) {
			g := a.unchanged(lineage.Canonical(a.old, f), s.new)
			switch {
			case f.Association == nil && g.Exists():
				becomes(f.Column, g.Column)
			case !g.Exists() || f.Column != g.Column || !slices.Equal(f.Association.Columns, g.Association.Columns):
				for _, name := range columnNames(f) {
					becomes(name, "")
				}
			}
		}
	}
	if !sure {
		return ""
	}
	return model.Expression(sqltext.Rename(string(m.SQL), func(name string) string {
		if renamed, ok := now[name]; ok {
			return renamed
		}
		return name
	}))
}

// columnNames returns the names under which SQL may read f.
func columnNames(f model.Field) []string {
	names := []string{f.Column, f.Column + "_id", f.Class.Table + "_" + f.Column}
	if f.Association != nil {
		names = append(append(names, f.Association.Columns...), f.Association.JoinTable)
	}
	return names
}

// unchanged returns the field of class that holds exactly the values of f, if there is one.
func (a *Account) unchanged(f model.Field, class *model.Class) model.Field {
	for _, g := range a.new.Visible(class) {
		if a.direct[Pair{f, g}] != nil && len(a.up.Values[g]) == 1 && f.Type.SQL == g.Type.SQL && f.Type.Enum == "" &&
			f.Many == g.Many && f.InTable == g.InTable && (f.Association == nil) == (g.Association == nil) {
			return g
		}
	}
	return model.Field{}
}
