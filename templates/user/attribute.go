package user

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/likeness"
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// reading is the place where an attribute is asked for.
type reading struct {
	*frame
	pos model.Position
}

// attribute reads something of a value. It returns nil for a kind of value that does not have it.
type attribute func(reading, value) value

var attributes = map[string]attribute{
	"name": nameOf,
	"old":  func(r reading, v value) value { return r.namesake(v, oldSide) },
	"new":  func(r reading, v value) value { return r.namesake(v, newSide) },

	"fields":    of(func(r reading, s structure) value { return s.fieldList(r.models[s.side].Visible(s.Class), notMember) }),
	"key":       of(func(r reading, s structure) value { return s.fieldList(r.models[s.side].Key(s.Class), notMember) }),
	"children":  of(func(r reading, s structure) value { return s.relatives(r.models[s.side].Children(s.Class)) }),
	"parents":   of(func(r reading, s structure) value { return s.relatives(r.models[s.side].Parents(s.Class)) }),
	"abstract":  of(func(_ reading, s structure) value { return truth(s.Abstract) }),
	"referrers": of(referrers),
	"tables":    of(tablesOf),
	"rows":      of(rowsOf),

	"struct":    of(func(_ reading, f field) value { return f.of }),
	"kind":      of(kindOf),
	"optional":  of(func(_ reading, f field) value { return truth(f.Optional) }),
	"many":      of(func(_ reading, f field) value { return truth(f.Many) }),
	"stored":    of(func(_ reading, f field) value { return truth(f.Stored()) }),
	"inherited": of(func(_ reading, f field) value { return truth(f.Class != f.of.Class) }),
	"owned":     of(func(_ reading, f field) value { return truth(f.Association != nil && f.Association.Owned) }),
	"unique":    of(func(r reading, f field) value { return truth(r.models[f.of.side].Unique(f.Field)) }),
	"members":   of(membersOf),
	"target":    of(targetOf),
	"opposite":  of(oppositeOf),
	"constants": of(func(r reading, f field) value { return r.constants(f) }),
	"type":      of(typeOf),
	"initial":   of(initialOf),

	"label": of(func(_ reading, c constant) value { return text(c.Label) }),

	"text":  respelled(func(s string) string { return s }),
	"snake": respelled(sqltext.Snake),
	"camel": respelled(lowerCamel),

	"count":    of(func(_ reading, l list) value { return number(len(l)) }),
	"only":     of(only),
	"distinct": of(distinct),
}

func of[V value](read func(reading, V) value) attribute {
	return func(r reading, v value) value {
		if v, ok := v.(V); ok {
			return read(r, v)
		}
		return nil
	}
}

func nameOf(_ reading, v value) value {
	switch v := v.(type) {
	case structure:
		return name(v.Name)
	case field:
		return name(v.Name)
	case constant:
		return name(v.Name)
	}
	return nil
}

// namesake returns what has v's name in one of the models.
func (x *Expander) namesake(v value, s side) value {
	if !v.kind().modelled() {
		return nil
	}
	if found := x.resolve(s, statement.Name(v.String())); found.kind() == v.kind() {
		return found
	}
	return nothing{}
}

// resolve returns what a name stands for: a list for a value object that is stored as columns.
func (x *Expander) resolve(s side, n statement.Name) value {
	r, _ := templates.Resolve(x.models[s], n)
	owner := structure{r.Class, s}
	switch {
	case r.EnumValue != nil:
		return constant{r.Constant, s}
	case r.Class == nil:
		return nothing{}
	case len(r.Fields) == 0:
		return owner
	case len(r.Fields) == 1:
		return field{r.Fields[0], owner}
	}
	return owner.fieldList(r.Fields, notMember)
}

func notMember(f model.Field) bool { return !f.IsMember() }

func (s structure) fieldList(fields []model.Field, keep func(model.Field) bool) list {
	kept := slices.DeleteFunc(slices.Clone(fields), func(f model.Field) bool { return !keep(f) })
	return listOf(kept, func(f model.Field) value { return field{f, s} })
}

func (s structure) relatives(classes []*model.Class) list {
	return listOf(classes, func(c *model.Class) value { return structure{c, s.side} })
}

func declared(f model.Field, s side) field { return field{f, structure{f.Class, s}} }

func referrers(r reading, s structure) value {
	return listOf(r.models[s.side].Referrers(s.Class), func(f model.Field) value { return declared(f, s.side) })
}

var familyNames = map[lineage.Family]text{
	lineage.Other: "other", lineage.Text: "text", lineage.Integer: "integer", lineage.Decimal: "decimal", lineage.Float: "float",
	lineage.Boolean: "boolean", lineage.Moment: "time", lineage.Interval: "interval", lineage.JSON: "json", lineage.Bytes: "bytes",
	lineage.UUID: "uuid", lineage.Network: "network", lineage.Enumeration: "enum",
}

func kindOf(_ reading, f field) value {
	if f.Association != nil {
		return text(associationKind)
	}
	return familyNames[lineage.FamilyOf(f.Type)]
}

func membersOf(_ reading, f field) value {
	return listOf(f.Members, func(p *model.Property) value { return field{model.Field{Class: f.Class, Property: p}, f.of} })
}

func targetOf(r reading, f field) value {
	if target := r.models[f.of.side].Target(f.Field); target != nil {
		return structure{target, f.of.side}
	}
	return nothing{}
}

func oppositeOf(r reading, f field) value {
	m := r.models[f.of.side]
	if !f.Stored() {
		return declared(m.StoredEnd(f.Field), f.of.side)
	}
	for _, end := range m.Referrers(f.Class) {
		if !end.Stored() && m.StoredEnd(end) == f.Field {
			return declared(end, f.of.side)
		}
	}
	return nothing{}
}

func (x *Expander) constants(f field) list {
	var all list
	if e := x.models[f.of.side].Enum(f.Type.Enum); e != nil {
		for i := range e.Values {
			all = append(all, constant{templates.Constant{Enum: e, EnumValue: &e.Values[i]}, f.of.side})
		}
	}
	return all
}

// typeOf gives an enum as text, since its type has another name, or none yet, while values are copied.
func typeOf(_ reading, f field) value {
	if f.Association != nil {
		return nothing{}
	}
	sql := string(cmp.Or(f.Type.SQL, "text"))
	if f.Many {
		sql += "[]"
	}
	return fragment{sql: sql}
}

func initialOf(_ reading, f field) value {
	if sql := cmp.Or(f.Default, lineage.Zero(f.Property)); sql != "" {
		return fragment{string(sql), true}
	}
	return nothing{}
}

func respelled(respell func(string) string) attribute {
	return func(r reading, v value) value {
		if !wordlike(v) {
			return nil
		}
		r.spend(r.pos, len(v.String()))
		return text(respell(v.String()))
	}
}

// lowerCamel gives "httpLog" for HTTPLog, and "userID" for UserID.
func lowerCamel(s string) string {
	words := likeness.Split(s)
	if len(words) == 0 || !strings.HasPrefix(strings.ToLower(s), words[0]) || len(strings.ToLower(s)) != len(s) {
		return s
	}
	return words[0] + s[len(words[0]):]
}

func only(_ reading, l list) value {
	if len(l) == 1 {
		return l[0]
	}
	return nothing{}
}

func distinct(r reading, l list) value {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(l), func(v value) bool {
		repeated := !r.spend(r.pos, 1+len(v.String())/bytesPerStep) || seen[v.String()] && v.kind() != listKind
		seen[v.String()] = true
		return repeated
	})
}
