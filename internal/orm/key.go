package orm

import (
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// key is the primary key that all the tables of a hierarchy have.
type key struct {
	fields   []model.Field
	columns  []Column
	names    [][]string // of each field's columns
	numbered int        // the column that a shared sequence numbers
	topmost  []*Table   // in which objects begin
	done     bool
}

func (x *mapper) mapKeys() {
	for _, h := range x.Model.Hierarchies() {
		k := x.keyOf(h)
		k.topmost = slices.DeleteFunc(slices.Clone(x.ClassTables(h)), func(t *Table) bool { return len(x.drafts[t].parents) > 0 })
		for _, t := range x.ClassTables(h) {
			x.addKey(t, k)
		}
		k.numbered = slices.IndexFunc(k.columns, func(c Column) bool { return c.Generation != "" })
		if len(k.topmost) > 1 && k.numbered >= 0 {
			name := k.fields[0].Class.Table + "_" + k.columns[k.numbered].Name + "_shared_seq"
			x.Sequences = append(x.Sequences, &Sequence{Name: name, Hierarchy: h})
		}
		if root := h.Roots[0]; len(k.fields) == 0 && len(h.Classes) > 1 {
			x.problems.Add(root.Pos, "%s is embedded by other entities and has no primary key; give it one", root.Name)
		}
	}
}

func (x *mapper) keyOf(h *model.Hierarchy) *key {
	if k := x.keys[h]; k != nil {
		return k
	}
	k := &key{fields: h.Key()}
	x.keys[h] = k
	for _, f := range k.fields {
		var columns []Column
		if f.Association == nil {
			columns = []Column{x.valueColumn(f)}
		} else {
			columns = x.keyReference(f)
		}
		k.columns, k.names = append(k.columns, columns...), append(k.names, namesOf(columns))
	}
	k.done = true
	return k
}

// keyReference returns the columns of a reference that is part of a key.
func (x *mapper) keyReference(f model.Field) []Column {
	target := x.Model.Target(f)
	switch {
	case f.Many || !f.Stored():
		x.problems.Add(f.Pos, "%s has no column, so it cannot be part of the primary key; remove pk", f)
	case len(x.Homes(target)) > 1:
		x.problems.Add(f.Pos, "%s is part of the primary key, but %s is flattened into several tables; use unique in place of pk, or give %s one table",
			f, ofClass(target), target.Name)
	case !x.keyOf(x.Model.Hierarchy(target)).done:
		x.problems.Add(f.Pos, "the primary key of %s contains itself, through %s and %s; give one of them an ID", f.Class.Name, f, ofClass(target))
	case x.hasKey(target, f):
		return x.targetColumns(f, x.Homes(target)[0].Table, columnStem(f))
	}
	return nil
}

// hasKey reports whether c has the key that f needs.
func (x *mapper) hasKey(c *model.Class, f model.Field) bool {
	has := len(x.keyOf(x.Model.Hierarchy(c)).fields) > 0
	if !has {
		x.problems.Add(f.Pos, "%s needs a primary key on %s; give it one", f, ofClass(c))
	}
	return has
}

func (x *mapper) addKey(t *Table, k *key) {
	parents := x.drafts[t].parents
	next := 0
	for i, f := range k.fields {
		for range k.names[i] {
			c := k.columns[next]
			next++
			c.Nullable = false
			if len(parents) > 0 {
				c.Default = ""
			}
			if len(parents) > 0 || len(k.topmost) > 1 {
				c.Generation = ""
			}
			x.addColumn(t, c, ofField(f))
		}
	}
	if t.Key = namesOf(k.columns); len(t.Key) == 0 {
		return
	}
	x.constrain(t, stem(t, nil, "pkey"), &Constraint{
		Name: t.Class.KeyName, Kind: PrimaryKey, Columns: t.Key,
		Subject: Subject{t.Class, k.fields, fmt.Sprintf("each %s has a key of its own", t.Class.Name)},
	})
	for _, parent := range parents {
		x.constrain(t, stem(t, []string{parent.Name}, "fkey"), &Constraint{
			Kind: ForeignKey, Columns: t.Key, References: parent, ReferencedColumns: t.Key, OnDelete: model.Cascade,
			Subject: Subject{t.Class, k.fields, fmt.Sprintf("each %s is also an instance of %s", t.Class.Name, parent.Class.Name)},
		})
	}
}

// referringTo returns columns that can hold the key of a class table, named after prefix.
func (x *mapper) referringTo(t *Table, prefix string, prescribed []string) []Column {
	key := x.keyOf(x.Model.Hierarchy(t.Class)).columns
	columns := make([]Column, len(key))
	for i, k := range key {
		name := prefix + "_" + k.Name
		if len(prescribed) == len(key) {
			name = prescribed[i]
		} else if len(key) == 1 {
			name = prefix + "_id"
		}
		columns[i] = Column{Name: sqltext.Fit(name), Type: k.Type, Enum: k.Enum, Array: k.Array}
	}
	return columns
}

func namesOf(columns []Column) []string {
	var names []string
	for _, c := range columns {
		names = append(names, c.Name)
	}
	return names
}
