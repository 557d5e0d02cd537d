package orm

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// indexing is one of the model's indexes on its way to the tables.
type indexing struct {
	model.Index
	Subject
	fields []model.Field // one for each part; the zero value for an expression
}

func (x *mapper) mapIndexes() {
	for _, n := range x.order {
		for _, index := range n.Indexes {
			x.mapIndex(x.resolve(n.Class, index))
		}
	}
}

func (x *mapper) resolve(c *model.Class, index model.Index) indexing {
	in := indexing{Index: index, Subject: Subject{Class: c}}
	for _, part := range index.Parts {
		f := x.Model.Field(c, part.Property)
		if in.fields = append(in.fields, f); f.Exists() {
			in.Fields = append(in.Fields, f)
		}
	}
	in.Meaning = listed(c, in.Fields) + " is indexed"
	if index.Unique {
		in.Meaning = listed(c, in.Fields) + " is unique"
	}
	return in
}

func (x *mapper) mapIndex(in indexing) {
	// byForm groups the indexes that must not have a value in common: those on
	// different homes that cover the same targets.
	var byForm [][][]tuples
	for _, h := range x.Homes(in.Class) {
		t, marks := x.tableOf(in, h)
		if t == nil {
			x.refuseIndex(in)
			return
		}
		for i, parts := range x.forms(in, t) {
			c := x.addIndex(in, t, marks, parts)
			if i == len(byForm) {
				byForm = append(byForm, nil)
			}
			byForm[i] = append(byForm[i], []tuples{indexed(t, c, parts)})
		}
	}
	for _, groups := range byForm {
		if first := groups[0][0]; in.Unique && len(groups) > 1 && !x.holdsKey(in) {
			x.forbidRepeats(in.Class.Table+"_"+strings.Join(first.named, "_")+"_unique", in.Subject, uniqueViolation, groups)
		}
	}
}

func (x *mapper) holdsKey(in indexing) bool {
	keyed := slices.DeleteFunc(slices.Clone(in.Fields), func(f model.Field) bool { return f.KeyIndex() < 0 })
	return len(keyed) > 0 && len(keyed) == len(keyed[0].Class.Key)
}

func (x *mapper) refuseIndex(in indexing) {
	for _, f := range in.Fields {
		if !f.Stored() || f.IsMember() || inSideTable(f) {
			x.problems.Add(f.Pos, "%s has no column in the table of %s, so it cannot be part of this index; take it out", f, in.Class.Name)
			return
		}
	}
	inherited := origin{what: "an ancestor"}
	if i := slices.IndexFunc(in.Fields, func(f model.Field) bool { return f.Class != in.Class }); i >= 0 {
		inherited = ofField(in.Fields[i])
	}
	x.problems.Add(in.Class.Pos, "the index on %s needs one table, but inheritance=%s stores %s in another; declare the fields in one struct, or choose inheritance=single or leaf",
		listed(in.Class, in.Fields), x.node(in.Class).hierarchy.Strategy, inherited)
}

// tableOf returns the table that takes an index for one home, with the marks of
// the rows that it is about. The table is nil if none has all the columns.
func (x *mapper) tableOf(in indexing, h Home) (*Table, []Mark) {
	if f := in.fields[0]; len(in.fields) == 1 && f.Exists() && f.Class == in.Class && f.Stored() && inSideTable(f) {
		return x.placesIn[fieldIn{f, h.Table}].Table, nil
	}
	sql := string(in.Where)
	for _, part := range in.Parts {
		sql += " " + string(part.Expression)
	}
	x.refuseSplitReference(h.Table, in.Subject, sql)
	if len(x.sourcesOf(h.Table, sql)) > 1 {
		return nil, nil
	}
	candidates := []*Table{h.Table}
	if !in.Unique && len(in.Fields) == len(in.Parts) && in.Where == "" {
		candidates = append(candidates, x.above(h.Table)...)
	}
	for _, t := range candidates {
		if !slices.ContainsFunc(in.Fields, func(f model.Field) bool { return len(x.columnsIn(f, t)) == 0 }) {
			return t, h.Marks
		}
	}
	return nil, nil
}

