package analyzer

import (
	"slices"

	"github.com/lockstep-go/lockstep/analyzer/internal/sqltype"
	"github.com/lockstep-go/lockstep/internal/model"
)

// group identifies an index that several fields may join. Each use of a value
// object has groups of its own.
type group struct {
	scope  model.PropertyName
	name   string
	unique bool
}

// constrain adds the key, indexes and checks that o asks for over the properties of one field.
func (e *entity) constrain(o options, scope model.PropertyName, properties ...*model.Property) {
	for _, p := range properties {
		if o.pk && !slices.Contains(e.Key, p.Name) {
			e.Key = append(e.Key, p.Name)
		}
		for _, name := range o.unique {
			e.addToIndex(groupOf(scope, name, true, properties[0]), p)
		}
		for _, name := range o.index {
			e.addToIndex(groupOf(scope, name, false, properties[0]), p)
		}
	}
	for _, check := range o.checks {
		if len(properties) > 0 {
			e.Checks = append(e.Checks, model.Check{Property: properties[0].Name, Expression: check})
		}
	}
}

func groupOf(scope model.PropertyName, name string, unique bool, first *model.Property) group {
	if name == "" {
		return group{scope + "," + first.Name, "", unique}
	}
	return group{scope, name, unique}
}

func (e *entity) addToIndex(g group, p *model.Property) {
	i, ok := e.groups[g]
	if !ok {
		i = len(e.Indexes)
		e.groups[g], e.Indexes = i, append(e.Indexes, model.Index{Unique: g.unique})
	}
	if part := (model.IndexPart{Property: p.Name}); !slices.Contains(e.Indexes[i].Parts, part) {
		e.Indexes[i].Parts = append(e.Indexes[i].Parts, part)
	}
}

// store applies the options that say how a value is stored, and sets p's type.
func (r *reader) store(e *entity, t tagged, p *model.Property, v value) {
	if t.json {
		v = value{Type: valueOf("jsonb").Type, optional: v.optional}
		v.Declared = t.Type().Deref().String()
	}
	if to := t.sqlType; to.SQL != "" {
		to.Array = to.Array || v.many && (t.table || !v.Opaque && sqltype.Plain(to.SQL))
		if v = v.retyped(to); to.Serial {
			p.Generation = model.Serial
		}
	}
	if t.table && !v.many {
		r.problems.Add(p.Pos, "table does not apply to %s, which is not a list of values; remove it", t.Name)
	}
	r.settle(e, p, v)
	p.InTable, p.Optional = t.table, v.optional && !t.required
	if t.defaults != "" {
		p.Default, p.Generation = t.defaults, ""
	}
	if t.table && t.defaults != "" {
		r.problems.Add(p.Pos, "default= does not apply to %s, which is a table of its own; remove it", t.Name)
	}
	if t.json {
		p.Members = r.members(e, p, t.Type())
	}
}
