package user

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// schema maps a model on first use. It is nil for one with types that could not be resolved.
func (x *Expander) schema(s side) *orm.Schema {
	if !x.mapped[s] {
		if schema, err := orm.Map(x.models[s]); err == nil {
			x.schemas[s] = schema
		}
		x.mapped[s] = true
	}
	return x.schemas[s]
}

func (x *Expander) homes(s structure) []orm.Home {
	if schema := x.schema(s.side); schema != nil {
		return schema.Homes(s.Class)
	}
	return []orm.Home{{Table: &orm.Table{Name: s.Table}}}
}

func tablesOf(r reading, s structure) value {
	return listOf(r.homes(s), func(h orm.Home) value { return name(h.Table.Name) })
}

// rowsOf gives, for each of a struct's tables, the condition that a row there is one of its instances.
func rowsOf(r reading, s structure) value {
	return listOf(r.homes(s), func(h orm.Home) value {
		var tests []string
		for _, m := range h.Marks {
			if test := sqltext.Ident(m.Column); m.Label == "" {
				tests = append(tests, test)
			} else {
				tests = append(tests, test+" = "+sqltext.Literal(m.Label))
			}
		}
		if len(tests) == 0 {
			return fragment{sql: "true"}
		}
		return fragment{strings.Join(tests, " OR "), true}
	})
}

// table returns the table that holds the instances of s and nothing else, if there is one.
func (x *Expander) table(s structure) (string, bool) {
	homes := x.homes(s)
	if len(homes) != 1 || len(homes[0].Marks) > 0 {
		return "", false
	}
	return homes[0].Table.Name, true
}

// column returns the one column that holds f, if there is one.
func (x *Expander) column(f field) (string, bool) {
	if f.IsMember() || f.InTable || !f.Stored() || f.Association != nil && f.Many {
		return "", false
	}
	schema := x.schema(f.of.side)
	if schema == nil {
		return unmappedColumn(f.Field), true
	}
	var columns []string
	for _, place := range schema.Places(f.Field) {
		if place.Column != "" {
			columns = append(columns, place.Column)
		}
		for _, target := range place.Targets {
			columns = append(columns, target.Columns...)
		}
	}
	if columns = slices.Compact(columns); len(columns) != 1 {
		return "", false
	}
	return columns[0], true
}

// unmappedColumn serves a diff of a model that no migration can be written for.
func unmappedColumn(f model.Field) string {
	switch {
	case f.Association == nil:
		return f.Column
	case len(f.Association.Columns) > 0:
		return f.Association.Columns[0]
	}
	return f.Column + "_id"
}
