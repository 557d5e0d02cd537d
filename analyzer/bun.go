package analyzer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/jinzhu/inflection"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/internal/model"
)

// bun reads structs as bun's CREATE TABLE does, with foreign keys.
type bun struct{ mapping }

func (x *bun) find(packages []*source.Package) []*source.Decl {
	return discovery{
		reader:      x.reader,
		inlines:     func(_ source.Field, value string) bool { return bunSettings(value).has("embed") },
		namesTable:  func(d *source.Decl) bool { return x.declaredTable(d.Type(), 0) != "" },
		sharesTable: func(_ *source.Decl, f source.Field) bool { return x.extends(f) },
	}.find(packages)
}

// bunSettings splits a tag at the commas outside double quotes and parentheses.
// The name in front has the key "".
func bunSettings(text string) settings {
	s := settings{}
	start, depth, quoted := 0, 0, false
	for i := 0; i <= len(text); i++ {
		switch {
		case i == len(text) || text[i] == ',' && depth == 0 && !quoted:
			key, value, valued := strings.Cut(text[start:i], ":")
			if start == 0 && !valued {
				key, value = "", key
			}
			if len(value) > 1 && value[0] == '"' && value[len(value)-1] == '"' {
				value = strings.ReplaceAll(value[1:len(value)-1], `\"`, `"`)
			}
			if key != "" || start == 0 {
				s[key] = append(s[key], value)
			}
			start = i + 1
		case text[i] == '"' && (i == 0 || text[i-1] != '\\'):
			quoted = !quoted
		case text[i] == '(' && !quoted:
			depth++
		case text[i] == ')' && !quoted && depth > 0:
			depth--
		}
	}
	return s
}

// bunName is bun's name in the database for one in Go.
func bunName(name string) string {
	return underscored(name, func(i int) bool { return i+1 < len(name) && (isLower(name[i-1]) || isLower(name[i+1])) })
}

func (x *bun) extends(f source.Field) bool {
	value, _ := x.dialectTag(f)
	return bunSettings(value).has("extend") || bunSettings(value).has("inherit")
}

// declaredTable returns the name on t's BaseModel, or that of a struct that it extends.
func (x *bun) declaredTable(t *source.Type, depth int) (name string) {
	for _, f := range t.Fields() {
		value, _ := x.dialectTag(f)
		switch s := bunSettings(value); {
		case !f.Embedded || value == "" || depth > source.MaxDepth:
		case f.Name == "BaseModel" && f.Type().Kind == source.Known:
			name = cmp.Or(s.get("table"), s.get(""))
		case x.extends(f):
			name = cmp.Or(x.declaredTable(f.Type().Deref(), depth+1), inflection.Plural(bunName(f.Name)))
		}
	}
	return name
}

func (x *bun) read(e *entity) {
	if e.Table == "" {
		e.Table = x.unqualified(x.declaredTable(e.decl.Type(), 0), e.Pos)
	}
	if e.Table == "" {
		e.Table = inflection.Plural(bunName(e.decl.Name))
	}
	t := x.keep(e, x.collect(e, e.decl.Type(), field{}))
	for _, f := range t.fields {
		if f.target == nil {
			x.defineColumn(t, f)
		}
	}
	x.pullInByRef(t)
}

func (x *bun) collect(e *entity, t *source.Type, at field) []*field {
	var fields []*field
	for _, declared := range t.Fields() {
		if !declared.Exported() && !declared.Embedded || !x.admit(e, len(at.path)) {
			continue
		}
		f := x.newField(declared, at)
		if f.settings = bunSettings(f.tags.Get("bun")); f.skip || f.tags.Get("bun") == "-" || f.settings.has("scanonly") {
			continue
		}
		f.typ = f.Type()
		switch inlined := f.Embedded || f.settings.has("embed"); {
		case inlined && f.typ.Deref().Kind == source.Unresolved:
			x.unresolvedEmbedding(e, f.Field)
		case inlined:
			fields = append(fields, x.collect(e, f.typ.Deref(), f.inner(f.settings.get("embed")))...)
		case !f.settings.has("rel") && !f.settings.has("m2m"):
			f.column = f.prefix + cmp.Or(f.settings.get("column"), f.settings.get(""), bunName(f.Name))
			fields = append(fields, f)
		case x.relate(f):
			fields = append(fields, f)
		}
	}
	return fields
}

func (x *bun) defineColumn(t *table, f *field) {
	s := f.settings
	definition := bunDefinition(f)
	x.define(t, f, definition, s.has("notnull") || s.has("autoincrement") || s.has("identity"))
	x.setDefault(f, s.get("default"))
	switch {
	case s.has("identity"):
		f.property.Generation = model.Identity
	case s.has("autoincrement") && f.property.Default == "" && slices.Contains([]string{"SMALLINT", "INTEGER", "BIGINT"}, definition):
		f.property.Generation = model.Serial
	}
	if f.property.Generation != "" {
		f.property.Optional = false
	}
	if s.has("pk") || f.pk || f.clauses.Key {
		t.key = append(t.key, f)
	}
}

func (x *bun) link() {
	between := map[string]bool{} // the join tables of m2m relations
	for _, e := range x.order {
		for _, f := range x.tables[e].fields {
			between[f.settings.get("m2m")] = true
		}
	}
	for _, e := range x.order {
		for _, f := range x.tables[e].fields {
			if f.target != nil && f.settings.has("rel") && !f.settings.has("polymorphic") {
				x.relation(x.tables[e], f, between[e.Table])
			}
		}
	}
	x.finish(x.constrain)
}

func (x *bun) constrain(t *table) {
	var names []string
	groups := map[string][]*field{}
	for _, f := range t.fields {
		for _, name := range strings.Split(strings.Join(f.settings["unique"], ","), ",") {
			switch {
			case f.target != nil || !f.settings.has("unique"):
			case name == "":
				t.addUnique("", f)
			default:
				names, groups[f.prefix+name] = append(names, f.prefix+name), append(groups[f.prefix+name], f)
			}
		}
	}
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		if slices.Equal(groups[name], t.key) {
			t.KeyName = name // PostgreSQL merges the two, and keeps the name
		} else {
			t.addUnique(name, groups[name]...)
		}
	}
}
