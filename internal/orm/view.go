package orm

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

func (x *mapper) mapViews() {
	for _, n := range x.order {
		if n.hierarchy.Views {
			x.addView(n)
		}
	}
}

func (x *mapper) addView(n *node) {
	v := &View{Name: sqltext.Fit(word(n.Class) + "_all"), Class: n.Class}
	x.reserve("view", v.Name, ofClass(n.Class))
	fields, homes := x.shown(n.Class), x.Homes(n.Class)
	selects := make([]string, len(homes))
	for i, h := range homes {
		conditions := []string{marked("t1", h.Marks)}
		if !n.partitioned && !oneRowEach(n.hierarchy.Strategy) {
			// An object in two homes shows in the first.
			for _, earlier := range x.keysOf(homes[:i], h.Table) {
				conditions = append(conditions, "NOT "+earlier.include(sqltext.Qualified("t1", h.Table.Key)))
			}
		}
		selects[i] = x.selectFields(v, h.Table, fields) + where(conditions...)
	}
	v.Query, v.Tables = strings.Join(selects, "\nUNION ALL\n"), distinct(v.Tables)
	x.Views = append(x.Views, v)
}

// shown returns the fields that c's instances have in their rows, beside the key, from the top down.
func (x *mapper) shown(c *model.Class) []model.Field {
	ancestors := x.Model.Ancestors(c)
	slices.Reverse(ancestors)
	var fields []model.Field
	for _, class := range append(ancestors, c) {
		for _, f := range declared(class) {
			if f.Stored() && !inSideTable(f) && f.KeyIndex() < 0 {
				fields = append(fields, f)
			}
		}
	}
	return fields
}

// selectFields reads fields for the rows of t, which it calls t1.
func (x *mapper) selectFields(v *View, t *Table, fields []model.Field) string {
	tables, columns, joined := []*Table{t}, sqltext.Qualified("t1", t.Key), from(t, "t1")
	shownFor := map[string]model.Field{}
	for _, f := range fields {
		p, _ := x.placeFor(f, t)
		if !slices.Contains(tables, p.Table) {
			tables = append(tables, p.Table)
			joined += fmt.Sprintf(" JOIN %s USING (%s)", from(p.Table, fmt.Sprint("t", len(tables))), sqltext.Idents(t.Key))
		}
		for _, column := range slices.Concat(columnsOf(p)...) {
			if first := shownFor[column]; first.Exists() {
				x.problems.Add(f.Pos, "%s and %s would both be the column %q of view %q; rename one, or give it another column with db:\"…\"", f, ofField(first), column, v.Name)
			}
			shownFor[column] = f
			columns = append(columns, qualified(fmt.Sprint("t", slices.Index(tables, p.Table)+1), column))
		}
	}
	v.Tables = append(v.Tables, tables...)
	return "SELECT " + commas(columns) + "\nFROM " + joined
}
