package analyzer

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/analyzer/internal/tag"
	"github.com/lockstep-go/lockstep/internal/model"
)

// discovery finds the structs that an ORM would take for tables.
type discovery struct {
	*reader
	// inlines reports whether a named field's struct lends its columns to the holder.
	inlines func(f source.Field, value string) bool
	// namesTable reports whether d says itself which table it is.
	namesTable func(d *source.Decl) bool
	// sharesTable reports whether a struct has the table of the one that f embeds.
	sharesTable func(d *source.Decl, f source.Field) bool

	related map[*source.Decl]bool // the type of a named field
}

// mayDeclareTagged reports whether text has what marks a struct of the dialect, or could embed one.
func mayDeclareTagged(text string) bool {
	return strings.Contains(text, "struct") || strings.Contains(text, "TableName")
}

func (r *reader) dialectTag(f source.Field) (value string, ok bool) {
	tags, err := tag.Parse(f.Tag)
	value, ok = tags.Lookup(string(r.Tags))
	// A malformed tag still marks its struct, so that reading it reports the mistake.
	return value, ok || err != nil && strings.Contains(f.Tag, string(r.Tags)+":")
}

func (x discovery) find(packages []*source.Package) []*source.Decl {
	x.related = map[*source.Decl]bool{}
	var found []*source.Decl
	embedders := map[*source.Decl][]embedding{}
	for _, p := range packages {
		for _, d := range p.Decls() {
			if d.Alias() || !x.marked(d.Type()) {
				continue
			}
			x.noteEmbedded(d, embedders)
			if !d.Generic() && !x.directivesOf(d).ignore && valuer(d.Type()) == nil {
				found = append(found, d)
			}
		}
	}
	excluded := x.exclude(packages, embedders)
	return slices.DeleteFunc(found, func(d *source.Decl) bool { return excluded[d] })
}

var storedAsJSON = regexp.MustCompile(`lockstep:"([^"]*,)? *json *[,"]|serializer:|type:jsonb?\b`)

type embedding struct {
	in     *source.Decl
	shares bool
}

func (x discovery) noteEmbedded(d *source.Decl, embedders map[*source.Decl][]embedding) {
	for _, f := range d.Type().Fields() {
		if value, _ := x.dialectTag(f); f.Exported() || f.Embedded {
			switch elem, _ := element(f.Type()); {
			case strings.HasPrefix(value, "-"), x.directivesOf(d).ignore, elem.Decl == nil:
			case f.Embedded || x.inlines(f, value) || storedAsJSON.MatchString(f.Tag):
				embedders[elem.Decl] = append(embedders[elem.Decl], embedding{d, f.Embedded && x.sharesTable(d, f)})
			default:
				x.related[elem.Decl] = true
			}
		}
	}
}

// exclude returns the structs that are only ever embedded, and those that are
// another view of the table of an entity that they embed.
func (x discovery) exclude(packages []*source.Package, embedders map[*source.Decl][]embedding) map[*source.Decl]bool {
	excluded, standalone := map[*source.Decl]bool{}, map[string]bool{}
	for _, p := range packages {
		if len(embedders) > 0 {
			for name := range p.Standalone() {
				standalone[name] = true
			}
		}
	}
	for d, all := range embedders {
		views := slices.DeleteFunc(slices.Clone(all), func(e embedding) bool { return !e.shares })
		if !standalone[d.Name] && !x.related[d] && !x.directivesOf(d).entity && (!x.namesTable(d) || len(views) == 1) {
			excluded[d] = true
			continue
		}
		// What many embed and names no table is a mixin, however else it is used.
		if mixin := len(views) > 2 && !x.namesTable(d); !mixin && !x.directivesOf(d).ignore {
			for _, view := range views {
				excluded[view.in] = true
			}
		}
	}
	return excluded
}

// marked reports whether t, or a struct that it embeds, has the dialect's tags,
// its base struct or a TableName method.
func (r *reader) marked(t *source.Type) bool {
	if t.Is("bun.BaseModel") || t.Is("schema.BaseModel") {
		return r.Tags == Bun
	}
	if t.Decl == nil {
		return false
	}
	if is, known := r.marks[t.Decl]; known {
		return is
	}
	r.marks[t.Decl] = false
	fields := t.Fields()
	r.marks[t.Decl] = len(fields) > 0 && t.Decl.Method("TableName") != nil ||
		slices.ContainsFunc(fields, func(f source.Field) bool {
			value, ok := r.dialectTag(f)
			return ok && (value != "-" || r.Tags != DB)
		}) ||
		slices.ContainsFunc(fields, func(f source.Field) bool { return f.Embedded && r.marked(f.Type().Deref()) })
	return r.marks[t.Decl]
}

func declaresTableName(d *source.Decl) bool { return d.Method("TableName") != nil }

func promotesTableName(d *source.Decl, f source.Field) bool {
	method := d.Type().Method("TableName")
	return method != nil && method == f.Type().Method("TableName")
}

// tableByMethod returns what e's TableName method returns, or "" if it has none.
func (r *reader) tableByMethod(e *entity) string {
	method := e.decl.Type().Method("TableName")
	if method == nil || e.Table != "" {
		return ""
	}
	name, ok := method.Result("")
	if !ok {
		r.object(method.Pos, "the table of %s cannot be worked out, since TableName does not return one constant; name it above the struct with //lockstep:entity table=…", e.decl.Name)
	}
	return r.unqualified(name, method.Pos)
}

// unqualified takes the default schema off a table's name.
func (r *reader) unqualified(table string, pos model.Position) string {
	schema, name, qualified := strings.Cut(strings.ReplaceAll(table, `"`, ""), ".")
	if qualified && schema != "public" {
		r.object(pos, "the table %s names a schema, and Lockstep manages only the one that the connection selects; give the bare name with //lockstep:entity table=%s, or say //lockstep:ignore", table, name)
	}
	return cmp.Or(name, schema)
}
