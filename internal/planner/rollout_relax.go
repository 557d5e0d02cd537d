package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/online"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// relax decides what the old schema must give up at expand, so that the new version can write.
func (r *rollout) relax() {
	for _, old := range r.old.Tables {
		t := r.continued[old]
		if t == nil && !r.made[r.up.from[old.Name].Table] {
			continue
		}
		for _, c := range old.Constraints {
			restricts := c.Kind == orm.Check || t != nil && (c.Kind == orm.Unique || c.Kind == orm.UniqueIndex)
			r.relaxed[c] = restricts && r.survivors[c] == nil && !r.replaced(t, c)
		}
		r.loose[old] = &orm.Table{Name: old.Name, Columns: mapped(old.Columns, func(c *orm.Column) *orm.Column { return r.relaxColumn(old, t, c) })}
	}
	for _, t := range r.tables {
		for _, c := range t.columns {
			r.standing(t, c)
		}
	}
}

// replaced reports whether the new schema demands the same as an old constraint of t, which may be nil, in another place.
func (r *rollout) replaced(t *table, old *orm.Constraint) bool {
	shape := func(sql string) string { return sqltext.Rename(sql, func(string) string { return "x" }) }
	if old.Kind == orm.Check {
		return t != nil && slices.ContainsFunc(old.Columns, func(name string) bool { return t.heir(name) == nil }) &&
			slices.ContainsFunc(t.Constraints, func(c *orm.Constraint) bool {
				return c.Kind == orm.Check && r.survivors[c] == nil && shape(c.Condition) == shape(old.Condition)
			})
	}
	if len(old.Fields) == 0 {
		return true
	}
	heir := func(g model.Field) bool {
		return slices.ContainsFunc(old.Fields, func(f model.Field) bool {
			return slices.ContainsFunc(r.uses[f], func(u use) bool { return u.field == g && g.Many == f.Many && !u.Turned })
		})
	}
	return slices.ContainsFunc(r.tables, func(t *table) bool {
		return slices.ContainsFunc(t.Constraints, func(c *orm.Constraint) bool {
			return c.Kind <= orm.UniqueIndex && len(c.Fields) > 0 && !slices.ContainsFunc(c.Fields, func(g model.Field) bool { return !heir(g) })
		})
	})
}

// relaxColumn returns an old column as it is between expand and contract: itself, if it can stay so.
func (r *rollout) relaxColumn(old *orm.Table, t *table, c *orm.Column) *orm.Column {
	loose, place := *c, r.up.from[old.Name].columns[c.Name]
	var heir *column
	if t != nil {
		if heir = t.heir(c.Name); heir == nil && !t.renamed() && t.Table.Column(c.Name) != nil {
			heir = t.column(c.Name)
		}
	}
	switch back := r.fed[place]; {
	case c.Nullable || c.Sequence != "" || slices.Contains(old.Key, c.Name):
	case heir != nil:
		if loose.Nullable = heir.Nullable; c.Default == "" && heir.from != nil && r.aliases[heir] == nil {
			loose.Default = heir.Default
		}
	case back != nil && back.SQL == "" && back.Inputs[0].Required && r.mirrored(back):
	case back != nil:
		place.Blank = r.blank(old, c, r.read[place])
		loose.Nullable = place.Blank == ""
	case c.Default == "":
		if r.destroysColumn(c) {
			loose.Default = r.blank(old, c, nil)
		}
		loose.Nullable = loose.Default == ""
	}
	if place.Default = loose.Default; loose.Nullable == c.Nullable && loose.Default == c.Default {
		return c
	}
	return &loose
}

func (r *rollout) mirrored(back *online.Flow) bool {
	return slices.ContainsFunc(r.bridges, func(b online.Bridge) bool {
		m, ok := b.(*online.Mirror)
		return ok && slices.Contains(m.Back, back)
	})
}

func (r *rollout) destroysColumn(c *orm.Column) bool {
	return slices.ContainsFunc(c.Fields, func(f model.Field) bool { return r.l.Fields[f].Fate == lineage.Discarded })
}

