package analyzer

import (
	"cmp"
	"slices"
	"strings"
)

// relation adds the join of a rel: field. between says that t is the join table of an m2m.
func (x *bun) relation(t *table, f *field, between bool) {
	other, kind := x.tables[f.target], f.settings.get("rel")
	own, theirs := bunColumns(t, other, f)
	if len(own) == 0 || slices.Contains(own, nil) || slices.Contains(theirs, nil) {
		x.object(f.Pos, "no columns join %s.%s to %s; name them with join:own_column=other_column", t.decl.Name, f.Name, other.decl.Name)
		return
	}
	keyed := len(slices.DeleteFunc(slices.Clone(own), func(c *field) bool { return !slices.Contains(t.key, c) }))
	if kind == "has-many" || kind == "has-one" && keyed > 0 {
		x.joins = append(x.joins, &join{from: other, to: t, columns: theirs, references: own, field: f, inverse: true})
		return
	}
	j := &join{from: t, to: other, columns: own, references: theirs, field: f}
	unique := slices.Equal(theirs, other.key) || !slices.ContainsFunc(theirs, func(c *field) bool { return !c.settings.has("unique") })
	if unique && (keyed == 0 || keyed == len(own) && between) {
		j.constraint = systemName(t.Table, joinColumns(own), "fkey")
	}
	if kind == "belongs-to" {
		j.onDelete, j.onUpdate = x.action(f, f.settings.get("on_delete")), x.action(f, f.settings.get("on_update"))
	}
	x.joins = append(x.joins, j)
}

// bunColumns returns the columns that a relation joins on each side; a missing one is nil.
func bunColumns(t, other *table, f *field) (own, theirs []*field) {
	switch {
	case f.settings.has("join"):
		for pair := range strings.SplitSeq(strings.Join(f.settings["join"], ","), ",") {
			left, right, _ := strings.Cut(strings.TrimSpace(pair), "=")
			own, theirs = append(own, t.column(left)), append(theirs, other.column(right))
		}
		return own, theirs
	case f.settings.get("rel") == "belongs-to":
		return t.holding(other.key, f.Name), other.key
	}
	return t.key, other.holding(t.key, t.decl.Name)
}

// holding returns t's columns for another table's key, by bun's convention.
func (t *table) holding(key []*field, stem string) []*field {
	columns := make([]*field, len(key))
	for i, k := range key {
		columns[i] = cmp.Or(t.column(bunName(stem)+"_"+k.column), t.column(k.column))
	}
	return columns
}
