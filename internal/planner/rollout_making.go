package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/online"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// extraction bridges a new table to the old one that a branch makes its rows from.
func (r *rollout) extraction(t *table, b *branch) {
	o, whole := b.origin, r.continued[b.scanned]
	homes := r.old.Homes(o.Members[0].Old)
	i := slices.IndexFunc(homes, func(h orm.Home) bool { return h.Table == b.scanned })
	if i < 0 || whole == nil || len(t.Key) == 0 || len(b.scanned.Key) == 0 {
		r.obstruct(o.Cause, unfollowable)
		return
	}
	x := &crossing{receiver: t, holder: homes[i]}
	l := &online.Link{Statement: o.Statement, Fixed: true}
	old, new := r.up.from[b.scanned.Name].rows(x.holder.Marks, b.scanned.Key), r.up.to[t.Name].rows(nil, t.Key)
	var reference model.Field
	r.eachValue(func(g model.Field, v *lineage.Value) {
		switch {
		case v.Extraction == o && referenceIn(r.new, g, whole.Table) != nil:
			reference, l.ChildIsOld, old.By = g, true, r.up.to[whole.Name].all(referenceIn(r.new, g, whole.Table))
		case v.Only != o || v.Fallback:
		case !v.Field.Exists() && !v.Computed():
			reference, new.By = g, r.up.to[t.Name].all(referenceIn(r.new, g, t.Table))
		case g.KeyIndex() < 0 || len(v.Carries) > 0 && !fromKey(v):
			x.sources = append(x.sources, source{b.instance, v, g})
		}
	})
	if reference.Exists() {
		l.Fixed = !l.ChildIsOld && slices.Equal(new.By, r.up.to[t.Name].all(t.Key))
		l.Shared = !l.Fixed && !r.l.New.Unique(reference)
	}
	if len(x.sources) == 0 || len(new.By) != len(old.By) || !reference.Exists() && (r.mapsKeys(o) || t.column(t.Key[0]).Sequence != "") {
		r.obstruct(o.Cause, unfollowable)
		return
	}
	r.connect(l, x, old, new)
	r.making(l, r.up, t, b, reference)
	for _, other := range r.tables {
		for _, c := range other.Constraints {
			if c.References == t.Table {
				l.Making.Referrers = append(l.Making.Referrers, r.up.to[other.Name].rows(nil, c.Columns))
			}
		}
	}
}

// inlining lets a link make rows in the table that goes, as the way down would.
func (r *rollout) inlining(l *online.Link, x *crossing, remade *lineage.Origin) {
	for _, t := range r.down.tables {
		for _, b := range t.arrivals {
			if t.Name == x.holder.Table.Name && b.origin == remade && len(r.old.ClassTables(remade.To)) == 1 && len(x.receiver.from.Key) > 0 {
				r.making(l, r.down, t, b, x.hop.Field)
				return
			}
		}
	}
	r.obstruct(x.sources[0].Cause, "triggers cannot make rows of "+x.holder.Table.Name+" for the new version")
}

// making says how a link makes the rows of t, which a branch describes in one direction of the change.
func (r *rollout) making(l *online.Link, d direction, t *table, b *branch, reference model.Field) {
	located, made := d.to[t.Name], l.Child
	m := &online.Making{Parent: l.Parent.Table == located.Table, Sparse: len(b.origin.Members[0].AnyOf) > 0, Distinct: b.origin.Group != nil}
	if m.Parent {
		made, m.Demanded = l.Parent, !reference.Optional
	}
	for i, c := range t.columns {
		to, k := located.columns[c.Name], slices.Index(t.Key, c.Name)
		switch value := b.values[i]; {
		case slices.ContainsFunc(made.Flows, func(f *online.Flow) bool { return f.To == to }):
			m.Distinct = m.Distinct || k >= 0 && m.Parent
		case !m.Parent && slices.Contains(made.By, to):
		case c.Sequence != "":
			m.Numbered = m.Numbered || k >= 0 && len(t.Key) == 1
		default:
			if k >= 0 {
				if value = d.inventedKey(b.origin.To); value.isNull() {
					value = b.wantedKey()[k]
				}
			}
			r.extra(m, d, t, b, c, value)
		}
	}
	if i := slices.IndexFunc(made.Flows, func(f *online.Flow) bool { return f.To.Indexable() }); m.Distinct && i >= 0 && !t.indexes(made.Flows) {
		r.lookups[located.Table] = made.Flows[i].To
	}
	l.Making, r.made[located.Table] = m, true
}

