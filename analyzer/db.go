package analyzer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
)

// db is the dialect of sqlx, pgx and scany. Their tags only name columns, so
// all else is as in Lockstep's own.
type db struct{ native }

func (*db) mayDeclare(text string) bool { return mayDeclareTagged(text) }

func (x *db) find(packages []*source.Package) []*source.Decl {
	return discovery{reader: x.reader, inlines: x.inlines, namesTable: declaresTableName, sharesTable: x.selects}.find(packages)
}

// selects takes a struct that embeds an entity, and names no table, for the row of a query.
func (x *db) selects(d *source.Decl, _ source.Field) bool { return !declaresTableName(d) }

// inlines takes a struct with no key and no table of its own for a value object.
func (x *db) inlines(f source.Field, value string) bool {
	if value == "" || value == "-" {
		return false
	}
	t := f.Type().Deref()
	return t.Decl != nil && !declaresTableName(t.Decl) && !slices.ContainsFunc(t.Fields(), func(f source.Field) bool {
		column, _ := x.dialectTag(f)
		return f.Embedded || f.Name == "ID" || column == "id" || strings.Contains(f.Tag, `lockstep:"pk`)
	})
}

func (x *db) read(e *entity) {
	e.Table = cmp.Or(e.Table, x.tableByMethod(e))
	x.native.read(e)
}

// isDocument reports whether m is a column that holds structs with no db tags,
// which pgx writes as JSON.
func (n *native) isDocument(m *member) bool {
	t, many := element(m.typ)
	return m.explicit != "" && isRecord(t) && valuer(m.typ) == nil &&
		(many || !slices.ContainsFunc(t.Fields(), func(f source.Field) bool { _, ok := n.dialectTag(f); return ok }))
}
