package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/online"
	"github.com/lockstep-go/lockstep/internal/orm"
)

const unfollowable = "triggers cannot follow its values between these tables"

// crossing is the values that one new table takes from one old table, by one way of relating their rows.
type crossing struct {
	receiver *table
	holder   orm.Home
	hop      lineage.Hop // the zero value where rows are related by their keys
	sources  []source
}

// links bridges the columns of a table whose values come from other tables.
func (r *rollout) links(t *table) {
	switch {
	case t.from == nil && t.Class == nil && t.gains():
		r.sideFan(t)
	case t.from == nil:
		for _, b := range t.arrivals {
			r.extraction(t, b)
		}
	default:
		for _, x := range r.crossings(t) {
			r.link(x)
		}
	}
}

func (r *rollout) crossings(t *table) []*crossing {
	var crossings []*crossing
	seen := map[*lineage.Value]bool{}
	for _, c := range t.columns {
		if !r.fromElsewhere(t, c) {
			continue
		}
		for _, s := range r.valuesOf(t, c) {
			if seen[s.Value] || s.Fallback {
				continue
			}
			seen[s.Value] = true
			switch x := r.crossingOf(t, s); {
			case s.Extraction != nil && s.Mapping == nil && !s.Field.Exists(): // the extraction's link fills it
			case s.Turned:
				r.turnedFan(t, s)
			case x == nil || t.hidden(c) || len(c.Fields) > 1:
				r.obstruct(s.Cause, unfollowable)
			default:
				crossings = x.joinTo(crossings)
			}
		}
	}
	return crossings
}

func (x *crossing) joinTo(crossings []*crossing) []*crossing {
	for _, other := range crossings {
		if other.holder.Table == x.holder.Table && other.hop == x.hop && slices.Equal(other.holder.Marks, x.holder.Marks) && other.sources[0].field.Class == x.sources[0].field.Class {
			other.sources = append(other.sources, x.sources...)
			return crossings
		}
	}
	return append(crossings, x)
}

// crossingOf returns the way of one value, or nil if it is not read from a single other class table.
func (r *rollout) crossingOf(t *table, s source) *crossing {
	homes := r.old.Homes(s.Holder())
	if s.Field.Exists() {
		places := r.old.Places(s.Field.Container())
		if slices.ContainsFunc(places, func(place orm.Place) bool { return place.Table != place.Home.Table }) {
			return nil
		}
		homes = mapped(places, func(place orm.Place) orm.Home { return place.Home })
	}
	if len(homes) != 1 || homes[0].Table == t.from || s.Extraction != nil || !s.Field.Exists() && !s.Computed() || s.Mapping != nil && s.gathers() {
		return nil
	}
	x := &crossing{receiver: t, holder: homes[0], sources: []source{s}}
	if s.Mapping != nil {
		x.hop = s.Mapping.Hops[0]
	}
	return x
}

// link bridges a crossing into a table that was there.
func (r *rollout) link(x *crossing) {
	t, holder, s := x.receiver, x.holder.Table, x.sources[0]
	l := &online.Link{Statement: s.Statement, Fixed: true}
	old, new := r.up.from[holder.Name].rows(x.holder.Marks, holder.Key), r.up.from[t.from.Name].rows(nil, t.from.Key)
	new.Marks = r.up.to[t.Name].rows(placeIn(r.new, s.field, t.Table).Home.Marks, nil).Marks
	if l.ChildIsOld = r.l.Old.IsA(holder.Class, t.from.Class); x.hop.Field.Exists() {
		child, by := t.from, &new.By
		if l.ChildIsOld = x.hop.Backward; l.ChildIsOld {
			child, by = holder, &old.By
		}
		columns := referenceIn(r.old, x.hop.Field, child)
		*by, l.Shared, l.Fixed = r.up.from[child.Name].all(columns), !r.l.Old.Unique(x.hop.Field), slices.Equal(columns, child.Key)
	}
	if len(old.By) == 0 || len(new.By) == 0 {
		r.obstruct(s.Cause, unfollowable)
		return
	}
	r.giveInitials(x)
	remade := r.connect(l, x, old, new)
	if len(r.l.Absorbed[holder.Class]) > 0 {
		r.inlining(l, x, remade)
	}
}

// referenceIn returns the columns of t that hold the association f, or nil if it is not simply there.
func referenceIn(s *orm.Schema, f model.Field, t *orm.Table) []string {
	for _, place := range s.Places(f) {
		if place.Table == t && len(place.Targets) == 1 {
			return place.Targets[0].Columns
		}
	}
	return nil
}

