package planner

import (
	"reflect"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

func jsonPath(path []string) string { return "ARRAY[" + commas(mapped(path, sqltext.Literal)) + "]" }

func (o *object) readDocument(f model.Field) term { return o.cast(o.read(f, nil), jsonType) }

// readMember returns what a JSON column holds under a member's keys. Where
// those are absent Go reads the zero value, and so does this.
func (o *object) readMember(f model.Field) term {
	document := o.readDocument(f.Container())
	if document.isNull() {
		return nullOf(memberType)
	}
	t := term{sql: "nullif(" + document.sql + " #> " + jsonPath(f.Path) + ", 'null')", typ: memberType}
	if f.Type.Enum != "" { // so that it follows the enum's changes
		return o.cast(t, o.fieldType(o.old, f))
	}
	if !f.Optional {
		return o.orZero(f, t)
	}
	return t
}

// orZero gives the member f its zero value in the documents that lack it.
func (o *object) orZero(f model.Field, t term) term {
	zero := lineage.Zero(f.Property)
	if zero == "" || f.Many || t.typ != memberType {
		return t
	}
	inDocument := condition("jsonb_typeof(" + o.readDocument(f.Container()).sql + ") = 'object'")
	return coalesce([]term{t, when(inDocument, o.cast(literal(zero, o.fieldType(o.old, f)), memberType))}, memberType)
}

// reshapeMember gives t, the JSON of the member f, the cardinality of g.
// An array of several elements stays one, for the guard of the cast to refuse.
func reshapeMember(f, g model.Field, t term) term {
	switch {
	case t.typ != memberType || t.isNull() || f.Many == g.Many || lineage.FamilyOf(f.Type) == lineage.JSON || lineage.FamilyOf(g.Type) == lineage.JSON:
		return t
	case g.Many:
		return when(t.isSet(), term{sql: "jsonb_build_array(" + t.sql + ")", typ: memberType, notNull: true})
	}
	single := condition("jsonb_typeof(" + t.sql + ") = 'array' AND " + t.sql + " -> 1 IS NULL")
	return choose([]arm{{single, term{sql: "nullif(" + t.sql + " -> 0, 'null')", typ: memberType}}, {always, t}}, memberType)
}

// omitted reports whether encoding/json leaves the member out when it is zero.
func omitted(f model.Field) bool {
	return f.IsMember() && strings.Contains(reflect.StructTag(f.Tag).Get("json"), ",omit")
}

// document returns the JSON column g: base, the document that is carried if any,
// with the changes to its members. Keys that the model does not know stay.
func (in instance) document(g model.Field, base term, sources []source) term {
	if len(sources) == 0 {
		return in.build(g)
	}
	patched := in.patch(g, base, sources)
	if in.covers(g, sources) {
		return patched
	}
	return choose([]arm{{or(mapped(sources, source.applies)...), patched}, {always, in.build(g)}}, base.typ)
}

func (in instance) patch(g model.Field, base term, sources []source) term {
	document := in.cast(base, jsonType)
	patched := document
	entries := in.entries(g, true)
	made := map[string]bool{}
	for _, e := range entries {
		for depth := 1; depth < len(e.path); depth++ { // jsonb_set makes no parents
			if parent := jsonPath(e.path[:depth]); !made[parent] {
				made[parent] = true
				patched.sql = "jsonb_set(" + patched.sql + ", " + parent + ", coalesce(nullif(" + document.sql + " #> " + parent + ", 'null'), '{}'))"
			}
		}
	}
	for _, s := range sources {
		for i := 0; s.Field.Exists() && i < len(s.Field.Members); i++ {
			f := model.Field{Class: s.Field.Class, Property: s.Field.Members[i]}
			if len(s.Carries) > 0 && !slices.ContainsFunc(in.uses[f], func(u use) bool { return in.unmoved(u, g) }) {
				patched.sql = "(" + patched.sql + " #- " + jsonPath(f.Path) + ")"
			}
		}
	}
	for _, e := range entries {
		patched.sql = "jsonb_set_lax(" + patched.sql + ", " + jsonPath(e.path) + ", " + e.typed() + ", true, 'delete_key')"
	}
	if patched.sql == document.sql {
		return base
	}
	t := choose([]arm{{condition("jsonb_typeof(" + document.sql + ") = 'object'"), patched}, {always, document}}, jsonType)
	if len(entries) > 0 { // a value that arrives needs a document to be in
		t = coalesce([]term{{sql: "nullif(" + t.sql + ", 'null')", typ: jsonType}, in.cast(in.build(g), jsonType)}, jsonType)
	}
	return in.cast(t, base.typ)
}

// unmoved reports whether a member stays where and as it is in the document g.
func (p *planner) unmoved(u use, g model.Field) bool {
	return u.field.IsMember() && u.field.Container() == g && u.Field.Exists() && slices.Equal(u.Field.Path, u.field.Path) &&
		p.fieldType(p.old, u.Field) == p.fieldType(p.new, u.field)
}

// entry is a member's value as JSON.
type entry struct {
	path []string
	term
}

// entries returns the members of g: all of them, or those that a carried document does not hold already.
func (in instance) entries(g model.Field, changed bool) []entry {
	var entries []entry
	for _, member := range g.Members {
		m := model.Field{Class: g.Class, Property: member}
		sources := in.sourcesOf(m)
		inDocument := func(s source) bool {
			return in.unmoved(use{m, s.Value}, g) && slices.ContainsFunc(in.l.Values[g], func(v *lineage.Value) bool { return v.Field == s.Field.Container() })
		}
		if !changed || slices.ContainsFunc(sources, func(s source) bool { return !inDocument(s) }) {
			entries = append(entries, entry{m.Path, in.cast(in.value(m, nil), memberType)})
		}
	}
	return entries
}

// build makes the document g from its members. An optional one is NULL where they all are.
func (in instance) build(g model.Field) term {
	typ := in.fieldType(in.new, g)
	var held []condition
	for _, member := range g.Members {
		for _, s := range in.sourcesOf(model.Field{Class: g.Class, Property: member}) {
			held = append(held, s.term(in.fieldType(in.new, s.field), nil).isSet())
		}
	}
	if len(held) == 0 && (g.Optional || g.Default != "") {
		return in.initial(g, typ)
	}
	built := in.cast(term{sql: buildObject(in.entries(g, false), 0), typ: jsonType, notNull: true}, typ)
	if g.Optional {
		return when(or(held...), built)
	}
	return built
}

func buildObject(entries []entry, depth int) string {
	const most = 50 // a function takes 100 arguments
	var arguments []string
	for len(entries) > 0 && len(arguments) < 2*most {
		key, n := entries[0].path[depth], 1
		value := entries[0].typed()
		if len(entries[0].path) > depth+1 {
			for n < len(entries) && entries[n].path[depth] == key {
				n++
			}
			value = buildObject(entries[:n], depth+1)
		}
		arguments, entries = append(arguments, sqltext.Literal(key), value), entries[n:]
	}
	if len(entries) > 0 {
		return "(jsonb_build_object(" + commas(arguments) + ") || " + buildObject(entries, depth) + ")"
	}
	return "jsonb_build_object(" + commas(arguments) + ")"
}

// strays says whether the JSON column f holds anything beside its members.
func (o *object) strays(f model.Field) condition {
	document := o.readDocument(f).sql
	rest := document
	for _, member := range f.Members {
		rest += " #- " + jsonPath(member.Path)
	}
	scalar := "jsonb_typeof(" + document + ")"
	leaves := "jsonb_path_exists(" + rest + `, 'strict $.** ? (@.type() != "object" && @.type() != "null")')`
	return condition("CASE " + scalar + " WHEN 'object' THEN " + leaves + " ELSE " + scalar + " <> 'null' END")
}
