package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/online"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// mirrors bridges the columns of a continued table whose values come from their own row.
func (r *rollout) mirrors(t *table) {
	if t.from == nil {
		return
	}
	var mirrors []*online.Mirror
	for _, c := range t.columns {
		if m := r.mirror(t, c); m != nil {
			mirrors = append(mirrors, m)
		}
	}
	for _, name := range t.dropped() {
		mirrors = r.joinBack(t, t.from.Column(name), mirrors)
	}
	for _, m := range mirrors {
		f := m.Forward[0]
		if c := t.working(f.To); c != nil && c.from == nil && !t.hidden(c) && f.Follows == online.Always && len(m.Back) == 0 {
			r.obstruct(r.columnCause(t, c), "what the new version writes to "+t.Name+"."+c.Name+" has no way back to the old one")
		}
		r.note(slices.Concat(m.Forward, m.Back)...)
		r.bridges = append(r.bridges, m)
	}
	for _, c := range t.columns { // last, so that they see all that is filled in
		if c.from != nil && c.from.Name != c.Name && !t.renamed() {
			r.alias(t, c)
		}
	}
}

// working returns the column that is kept in c, or nil.
func (t *table) working(c *online.Column) *column {
	if i := slices.IndexFunc(t.columns, func(own *column) bool { return own.work == c.Name }); i >= 0 {
		return t.columns[i]
	}
	return nil
}

// alias gives a renamed column a twin under its new name. The contract drops the
// twin and renames the original, which so keeps its keys and all that depends on it.
func (r *rollout) alias(t *table, c *column) {
	old := r.up.to[t.Name].columns[c.Name]
	twin := &online.Column{Name: c.Name, Type: old.Type, New: true, Required: !c.Nullable, Default: c.Default}
	r.aliases[c] = twin
	same := func(to, from *online.Column) []*online.Flow {
		return []*online.Flow{{To: to, Inputs: []online.Input{{Column: from}}}}
	}
	m := &online.Mirror{Statement: r.columnCause(t, c).Statement, Table: r.up.to[t.Name].Table, Forward: same(twin, old), Back: same(old, twin)}
	r.bridges = append(r.bridges, m)
}

// fromElsewhere reports whether a column takes values from other rows than its own.
func (r *rollout) fromElsewhere(t *table, c *column) bool {
	return c.fate == added && slices.ContainsFunc(r.valuesOf(t, c), func(s source) bool {
		away := s.Field.Exists() && s.Field.KeyIndex() < 0 && slices.ContainsFunc(s.places(s.Field.Container()), func(place orm.Place) bool { return place.Table != t.from })
		return s.Mapping != nil || s.Extraction != nil || away
	})
}

// mirror returns the bridge that fills a column from its own row, or nil if it needs none.
func (r *rollout) mirror(t *table, c *column) *online.Mirror {
	to, sources := r.up.to[t.Name].columns[c.Name], r.valuesOf(t, c)
	switch {
	case c.fate == constant:
		r.initials[to] = c.value.sql
		return nil
	case r.fromElsewhere(t, c), c.from != nil && !r.leavesGaps(t, c):
		return nil
	}
	cause, f := r.columnCause(t, c), r.up.flow(t.stay.q, t.from, c.value, to)
	if f == nil {
		r.obstruct(cause, "the values of "+t.Name+"."+c.Name+" come from other tables in a way that triggers cannot follow")
		return nil
	}
	if len(c.Fields) > 0 {
		f.Follows = online.Never
	}
	for _, s := range sources {
		r.screenSQL(s.Value)
		if f.Authored = f.Authored || s.Computed(); !s.Fallback {
			f.Follows = min(f.Follows, r.following(t, s))
		}
	}
	m := &online.Mirror{Statement: cause.Statement, Table: r.up.to[t.Name].Table, Forward: []*online.Flow{f}}
	switch {
	case c.from != nil:
		f.Follows = online.Never
		if undo := r.back(t, c.from); undo != nil && undo.SQL != "" {
			m.Undo = undo
		}
	case t.hidden(c):
		f.Follows, to.Default = online.Always, ""
	case len(c.Fields) == 0 && c.value.constant:
		f.Follows = online.Never
	}
	return m
}

// following tells a value that replaces an old one from a copy of one that stays.
func (r *rollout) following(t *table, s source) online.Following {
	for _, f := range s.Carries {
		stays := slices.ContainsFunc(t.columns, func(c *column) bool {
			return c.from != nil && slices.Contains(r.fieldsIn(r.old, t.from, c.from), f)
		})
		if !stays {
			return online.Always
		}
	}
	return online.WhileEqual
}

// leavesGaps reports whether an old column that stays has NULLs that the new model fills.
func (r *rollout) leavesGaps(t *table, c *column) bool {
	if c.fate != kept || c.value.sql == t.stay.q.alias+"."+sqltext.Ident(c.from.Name) {
		return false
	}
	return slices.ContainsFunc(c.Fields, func(g model.Field) bool {
		sources := t.stay.sourcesOf(g)
		return slices.ContainsFunc(sources, func(s source) bool { return s.Fallback }) || !r.initial(g, textType).isNull() && !t.stay.covers(g, sources)
	})
}

// back returns the flow that gives an old column its value from the new columns of its row, or nil if there is none.
func (r *rollout) back(t *table, old *orm.Column) *online.Flow {
	i := slices.IndexFunc(r.down.tables, func(d *table) bool { return d.Name == t.from.Name && d.from != nil && d.from.Name == t.Name })
	if i < 0 {
		return nil
	}
	d := r.down.tables[i]
	c := d.column(old.Name)
	f := r.down.flow(d.stay.q, d.from, c.value, r.up.from[d.Name].columns[old.Name])
	for _, g := range c.Fields {
		for _, s := range d.stay.sourcesOf(g) {
			if f == nil || s.Mapping != nil || s.Extraction != nil {
				return nil
			}
			f.Authored = f.Authored || s.Computed()
		}
	}
	return f
}

// joinBack adds the way back to an old column that goes, and makes one mirror of those that it reads.
func (r *rollout) joinBack(t *table, old *orm.Column, mirrors []*online.Mirror) []*online.Mirror {
	if replaced := !t.renamed() && t.Table.Column(old.Name) != nil; replaced {
		return mirrors
	}
	back := r.back(t, old)
	if back == nil {
		return mirrors
	}
	var joined *online.Mirror
	return slices.DeleteFunc(mirrors, func(m *online.Mirror) bool {
		i := slices.IndexFunc(m.Forward, func(f *online.Flow) bool {
			return f.To.New && slices.ContainsFunc(back.Inputs, func(in online.Input) bool { return in.Column == f.To })
		})
		switch {
		case i < 0:
			return false
		case t.hidden(t.working(m.Forward[i].To)):
			c := t.working(m.Forward[i].To)
			r.obstruct(r.columnCause(t, c), "the two versions would need different values in "+t.Name+"."+c.Name)
			return false
		case joined == nil:
			joined, m.Back = m, append(m.Back, back)
			return false
		}
		joined.Forward, joined.Back = append(joined.Forward, m.Forward...), append(joined.Back, m.Back...)
		return true
	})
}