// columnsIn returns the columns of f in t, one set for each target, or none if t does not hold f.
func (x *mapper) columnsIn(f model.Field, t *Table) [][]string {
	if t.Class == nil {
		i := slices.IndexFunc(x.Places(f), func(p Place) bool { return p.Table == t })
		return columnsOf(x.Places(f)[i])
	}
	if p, ok := x.placeFor(f, t); ok && (p.Table == t || f.KeyIndex() >= 0) {
		return columnsOf(p)
	}
	return nil
}

// forms returns the parts of each index that stands for in. There are several
// where it covers a reference to a flattened class: one for each target.
func (x *mapper) forms(in indexing, t *Table) [][]IndexPart {
	forms := [][]IndexPart{nil}
	for i, part := range in.Parts {
		var longer [][]IndexPart
		for _, form := range forms {
			if !in.fields[i].Exists() {
				longer = append(longer, append(form, IndexPart{Expression: string(part.Expression), Descending: part.Descending, Options: string(part.Options)}))
				continue
			}
			for _, columns := range x.columnsIn(in.fields[i], t) {
				next := slices.Clone(form)
				for _, column := range columns {
					next = append(next, IndexPart{Column: column, Descending: part.Descending, Options: string(part.Options)})
				}
				longer = append(longer, next)
			}
		}
		forms = longer
	}
	return forms
}

func (x *mapper) addIndex(in indexing, t *Table, marks []Mark, parts []IndexPart) *Constraint {
	c := &Constraint{Kind: Index, Subject: in.Subject, Method: in.Method, Condition: string(in.Where)}
	for _, part := range parts {
		if part.Column != "" {
			c.Columns = append(c.Columns, part.Column)
		} else {
			c.Columns = union(c.Columns, x.mentioned(t, part.Expression))
		}
		if part.Column == "" || part.Descending || part.Options != "" {
			c.Parts = parts
		}
	}
	if !slices.ContainsFunc(in.Fields, func(f model.Field) bool { return len(x.columnsIn(f, t)) > 1 }) {
		c.Name = x.prescribed(in.Class, in.Name)
	}
	if !in.Unique {
		x.constrain(t, stem(t, c.Columns, "idx"), c)
		return c
	}
	named := c.Columns
	if len(marks) > 0 && !x.nullElsewhere(in, t, parts) {
		if c.Condition != "" {
			c.Condition = "(" + c.Condition + ")"
		}
		c.Condition, named = all(marked("", marks), c.Condition), slices.Concat([]string{word(in.Class)}, named)
	}
	if c.Kind = Unique; in.Bare || c.Parts != nil || c.Method != "" || c.Condition != "" {
		c.Kind = UniqueIndex
	}
	x.constrain(t, stem(t, named, "key"), c)
	return c
}

// nullElsewhere reports whether one of parts is NULL in all the rows of other
// classes, which a unique constraint then ignores by itself.
func (x *mapper) nullElsewhere(in indexing, t *Table, parts []IndexPart) bool {
	return slices.ContainsFunc(parts, func(part IndexPart) bool {
		taken := x.drafts[t].columns[part.Column]
		return taken != nil && taken.slot != nil && len(taken.slot.uses) == 1 && taken.slot.uses[0].field.Class == in.Class
	})
}

// indexed returns the values that the index c holds.
func indexed(t *Table, c *Constraint, parts []IndexPart) tuples {
	v := tuples{table: t, named: c.Columns}
	if c.Condition != "" {
		v.filter = "(" + c.Condition + ")"
	}
	for _, part := range parts {
		if part.Column != "" {
			v.values = append(v.values, sqltext.Ident(part.Column))
		} else {
			v.values = append(v.values, "("+part.Expression+")")
		}
	}
	return v
}