// extra gives a value to a column of a made row that no flow fills.
func (r *rollout) extra(m *online.Making, d direction, t *table, b *branch, c *column, value term) {
	to, isKey := d.to[t.Name].columns[c.Name], slices.Contains(t.Key, c.Name)
	f := d.flow(b.q, b.scanned, value, to)
	if f == nil || isKey && value.isNull() {
		r.obstruct(b.origin.Cause, "triggers cannot work out "+t.Name+"."+c.Name)
		return
	}
	if !value.isNull() {
		f.Follows, m.Extras = online.Never, append(m.Extras, f)
	}
	if !isKey && (value.constant || len(f.Inputs) == 0) && !volatile(f.SQL) && to.New {
		r.initials[to] = f.SQL
	}
	if !slices.ContainsFunc(t.Constraints, func(k *orm.Constraint) bool { return k.Kind <= orm.UniqueIndex && slices.Contains(k.Columns, c.Name) }) {
		m.Cloned = append(m.Cloned, to)
	}
}

// indexes reports whether an index of the table begins with a column that the flows fill.
func (t *table) indexes(flows []*online.Flow) bool {
	return slices.ContainsFunc(t.Constraints, func(c *orm.Constraint) bool {
		return c.Kind <= orm.Index && c.Parts == nil && c.Condition == "" && slices.ContainsFunc(flows, func(f *online.Flow) bool { return f.To.Name == c.Columns[0] })
	})
}

// sideFan bridges a new join table or list table to the column that held one of its elements.
func (r *rollout) sideFan(t *table) {
	g, place := t.Field, placeIn(r.new, t.Field, t.Table)
	values, owner := r.l.Values[g], r.tableOf[place.Home.Table].from
	f := &online.Fan{Elements: r.up.to[t.Name].rows(nil, place.Owner)}
	if len(values) == 1 && values[0].Mapping == nil && values[0].Only == nil && values[0].Field.Exists() && len(values[0].Carries) == 1 {
		switch old := values[0].Field; {
		case g.Association != nil && old.Association != nil && len(place.Targets) == 1:
			f.Many = r.up.to[t.Name].all(place.Targets[0].Columns)
		case g.Association == nil && old.Association == nil && r.fieldType(r.old, old) == r.fieldType(r.new, g).element():
			f.Many, f.Position = r.up.to[t.Name].all([]string{place.Column}), r.up.to[t.Name].columns[place.Position]
		}
	}
	if f.Many == nil || !r.fan(f, values[0], owner) {
		r.obstruct(r.tableCause(t), "only a single value or reference of the same row can be kept in step with "+t.Name)
	}
	r.made[f.Elements.Table] = true
}

// turnedFan bridges a reference that has gone to the table that it led to.
func (r *rollout) turnedFan(t *table, s source) {
	columns, places := referenceIn(r.new, s.field, t.Table), r.old.Places(s.Carries[0])
	f := &online.Fan{Elements: r.up.to[t.Name].rows(nil, columns), Many: r.up.from[t.from.Name].all(t.from.Key), Standing: true}
	if columns == nil || len(r.l.Values[s.field]) > 1 || len(places) != 1 || places[0].Table == t.from || !r.fan(f, s.Value, places[0].Table) {
		r.obstruct(s.Cause, unfollowable)
	}
}

// fan completes a fan whose old place is in the table owner, and reports whether it is there.
func (r *rollout) fan(f *online.Fan, v *lineage.Value, owner *orm.Table) bool {
	old := v.Carries[0]
	i := slices.IndexFunc(r.old.Places(old), func(place orm.Place) bool { return place.Table == owner })
	if i < 0 || old.Many || len(r.old.Places(old)[i].Targets) > 1 || r.continued[owner] == nil || r.stays(old, owner) {
		return false
	}
	place := r.old.Places(old)[i]
	one := []string{place.Column}
	if old.Association != nil {
		one = place.Targets[0].Columns
	}
	f.Statement, f.Owner, f.One = v.Statement, r.up.from[owner.Name].rows(place.Home.Marks, owner.Key), r.up.from[owner.Name].all(one)
	alike := func(a, b *online.Column) bool { return a.Type == b.Type }
	if !slices.EqualFunc(f.Owner.By, f.Elements.By, alike) || !slices.EqualFunc(f.One, f.Many, alike) {
		r.obstruct(v.Cause, "the keys that it links by change their type too")
	}
	for i, c := range f.One {
		r.note(&online.Flow{To: c, Inputs: []online.Input{{Column: &online.Column{}}}}, &online.Flow{To: f.Many[i], Inputs: []online.Input{{Column: c}}})
	}
	r.linked[old], r.bridges = true, append(r.bridges, f)
	return true
}
