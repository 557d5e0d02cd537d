package diff

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// storedTypes renames the structs and enums that are the same thing in the
// database, or in Go, where only a clash of names changed how they are written.
func storedTypes(q *inquiry) []proposal {
	var proposals []proposal
	gone, new := q.account.GoneClasses, q.account.NewClasses
	for _, way := range []struct {
		key      func(*model.Class) string
		evidence string
	}{
		{func(c *model.Class) string { return c.Package + " " + bare(c.Name) }, "same struct in the same package"},
		{func(c *model.Class) string { return c.Table + " " + bare(c.Name) }, "same struct and table in another package"},
		{func(c *model.Class) string { return c.Table }, "same table"},
	} {
		matched := map[*model.Class]bool{}
		for _, m := range soleMatches(gone, new, way.key, way.key) {
			matched[m[0]], matched[m[1]] = true, true
			if !q.drawsOthers(m[0], m[1]) {
				proposals = append(proposals, propose(state(statement.Rename, className(m[0]), className(m[1])), way.evidence))
			}
		}
		left := func(c *model.Class) bool { return !matched[c] }
		gone, new = filter(gone, left), filter(new, left)
	}
	typeName := func(e *model.Enum) string { return e.TypeName }
	for _, m := range soleMatches(q.account.GoneEnums, q.account.NewEnums, typeName, typeName) {
		proposals = append(proposals, propose(renameEnum(m[0], m[1]), "same type in the database"))
	}
	return proposals
}

// storedFields renames the fields that keep their place in the database.
func storedFields(q *inquiry) []proposal {
	var proposals []proposal
	for _, c := range q.rest().shrunk {
		for _, m := range soleMatches(q.rest().gone[c], q.vacancies(c), storageOf, storageOf) {
			if p := (pair{Old: m[0], New: m[1]}); p.Old.Name != p.New.Name && q.affinity(p) >= kindred {
				proposals = append(proposals, propose(pairwise(statement.Rename, []pair{p}), "same "+storageOf(p.Old)))
			}
		}
	}
	return proposals
}

// storageOf says where within its class a field's values are kept.
func storageOf(f model.Field) string {
	switch {
	case f.IsMember():
		return "key " + strings.Join(slices.Concat([]string{f.Container().Column}, f.Path), ".")
	case columnOf(f) != "":
		return "column " + columnOf(f)
	case f.Association != nil && !f.Many:
		return "columns " + strings.Join(f.Association.Columns, ", ")
	case f.Association != nil && f.Association.JoinTable != "":
		return "join table " + f.Association.JoinTable
	}
	return "table for " + f.Column
}
