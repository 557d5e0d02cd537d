package analyzer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/analyzer/internal/sqltype"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// mapping is what GORM and bun have in common: a struct is one flat table, and
// a relation is a field that stores nothing and joins columns of two tables.
type mapping struct {
	*reader
	tables map[*entity]*table
	joins  []*join
}

func newMapping(r *reader) mapping { return mapping{reader: r, tables: map[*entity]*table{}} }

func (*mapping) mayDeclare(text string) bool { return mayDeclareTagged(text) }

type table struct {
	*entity
	fields []*field // columns and relations, in source order
	key    []*field
}

// field is a column or, if it has a target, a relation.
type field struct {
	tagged
	settings settings
	typ      *source.Type
	path     []string           // the structs that it comes through
	former   string             // scope as it was, where a value object has a was= hint
	scope    model.PropertyName // the value object that it is in, with a final dot
	prefix   string             // of its column
	column   string
	target   *entity
	property *model.Property // nil for a relation that is no association end

	gormType
	clauses  sqltype.Clauses
	sql      model.Type // of the column, which the property loses if it becomes a reference
	referred *table
}

// settings are the options of an ORM's tag.
type settings map[string][]string

func (s settings) has(name string) bool { return len(s[name]) > 0 }

// get returns the last value of the first of names that is set.
func (s settings) get(names ...string) string {
	for _, name := range names {
		if values := s[name]; len(values) > 0 {
			return values[len(values)-1]
		}
	}
	return ""
}

func (t *table) column(name string) *field {
	return t.find(func(f *field) bool { return f.column == name })
}

func (t *table) find(is func(*field) bool) *field {
	if i := slices.IndexFunc(t.fields, func(f *field) bool { return f.target == nil && is(f) }); i >= 0 {
		return t.fields[i]
	}
	return nil
}

// inner returns where the fields of the struct that f embeds or inlines stand.
func (f *field) inner(prefix string) field {
	at := field{path: append(slices.Clip(f.path), f.Name), scope: f.scope, former: f.former, prefix: f.prefix + prefix}
	if !f.Embedded {
		if f.was != "" || f.former != "" {
			at.former = cmp.Or(f.former, string(f.scope)) + cmp.Or(f.was, f.Name) + "."
		}
		at.scope += model.PropertyName(f.Name) + "."
	}
	if d := f.typ.Deref().Decl; d != nil && d.Package.Foreign {
		at.Pos = f.Pos // the user cannot edit the dependency
	}
	return at
}

// newField reads the tags of a field that stands at the place that inner gave.
func (x *mapping) newField(f source.Field, at field) *field {
	f.Pos = cmp.Or(at.Pos, f.Pos)
	at.tagged = x.readTag(f)
	return &at
}

// relate makes f a relation to the struct that it holds. If there is none that
// can be an entity, it reports false.
func (x *mapping) relate(f *field) bool {
	if t, _ := element(f.typ); t.Decl != nil && !t.Decl.Generic() && t.Underlying().Kind == source.Struct && !x.directivesOf(t.Decl).ignore {
		f.target = x.entity(t.Decl)
	}
	return f.target != nil
}

// keep returns the table of the shallowest field for each column.
func (x *mapping) keep(e *entity, fields []*field) *table {
	id := func(f *field) string { return cmp.Or(f.column, "."+string(f.scope)+f.Name) }
	winners := make(map[string]*field, len(fields))
	for _, f := range fields {
		switch first := winners[id(f)]; {
		case first == nil || len(f.path) < len(first.path):
			winners[id(f)] = f
		case len(f.path) == 0 && f.column != "":
			x.object(f.Pos, "%s and %s (%s) would both be the column %q; give one of them another", f.Name, first.Name, first.Pos, f.column)
		}
	}
	t := &table{entity: e, fields: slices.DeleteFunc(fields, func(f *field) bool { return winners[id(f)] != f })}
	for _, f := range t.fields {
		if f.target == nil {
			f.property = t.newProperty(f)
		}
	}
	x.tables[e] = t
	return t
}

// newProperty names a field as Go does: one that is shadowed goes by its whole path.
func (t *table) newProperty(f *field) *model.Property {
	name := f.scope + model.PropertyName(f.Name)
	if len(f.path) > 0 && slices.ContainsFunc(t.fields, func(g *field) bool {
		return g != f && g.Name == f.Name && g.scope == f.scope && len(g.path) <= len(f.path)
	}) {
		name = model.PropertyName(strings.Join(f.path, ".") + "." + f.Name)
	}
	was := f.was
	if f.former != "" && !strings.Contains(was, ".") {
		was = f.former + cmp.Or(was, f.Name)
	}
	return &model.Property{Name: name, Column: f.column, Was: was, Tag: f.Tag, Comment: f.Comment, Pos: f.Pos}
}

