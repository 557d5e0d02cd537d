package orm

import (
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
)

// link is columns that refer to a class table on behalf of a field.
type link struct {
	table      *Table
	constraint *Constraint // not one of the table's if the model wants it unenforced
	indexed    bool
	// derived says that no ORM prescribes the constraint, which may therefore be deferred.
	derived bool
}

// reference returns the targets of an association and their columns, in order.
func (x *mapper) reference(f model.Field, prefix string) ([]Target, []Column) {
	homes := x.Homes(x.Model.Target(f))
	var targets []Target
	var all []Column
	for _, h := range homes {
		columns := x.targetColumns(f, h.Table, prefix)
		targets, all = append(targets, Target{h.Table, namesOf(columns)}), append(all, columns...)
	}
	if f.Default != "" && len(all) > 1 {
		x.problems.Add(f.Pos, "%s is stored in several columns, so it cannot have a default; remove default=", f)
	}
	return targets, all
}

// targetColumns returns the columns by which f refers to one home of its target.
func (x *mapper) targetColumns(f model.Field, target *Table, prefix string) []Column {
	prescribed, several := f.Association.Columns, len(x.Homes(x.Model.Target(f))) > 1
	if several {
		prefix, prescribed = prefix+"_"+target.Name, nil
	}
	columns := x.referringTo(target, prefix, prescribed)
	for i := range columns {
		c := &columns[i]
		c.Nullable, c.Default = f.Optional || several, string(f.Default)
		if types := f.Association.ColumnTypes; i < len(types) && types[i] != "" {
			c.Type, c.Enum = types[i], nil
		}
	}
	return columns
}

// onDelete is what deleting a target does to the row that holds the reference f.
func (x *mapper) onDelete(f model.Field) model.Action {
	a := f.Association
	if x.partOf[f].Exists() || f.Many && a.Constraint == "" && a.OnDelete != model.Restrict {
		return model.Cascade
	}
	return a.OnDelete
}

// linkTargets adds the foreign keys of a reference, and MC6 where its target was lifted.
func (x *mapper) linkTargets(f model.Field, p Place) {
	a := f.Association
	for i, target := range p.Targets {
		c := &Constraint{
			Kind: ForeignKey, Subject: about(f, "refers to an instance of %s", a.Target), Columns: target.Columns,
			References: target.Table, ReferencedColumns: target.Table.Key, OnDelete: x.onDelete(f), OnUpdate: a.OnUpdate,
		}
		if len(p.Targets) == 1 {
			c.Name = a.Constraint
		}
		x.links = append(x.links, link{table: p.Table, constraint: c, indexed: !a.Unindexed, derived: c.Name == ""})
		if !a.Unenforced {
			x.constrain(p.Table, stem(p.Table, c.Columns, "fkey"), c)
			x.keepMarked(p.Table, c, x.Homes(x.Model.Target(f))[i])
		}
	}
}

// linkOwner ties the rows of a side table to their instance.
func (x *mapper) linkOwner(f model.Field, p Place) {
	c := &Constraint{
		Kind: ForeignKey, Subject: about(f, "belongs to an instance of %s", f.Class.Name), Columns: p.Owner,
		References: p.Home.Table, ReferencedColumns: p.Home.Table.Key, OnDelete: model.Cascade,
	}
	if a := f.Association; a != nil {
		if a.Unenforced {
			return
		}
		if c.Name, c.OnUpdate = a.OwnerConstraint, a.OnUpdate; c.Name != "" {
			c.OnDelete = a.OnDelete
		}
	}
	x.constrain(p.Table, stem(p.Table, c.Columns, "fkey"), c)
	x.keepMarked(p.Table, c, p.Home)
}

// mapForeignKeys adds the constraints that an ORM declares over plain values.
func (x *mapper) mapForeignKeys() {
	for _, n := range x.order {
		for _, fk := range n.ForeignKeys {
			target := x.Model.Class(fk.Target)
			from, fields, columns := x.inOneTable(n.Class, fk.Properties)
			to, _, referenced := x.inOneTable(target, fk.References)
			if from == nil || to == nil {
				x.problems.Add(n.Pos, "the foreign key from %s to %s needs the fields of each side in one table; declare it as an association", n.Name, ofClass(target))
				continue
			}
			x.constrain(from, stem(from, columns, "fkey"), &Constraint{
				Name: fk.Name, Kind: ForeignKey, Columns: columns,
				References: to, ReferencedColumns: referenced, OnDelete: fk.OnDelete, OnUpdate: fk.OnUpdate,
				Subject: Subject{n.Class, fields, fmt.Sprintf("%s refers to an instance of %s", listed(n.Class, fields), fk.Target)},
			})
		}
	}
}

// inOneTable returns c's only table and the columns of some properties there, or a nil table.
func (x *mapper) inOneTable(c *model.Class, names []model.PropertyName) (t *Table, fields []model.Field, columns []string) {
	homes := x.Homes(c)
	for _, name := range names {
		f := x.Model.Field(c, name)
		sets := x.columnsIn(f, homes[0].Table)
		if len(homes) > 1 || len(sets) != 1 {
			return nil, nil, nil
		}
		fields, columns = append(fields, f), append(columns, sets[0]...)
	}
	return homes[0].Table, fields, columns
}

// indexLinks indexes the references that no index begins with.
func (x *mapper) indexLinks() {
	for _, l := range x.links {
		columns := l.constraint.Columns
		if l.indexed && !slices.ContainsFunc(l.table.Constraints, func(c *Constraint) bool { return leadsWith(c, columns) }) {
			x.constrain(l.table, stem(l.table, columns, "idx"),
				&Constraint{Kind: Index, Subject: about(l.constraint.Fields[0], "is indexed"), Columns: columns})
		}
	}
}

func leadsWith(c *Constraint, columns []string) bool {
	n := len(columns)
	if c.Kind > Index || c.Condition != "" || c.Method != "" || len(c.Columns) < n {
		return false
	}
	if slices.ContainsFunc(c.Parts, func(p IndexPart) bool { return p.Column == "" }) {
		return false
	}
	return slices.Equal(c.Columns[:n], columns)
}