// blank returns a value that an old reader can take for a required column, and that no
// constraint or conversion trips over, or "" if there is none. forward carries the column away, or is nil.
func (r *rollout) blank(old *orm.Table, c *orm.Column, forward *online.Flow) string {
	constrained := slices.ContainsFunc(old.Constraints, func(k *orm.Constraint) bool {
		return k.Kind != orm.Index && !r.relaxed[k] && slices.Contains(k.Columns, c.Name)
	})
	switch {
	case constrained || len(c.Fields) != 1:
		return ""
	case forward != nil && forward.SQL != "" && (forward.Authored || !r.columnType(c).family().Numeric()):
		return ""
	case c.Default != "" && literal(model.Expression(c.Default), textType).notNull:
		return c.Default
	}
	return string(lineage.Zero(c.Fields[0].Property))
}

// standing records how a column of the new schema is defined until contract.
func (r *rollout) standing(t *table, c *column) {
	place := r.up.to[t.Name].columns[c.Name]
	if c.from != nil {
		c.loose = *r.loose[t.from].Column(c.from.Name)
		return
	}
	if t.from == nil {
		c.loose = *c.Column
		computed := r.fed[place] != nil && r.fed[place].SQL != ""
		if t.Class != nil && t.gains() && !slices.Contains(t.Key, c.Name) && (!c.filled || computed) {
			c.loose.Nullable = true
		}
	} else {
		initial := r.initials[place]
		if initial != null && place.Default == "" {
			place.Default = initial
		}
		c.loose = orm.Column{Name: c.work, Type: c.Type, Array: c.Array, Default: place.Default, Nullable: c.Nullable || c.fate != constant || !c.filled && initial != "("+c.Default+")"}
	}
	if c.Enum != nil {
		c.loose.Enum = &orm.Enum{Name: r.enumOf(c.Enum.Model).work}
	}
}

// inPlace returns a new constraint as it is made before contract: on the columns
// that hold the data then, and under a name that nothing old has.
func (r *rollout) inPlace(t *table, c *orm.Constraint) *orm.Constraint {
	l := r.up.to[t.Name]
	now := renamedIn(c, func(name string) string {
		if place := l.columns[name]; place != nil {
			return place.Name
		}
		return name
	})
	if now.Name = r.workName(c.Name); c.Kind == orm.ForeignKey {
		target := r.up.to[c.References.Name]
		now.References, now.ReferencedColumns = &orm.Table{Name: target.Name}, target.names(c.ReferencedColumns)
	}
	return now
}

func renamedIn(c *orm.Constraint, rename func(string) string) *orm.Constraint {
	now := *c
	now.Columns, now.Condition, now.Parts = mapped(c.Columns, rename), sqltext.Rename(c.Condition, rename), slices.Clone(c.Parts)
	for i, part := range now.Parts {
		now.Parts[i].Column, now.Parts[i].Expression = rename(part.Column), sqltext.Rename(part.Expression, rename)
	}
	return &now
}

// due returns the file that makes a new constraint, or "" if an old one serves as it.
func (r *rollout) due(t *table, c *orm.Constraint) Role {
	added := func(c *online.Column) bool { return c.New }
	switch {
	case r.survivors[c] != nil:
		return ""
	case c.Kind == orm.ForeignKey:
		target := r.up.to[c.References.Name]
		unindexed := !target.New && slices.ContainsFunc(target.all(c.ReferencedColumns), added)
		// Where a plain value becomes a reference, the old version may write one that is nobody's key.
		unchecked := slices.ContainsFunc(c.Subject.Fields, func(g model.Field) bool {
			return g.Association != nil && slices.ContainsFunc(r.l.Values[g], plainKey)
		})
		if unindexed || unchecked || !slices.ContainsFunc(c.Columns, func(name string) bool { return t.column(name).from == nil && !t.hidden(t.column(name)) }) {
			return Enforce
		}
		return Expand
	case c.Kind == orm.Check && !t.empty():
		return Enforce
	case t.from == nil:
		return Expand
	}
	return Index
}
