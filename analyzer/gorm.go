package analyzer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/jinzhu/inflection"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
)

// gorm reads structs as GORM's AutoMigrate does, with its default naming strategy.
type gorm struct {
	mapping
	first  bool // the project uses version 1, which has other types and names
	second bool // it uses version 2, which ignores most spellings of version 1
	sides  map[string]joinTable
}

func (x *gorm) find(packages []*source.Package) []*source.Decl {
	uses := func(module string) bool {
		return slices.ContainsFunc(packages, func(p *source.Package) bool { return p.Uses(module) })
	}
	x.second = uses("gorm.io/gorm")
	x.first = !x.second && uses("github.com/jinzhu/gorm")
	inlines := func(_ source.Field, value string) bool { return gormSettings(value, ";").has("EMBEDDED") }
	return discovery{reader: x.reader, inlines: inlines, namesTable: declaresTableName, sharesTable: promotesTableName}.find(packages)
}

// gormSettings splits "key:value" pairs, whose separator a backslash escapes.
// Keys are in upper case, and one without a value has an empty one.
func gormSettings(text, separator string) settings {
	s := settings{}
	for part := range strings.SplitSeq(strings.ReplaceAll(text, `\`+separator, "\x00"), separator) {
		key, value, _ := strings.Cut(strings.ReplaceAll(part, "\x00", separator), ":")
		if key = strings.ToUpper(strings.TrimSpace(key)); key != "" {
			s[key] = append(s[key], strings.ReplaceAll(value, `\"`, `"`))
		}
	}
	return s
}

// on reports whether any of the switches is given, and not as false.
func (s settings) on(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return s.has(name) && !strings.EqualFold(s.get(name), "false") })
}

var olderSpellings = map[string]string{
	"AUTO_INCREMENT": "AUTOINCREMENT", "UNIQUE_INDEX": "UNIQUEINDEX", "EMBEDDED_PREFIX": "EMBEDDEDPREFIX",
	"ASSOCIATION_FOREIGNKEY": "REFERENCES", "ASSOCIATIONFOREIGNKEY": "REFERENCES",
	"JOINTABLE_FOREIGNKEY": "JOINFOREIGNKEY", "ASSOCIATION_JOINTABLE_FOREIGNKEY": "JOINREFERENCES",
}

func (x *gorm) settingsOf(t tagged) settings {
	if x.second {
		return gormSettings(t.tags.Get("gorm"), ";")
	}
	s := gormSettings(t.tags.Get("sql")+";"+t.tags.Get("gorm"), ";")
	for older, newer := range olderSpellings {
		if s.has(older) && !s.has(newer) {
			s[newer] = s[older]
		}
	}
	return s
}

func (x *gorm) read(e *entity) {
	if e.Table = cmp.Or(e.Table, x.tableByMethod(e)); e.Table == "" {
		e.Table = inflection.Plural(gormName(e.decl.Name))
	}
	t := x.keep(e, x.collect(e, e.decl.Type(), field{}))
	x.findKey(t)
	x.pullInByRef(t)
}

func (x *gorm) collect(e *entity, t *source.Type, at field) []*field {
	var fields []*field
	for _, declared := range t.Fields() {
		if !declared.Exported() && !(x.first && declared.Embedded) || !x.admit(e, len(at.path)) {
			continue
		}
		f := x.newField(declared, at)
		if f.settings = x.settingsOf(f.tagged); f.skip || f.settings.has("-") {
			continue
		}
		f.typ = f.Type()
		f.gormType = gormTypeOf(f.typ, f.settings)
		switch inner := f.typ.Deref(); {
		case !f.Embedded && !f.settings.has("EMBEDDED") || f.kind != "" && !f.settings.has("EMBEDDED"):
			if x.place(f) {
				fields = append(fields, f)
			}
		case inner.Kind == source.Unresolved:
			x.unresolvedEmbedding(e, f.Field)
		case inner.Underlying().Kind == source.Struct:
			fields = append(fields, x.collect(e, inner, f.inner(f.settings.get("EMBEDDEDPREFIX")))...)
		}
	}
	return fields
}

// place makes f a column or a relation, and reports whether it is either.
func (x *gorm) place(f *field) bool {
	elem, _ := element(f.typ)
	declared := slices.ContainsFunc([]string{"FOREIGNKEY", "REFERENCES", "MANY2MANY", "POLYMORPHIC"}, f.settings.has)
	switch {
	case f.kind != "" || f.json || f.sqlType.SQL != "" || valuer(f.typ) != nil:
	case elem.Underlying().Kind == source.Struct:
		return x.relate(f)
	case declared:
		x.object(f.Pos, "the relation %s leads to %s, which cannot be resolved; declare, import or download it, or leave it out with `lockstep:\"-\"`", f.Name, elem)
		return false
	}
	f.column = f.prefix + cmp.Or(f.settings.get("COLUMN"), gormName(f.Name))
	return true
}

// lookUp finds a column by its name or its field's, as GORM's tags may spell it.
func (t *table) lookUp(name string) *field {
	return cmp.Or(t.column(name), t.find(func(f *field) bool { return f.Name == name }), t.column(gormName(name)))
}

func (x *gorm) findKey(t *table) {
	for _, f := range t.fields {
		f.numbered = f.settings.on("AUTOINCREMENT")
		inType := strings.Contains(strings.ToUpper(f.settings.get("TYPE")), "PRIMARY KEY")
		if f.target == nil && (f.pk || inType || f.settings.on("PRIMARYKEY", "PRIMARY_KEY")) {
			t.key = append(t.key, f)
		}
	}
	if id := cmp.Or(t.lookUp("id"), t.lookUp("ID")); id != nil && t.key == nil {
		t.key = []*field{id}
	}
	if f := t.leadingKey(); f != nil && (f.goKind == "int" || f.goKind == "uint") && !f.settings.has("AUTOINCREMENT") {
		f.numbered = true
	}
}

// leadingKey returns the field of the key that GORM numbers and refers to by default, or nil.
func (t *table) leadingKey() *field {
	if id := cmp.Or(t.lookUp("id"), t.lookUp("ID")); slices.Contains(t.key, id) {
		return id
	}
	if i := slices.IndexFunc(t.key, func(f *field) bool { return len(t.key) == 1 || f.numbered }); i >= 0 {
		return t.key[i]
	}
	return nil
}

func (x *gorm) link() {
	x.findRelations()
	for _, e := range x.order {
		for _, f := range x.tables[e].fields {
			if f.target == nil {
				x.defineColumn(x.tables[e], f)
			}
		}
	}
	x.finish(x.constrain)
}