// giveInitials sees to the rows that no holder will give a value.
func (r *rollout) giveInitials(x *crossing) {
	t := x.receiver
	for _, s := range x.sources {
		place := placeIn(r.new, s.field, t.Table)
		initial, filled := r.fallback(s, t.from)
		if initial.isNull() && s.Mapping == nil && s.field.Association == nil && !t.stay.covers(s.field, t.stay.sourcesOf(s.field)) {
			initial = r.initial(s.field, r.fieldType(r.new, s.field))
		}
		switch {
		case initial.isNull():
		case place.Column == "" || len(place.Home.Marks) > 0 || volatile(initial.sql) || !initial.constant:
			r.obstruct(filled, "the rows that take no value from "+x.holder.Table.Name+" can be given a constant and nothing else")
		default:
			r.initials[r.up.to[t.Name].columns[place.Column]] = initial.sql
		}
	}
}

// fallback returns the fill of a source's field over the rows of an old table, and its statement; NULL if there is none.
func (r *rollout) fallback(s source, rows *orm.Table) (term, *lineage.Cause) {
	for _, other := range s.sourcesOf(s.field) {
		if other.Fallback {
			value := term{sql: "(" + string(other.SQL) + ")", typ: r.storedType(s.field)}
			if value.constant = len(columnsIn(value.sql, rows)) == 0; !value.constant {
				value.sql += "::" + value.typ.unbounded().String()
			}
			return value, other.Cause
		}
	}
	return nullOf(textType), s.Cause
}

// connect gives a link its ends and the flows between them. It returns the origin by which the way down makes the holder's rows, if it does.
func (r *rollout) connect(l *online.Link, x *crossing, old, new online.Rows) (remade *lineage.Origin) {
	olds, news := online.End{Rows: old}, online.End{Rows: new}
	for _, s := range x.sources {
		r.screenSQL(s.Value)
		rows := x.holder.Table
		if x.receiver.from != nil {
			rows = x.receiver.from
		}
		fill, _ := r.fallback(s, rows)
		forward, back := r.up.carry(s.field, s.Value, x.holder.Table.Name, x.receiver.Name, fill), []*online.Flow(nil)
		for _, f := range s.Carries {
			for _, w := range r.down.l.Values[f] {
				if slices.Contains(w.Carries, s.field) {
					back, remade = append(back, r.down.carry(f, w, x.receiver.Name, x.holder.Table.Name, nullOf(textType))...), w.Only
				}
			}
			r.linked[f] = true
		}
		if len(forward) == 0 || len(back) == 0 && slices.ContainsFunc(s.Carries, func(f model.Field) bool { return !r.stays(f, x.holder.Table) }) {
			r.obstruct(s.Cause, "what the new version writes to "+s.field.String()+" has no way back to the old one")
		}
		for _, f := range forward {
			if len(back) == 0 {
				f.Follows = online.WhileEqual
			}
		}
		news.Flows, olds.Flows, l.Lossy = addFlows(news.Flows, forward), addFlows(olds.Flows, back), l.Lossy || s.Lossy
	}
	if l.Child, l.Parent = news, olds; l.ChildIsOld {
		l.Child, l.Parent = olds, news
	}
	r.note(slices.Concat(news.Flows, olds.Flows)...)
	r.bridges = append(r.bridges, l)
	return remade
}

func addFlows(flows, more []*online.Flow) []*online.Flow {
	for _, f := range more {
		if !slices.ContainsFunc(flows, func(known *online.Flow) bool { return known.To == f.To }) {
			flows = append(flows, f)
		}
	}
	return flows
}

// stays reports whether the new schema keeps the column in which an old table has f.
func (r *rollout) stays(f model.Field, old *orm.Table) bool {
	t := r.continued[old]
	return t != nil && slices.ContainsFunc(t.columns, func(c *column) bool {
		return c.from != nil && slices.Contains(r.fieldsIn(r.old, old, c.from), f)
	})
}

// carry returns the flows by which a value leads from a row of one table to the columns of g in another; none if it needs more than that row.
func (d direction) carry(g model.Field, v *lineage.Value, from, to string, fill term) []*online.Flow {
	i := slices.IndexFunc(d.new.Places(g), func(place orm.Place) bool { return place.Table.Name == to })
	if i < 0 || len(d.new.Places(g)[i].Targets) > 1 || len(g.Members) > 0 && len(d.l.Values[g]) > 1 {
		return nil
	}
	place, holder := d.new.Places(g)[i], d.scan(d.oldTables[from])
	s := source{instance{object: holder}, v, g}
	var names []string
	var values []term
	if g.Association == nil {
		typ := d.fieldType(d.new, g)
		names, values = []string{place.Column}, []term{coalesce([]term{s.held(holder, typ, nil), fill}, typ)}
	} else {
		names, values = place.Targets[0].Columns, s.columns(s.targetsOf(holder, nil), place, 0)
	}
	var flows []*online.Flow
	for k, name := range names {
		f := d.flow(holder.q, holder.base, values[k], d.to[to].columns[name])
		if f == nil {
			return nil
		}
		f.Authored, flows = v.Computed() || !fill.isNull(), append(flows, f)
	}
	return flows
}