// define gives a column the type that the ORM would write for it, which may be
// followed by clauses. An empty definition is one that cannot be worked out.
func (x *mapping) define(t *table, f *field, definition string, notNull bool) {
	v := x.value(f.typ)
	to, rest, err := sqltype.Parse(definition)
	if err == nil {
		f.clauses, err = sqltype.ParseClauses(rest)
	}
	if err != nil && definition != "" && f.sqlType.SQL == "" {
		x.object(f.Pos, "the column type %q of %s cannot be used: %v; correct it, or give Lockstep its own with `lockstep:\"type=…\"`", definition, f.Name, err)
	}
	if f.settings.has("SERIALIZER") {
		v.Go = model.GoType{}
	}
	switch {
	case v.Enum != "" && x.meansEnum(f, to):
	case to.SQL != "":
		v = v.retyped(to)
	default:
		v = value{Type: model.Type{Opaque: true, Declared: f.typ.Deref().String()}, why: cmp.Or(v.why, "has no column type in "+string(x.Tags))}
	}
	if to.Serial {
		f.property.Generation = model.Serial
	}
	v.optional = !notNull && !f.clauses.NotNull
	x.setDefault(f, f.clauses.Default)
	x.allow(f.tagged, "a column of "+string(x.Tags)+"'s", constraintOptions+"default= type= json ref= ondelete= owned")
	x.store(t.entity, f.tagged, f.property, v)
	f.sql = f.property.Type
}

// meansEnum reports whether the column of an annotated enum is left to it.
func (x *mapping) meansEnum(f *field, to sqltype.Type) bool {
	elem, many := element(f.typ)
	e := x.enums[elem.Decl]
	return e != nil && many == to.Array && (string(to.SQL) == e.TypeName || !f.settings.has("TYPE") && !f.settings.has("type"))
}

func (x *mapping) setDefault(f *field, sql string) {
	if sql == "" || strings.EqualFold(sql, "null") || f.defaults != "" {
		return
	}
	f.property.Default, f.property.Generation = x.foreignSQL(f, "default", sql), ""
}

// foreignSQL cleans an expression from an ORM's tag.
func (x *mapping) foreignSQL(f *field, what, sql string) model.Expression {
	clean, err := sqltext.Clean(sql)
	if err != nil {
		x.object(f.Pos, "the %s of %s is not one SQL expression: %v", what, f.Name, err)
	}
	return model.Expression(clean)
}

// finish fills in the classes, once the references have their final names.
func (x *mapping) finish(constrain func(*table)) {
	x.joinByRef()
	x.bindJoins()
	for _, e := range x.order {
		t := x.tables[e]
		for _, f := range t.key {
			f.property.Optional = false
			t.Key = append(t.Key, f.property.Name)
		}
		if name := systemName(t.Table, "", "pkey"); t.key != nil && name != t.Table+"_pkey" {
			t.KeyName = name
		}
		constrain(t)
		for _, f := range t.fields {
			if f.property != nil {
				t.Properties = append(t.Properties, f.property)
				t.constrain(f.options, f.scope, f.property)
			}
			if f.clauses.Unique {
				t.addUnique("", f)
			}
		}
	}
}

// addUnique adds a constraint, under PostgreSQL's choice of name if it has none.
func (t *table) addUnique(name string, fields ...*field) {
	index := model.Index{Name: cmp.Or(name, systemName(t.Table, joinColumns(fields), "key")), Unique: true}
	for _, f := range fields {
		index.Parts = append(index.Parts, model.IndexPart{Property: f.property.Name})
	}
	if name != "" || !slices.Equal(fields, t.key) {
		t.Indexes = append(t.Indexes, index)
	}
}

func joinColumns(fields []*field) string {
	columns := make([]string, len(fields))
	for i, f := range fields {
		columns[i] = f.column
	}
	return strings.Join(columns, "_")
}

// systemName is what PostgreSQL calls a constraint: it shortens the longer part until all fit.
func systemName(table, columns, label string) string {
	if columns != "" {
		columns = "_" + columns
	}
	for len(table)+len(columns)+1+len(label) > sqltext.MaxName {
		if len(table) >= len(columns) {
			table = table[:len(table)-1]
		} else {
			columns = columns[:len(columns)-1]
		}
	}
	return strings.ToValidUTF8(table, "") + strings.ToValidUTF8(columns, "") + "_" + label
}
