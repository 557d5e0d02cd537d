package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// takeStock fills the Remainder, and states what follows from the models alone.
func (a *Account) takeStock() {
	a.takeStockOfNew()
	a.takeStockOfOld()
	a.takeStockOfEnums()
	a.Unfit = slices.DeleteFunc(a.Unfit, func(p Pair) bool { return a.accounted[p.Old] })
	a.implyAttachments()
	a.implyDetachments()
	a.implyPullUps()
	a.implyPushDowns()
	a.implyRemaps()
	a.implyAlterations()
}

func (a *Account) takeStockOfNew() {
	extracted := map[*model.Class]bool{}
	for _, e := range a.extractions {
		extracted[e.target] = true
	}
	for _, c := range a.new.Classes {
		isNew := len(a.predecessors[c]) == 0 && !extracted[c]
		if isNew && a.claimed[c] == nil {
			a.NewClasses = append(a.NewClasses, c)
			a.down.Classes[c] = discarded(a.imply(statement.Add, one(className(c)), nil).undo)
		}
		for _, g := range c.Fields() {
			if !g.Stored() || g != lineage.Canonical(a.new, g) {
				continue
			}
			if !canStart(a.new, g) && a.uncovered(g) {
				a.Unfilled = append(a.Unfilled, g)
			}
			if a.supplied(g) || a.added[g] || extracted[c] && g.KeyIndex() >= 0 {
				continue
			}
			a.New = append(a.New, g)
			if !isNew {
				a.up.FieldCauses[g] = a.imply(statement.Add, one(fieldName(g)), nil).cause
			}
		}
	}
}

// supplied reports whether g gets old values, itself, through its members, or with the JSON that it is in.
func (a *Account) supplied(g model.Field) bool {
	if g.IsMember() && slices.ContainsFunc(a.up.Values[g.Container()], func(v *lineage.Value) bool { return !v.Field.Exists() || len(v.Field.Members) == 0 }) {
		return true
	}
	return len(a.up.Values[g]) > 0 || len(g.Members) > 0
}

// canStart reports whether existing rows can take g with no value given.
func canStart(m *model.Model, g model.Field) bool {
	switch {
	case g.KeyIndex() >= 0:
		family := lineage.FamilyOf(g.Type)
		return len(g.Class.Key) == 1 && (family == lineage.Integer || family == lineage.UUID || g.Default != "")
	case g.Generation != "":
		return false
	}
	return g.Optional || g.IsMember() || g.Default != "" || lineage.Zero(g.Property) != "" && !m.Unique(g)
}

// uncovered reports whether some instances that exist after the migration get no value for g.
func (a *Account) uncovered(g model.Field) bool {
	key := g.KeyIndex() >= 0
	for _, o := range a.origins[a.new.Hierarchy(g.Class)] {
		values := a.valuesOf(o, g)
		if o.Host != nil && (key || a.up.Gives(o.Host, g.Class)) {
			continue
		}
		for _, m := range o.Members {
			applies := func(v *lineage.Value) bool { return key || a.old.IsA(m.Old, v.Class) }
			if (key || a.new.IsA(m.New, g.Class)) && !slices.ContainsFunc(values, applies) {
				return true
			}
		}
	}
	return false
}

func (a *Account) takeStockOfOld() {
	whole := map[model.Field]bool{} // JSON that goes somewhere with all its members
	for _, t := range a.transfers {
		whole[t.Old] = whole[t.Old] || len(t.New.Members) == 0 && !t.copied
	}
	for _, c := range a.old.Classes {
		var gone []model.Field
		for _, f := range c.Fields() {
			if f.Stored() && f == lineage.Canonical(a.old, f) && !a.accounted[f] && len(f.Members) == 0 && !whole[f.Container()] {
				gone = append(gone, f)
			}
		}
		a.Gone = append(a.Gone, gone...)
		switch {
		case len(a.successors[c]) > 0 || a.ended[c] != nil:
		case len(gone) == 0 && !lineage.Instantiable(a.old, c) && !slices.ContainsFunc(a.NewClasses, func(c *model.Class) bool { return c.Abstract }):
			a.imply(statement.Drop, one(className(c)), nil) // it had no instance of its own, and its fields live on
		default:
			a.GoneClasses = append(a.GoneClasses, c)
		}
	}
}

// unexplained turns the part of the Remainder that needs a decision into problems.
func (a *Account) unexplained() model.Problems {
	var problems model.Problems
	for _, c := range a.GoneClasses {
		problems.Add(model.Position{}, "%s is gone, and no statement says where; rename, merge, inline, drop, discard or archive it", c.Name)
	}
	for _, f := range a.Gone {
		if !slices.Contains(a.GoneClasses, f.Class) {
			problems.Add(model.Position{}, "%s is gone, and no statement says where; rename, move, convert, drop, discard or archive it", f)
		}
	}
	for _, c := range a.GoneValues {
		problems.Add(c.Enum.Pos, "%s is gone, and no statement says where; rename, convert or drop it", c)
	}
	for _, g := range a.Unfilled {
		problems.Add(g.Property.Pos, "existing rows have no value for %s; give it a default=, make it optional, or fill or link it", g)
	}
	for _, at := range a.Unattached {
		problems.Add(at.Child.Pos, "the keys of %s may collide under %s; confirm it with %s", at.Child.Name, at.Parent.Name, at.Statement)
	}
	return problems
}
