package planner

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// sideBranches returns the rows of a list table or a join table.
func (p *planner) sideBranches(t *orm.Table) []*branch {
	g, place := t.Field, placeIn(p.new, t.Field, t)
	var branches []*branch
	direct := map[*lineage.Origin]bool{}
	for _, origin := range p.origins[p.l.New.Hierarchy(g.Class)] {
		if direct[origin] = p.rowForRow(origin, g); direct[origin] {
			for _, v := range p.values(origin, g) {
				branches = append(branches, p.carriedRows(origin, v, place)...)
			}
		}
	}
	for i, owner := range p.rowsOf(place.Home.Table) {
		if direct[owner.origin] {
			continue
		}
		if g.Association == nil {
			branches = append(branches, owner.listRows(place))
			continue
		}
		for n := range owner.sourcesOf(g) { // each walks its own way, so each needs a query of its own
			b := p.rowsOf(place.Home.Table)[i]
			branches = append(branches, b.linkRows(b.sourcesOf(g)[n], place))
		}
	}
	return slices.DeleteFunc(branches, func(b *branch) bool { return b.rows == never })
}

// rowForRow reports whether all that origin, and those that it is joined with,
// have for g stands in side tables already, each instance's in one.
func (p *planner) rowForRow(origin *lineage.Origin, g model.Field) bool {
	host, giving := cmp.Or(origin.Host, origin), 0
	for _, o := range p.origins[origin.To] {
		if o != host && o.Host != host {
			continue
		}
		if !p.inSideTables(o, g) {
			return false
		}
		giving += min(len(p.values(o, g)), 1)
	}
	return giving <= 1
}

func (p *planner) inSideTables(origin *lineage.Origin, g model.Field) bool {
	values := p.values(origin, g)
	for i, v := range values {
		inSideTable := v.Field.Exists() && v.Field.Many && (v.Field.InTable && g.Association == nil || v.Field.Association != nil && g.Association != nil)
		if !inSideTable || v.Mapping != nil || slices.ContainsFunc(values[:i], func(w *lineage.Value) bool { return !p.l.Old.Disjoint(v.Class, w.Class) }) {
			return false
		}
	}
	return origin.Group == nil && g.Default == ""
}

// carriedRows returns the rows of the old side tables of v that belong in place.
func (p *planner) carriedRows(origin *lineage.Origin, v *lineage.Value, place orm.Place) []*branch {
	g := place.Table.Field
	var branches []*branch
	for _, old := range p.old.Places(v.Field) {
		owner, targets := p.scanLinks(v.Field, old)
		b := &branch{instance: instance{object: owner, origin: origin}, scanned: old.Table}
		b.rows = and(b.hasRow(place.Home.Table), b.isA(g.Class))
		if b.rows == never {
			continue
		}
		if g.Association != nil {
			b.setLink(source{b.instance, v, g}, targets, place)
		} else {
			read := p.columnTerms(old.Table, b.q.alias, []string{old.Position, old.Column})
			b.setElement(read[0], p.cast(read[1], p.fieldType(p.new, g).element()), place)
		}
		branches = append(branches, b)
	}
	return branches
}

// listRows turns the branch of an owner's table into one with a row for each element of its list.
func (b *branch) listRows(place orm.Place) *branch {
	list := b.value(place.Table.Field, nil)
	if b.scanned = nil; list.isNull() {
		b.rows = never
		return b
	}
	element := b.elements(list, "list")
	position := term{sql: element.sql[:len(element.sql)-len(`"unnest"`)] + `"ordinality"`, typ: sqlType{name: "bigint"}, notNull: true}
	b.setElement(b.fit(position, b.columnType(place.Table.Column(place.Position))), element, place)
	return b
}

// elements gives the query a row for each element of an array, and returns that element.
func (o *object) elements(list term, name string) term {
	j := o.q.join(strconv.Itoa(len(o.q.joins)), name, func(j *join) {
		j.source, j.multiplies = fixed(`(SELECT * FROM unnest(`+list.typed()+`) WITH ORDINALITY AS elements ("unnest", "ordinality"))`), true
	})
	return term{sql: j.column("unnest"), typ: list.typ.element()}
}

// linkRows turns the branch of an owner's table into one with a row for each link that s gives.
func (b *branch) linkRows(s source, place orm.Place) *branch {
	b.scanned, b.repeats = nil, true
	b.rows = and(b.rows, b.isA(s.field.Class), s.applies())
	targets := s.targetsOf(s.walk(s.Mapping), nil)
	b.rows = and(b.rows, or(mapped(targets, func(o *object) condition { return o.present })...))
	if b.setLink(s, targets, place); s.single(s.Value) && len(b.l.Values[s.field]) == 1 && s.Extraction == nil {
		b.repeats = false
	}
	return b
}

func (b *branch) set(t *orm.Table, names []string, values []term) {
	if b.values == nil {
		b.values = make([]term, len(t.Columns))
	}
	for i, name := range names {
		at := slices.IndexFunc(t.Columns, func(c *orm.Column) bool { return c.Name == name })
		b.values[at] = b.fit(values[i], b.columnType(t.Columns[at]))
	}
}

func (b *branch) setElement(position, element term, place orm.Place) {
	b.set(place.Table, place.Owner, b.newKey())
	b.set(place.Table, []string{place.Position, place.Column}, []term{position, element})
}

func (b *branch) setLink(s source, targets []*object, place orm.Place) {
	b.set(place.Table, place.Owner, b.newKey())
	for i, target := range place.Targets {
		key := s.columns(targets, place, i)
		for k := range key {
			key[k].notNull = key[k].notNull || len(place.Targets) == 1 && b.distinctKeys(target.Table)
		}
		b.set(place.Table, target.Columns, key)
	}
	if s.Extraction != nil || s.lossyLinks() {
		if follows := or(mapped(targets, s.follows)...); follows != or(mapped(targets, func(o *object) condition { return o.present })...) {
			b.rows = and(b.rows, follows)
		}
	}
}
