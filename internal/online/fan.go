package online

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// Fan joins an old place for one value to a new place for many. The old place
// shows one of the many, and writing it replaces that one alone.
type Fan struct {
	Statement string
	// Owner has the old place; By is its key.
	Owner Rows
	One   []*Column
	// Elements are the rows of the new place; By refers to the owner.
	Elements Rows
	Many     []*Column
	// Position orders a list, whose first element is shown. It is nil for a set.
	Position *Column
	// Standing says that the elements are there without an owner too: the new
	// place is their reference to it, and Many is their key.
	Standing bool
}

func (f *Fan) build(s *Sync) {
	e, owner, elements := s.echo(), s.on(f.Owner.Table), s.on(f.Elements.Table)
	owner.declare(e.declaration())
	elements.declare(e.declaration())
	owner.links++
	elements.links++
	elements.fills(f.Elements.By...)
	t := s.turn(e)
	t.before(owner, updateOf(f.One)+" OR DELETE", oneEnd)
	if f.Standing {
		t.before(elements, updateOf(f.Elements.By), otherEnd)
	} else {
		t.before(elements, "INSERT OR UPDATE OR DELETE", otherEnd)
	}

	told := s.state(f.Owner.Table, "told")
	insert := told.set(or(s.given(f.Owner.Table, f.One[0]), provided(f.One[0].Default != "", always)))
	if c := f.One[0]; c.Blank != "" {
		insert = append(insert, when(f.Owner.has(newRow), c.set(c.orBlank(c.in(newRow))))...)
	}
	owner.toOld = append(owner.toOld, about(f.Statement, when(inserting, insert))...)
	changed := and(e.direct(), updating, some(f.One, (*Column).changed))
	owner.after = append(owner.after, about(f.Statement,
		when(and(f.Owner.has(newRow), or(owner.stale(), changed, and(e.direct(), inserting, told.in(newRow)))), e.quietly(f.write(changed))))...)
	if f.Standing {
		owner.beforeDelete = append(owner.beforeDelete, about(f.Statement, e.quietly(f.remove(f.Elements.meets(other, f.Owner, oldRow))))...)
	}

	moved := or(f.Elements.relinked(), some(f.Many, (*Column).changed), provided(f.Position != nil, always))
	elements.after = append(elements.after, about(f.Statement, when(and(e.direct(), moved), e.quietly(
		when(and(updating, f.Elements.linked(oldRow), f.Elements.relinked()), f.show(owner, oldRow)),
		when(f.Elements.linked(newRow), f.show(owner, newRow)))))...)
	elements.afterDelete = append(elements.afterDelete, about(f.Statement, when(and(e.direct(), f.Elements.linked(oldRow)), e.quietly(f.show(owner, oldRow))))...)
	f.check(s, owner)
}

func (f *Fan) has(row string) string {
	return every(f.One, func(c *Column) string { return c.in(row) + " IS NOT NULL" })
}

// element says whether the row other is the element that the old place of a row names.
func (f *Fan) element(row string) string {
	mine := f.Elements.meets(other, f.Owner, row)
	if f.Position == nil {
		return and(mine, equal(f.Many, other, f.One, row))
	}
	return and(mine, f.Position.in(other)+" = (SELECT min("+f.Position.in("head")+") FROM "+f.Elements.ident()+" AS head WHERE "+f.Elements.meets("head", f.Owner, row)+")")
}

func (f *Fan) remove(condition string) code {
	if f.Standing {
		return f.Elements.update(each(f.Elements.By, func(c *Column) string { return c.assignment("NULL") }), condition)
	}
	return f.Elements.delete(condition)
}

// write carries the old place of the row NEW over to the new one.
func (f *Fan) write(changed string) code {
	key, value := each(f.Owner.By, func(c *Column) string { return c.in(newRow) }), each(f.One, func(c *Column) string { return c.in(newRow) })
	columns, values := slices.Concat(f.Elements.By, f.Many), slices.Concat(key, value)
	if f.Position != nil {
		replace := append(f.Elements.update([]string{f.Many[0].assignment(value[0])}, f.element(newRow)),
			when("NOT FOUND", code{f.Elements.insert(append(columns, f.Position), append(values, "1")) + ";"})...)
		return first(branch{f.has(newRow), replace}, branch{changed, f.remove(f.element(newRow))})
	}
	add := code{f.Elements.insert(columns, values) + " ON CONFLICT DO NOTHING;"}
	if f.Standing {
		assignments := make([]string, len(key))
		for i, c := range f.Elements.By {
			assignments[i] = c.assignment(key[i])
		}
		add = f.Elements.update(assignments, equal(f.Many, other, f.One, newRow))
	}
	return slices.Concat(when(changed, f.remove(f.element(oldRow))), when(f.has(newRow), add))
}

// show makes the owner of a row of the new place show one of its elements. It
// looks only once it has the owner's lock, so that it sees what rivals have committed.
func (f *Fan) show(owner *routine, row string) code {
	own := equal(f.Owner.By, "owner", f.Elements.By, row)
	order := f.Many
	keeps := f.Elements.exists(f.element("owner"))
	if f.Position != nil {
		order, keeps = []*Column{f.Position}, f.Elements.exists(and(f.element("owner"), f.Many[0].is(other, f.One[0].in("owner"))))
	}
	assignments := make([]string, len(f.One))
	for i, c := range f.One {
		assignments[i] = c.assignment(c.orBlank("(SELECT " + f.Many[i].in(other) + " FROM " + f.Elements.ident() + " AS " + other +
			where(f.Elements.meets(other, f.Owner, "owner")) + " ORDER BY " + sqltext.Idents(names(order)) + " LIMIT 1)"))
	}
	table := f.Owner.ident() + " AS owner"
	return code{
		"PERFORM FROM " + table + where(own) + " FOR " + exclusive + ";",
		"UPDATE " + table + " SET " + sqltext.Ident(Marker) + " = true" + where(and(own, not(owner.processed("owner")))) + ";",
		"UPDATE " + table + " SET " + commas(assignments), "WHERE " + and(own, "NOT "+keeps) + ";",
	}
}

func (f *Fan) check(s *Sync, owner *routine) {
	row := f.Owner.ident()
	shown := f.element(row)
	if f.Position != nil {
		shown = and(shown, f.Many[0].is(other, f.One[0].in(row)))
	}
	s.agreement(disagreement(f.Statement, f.Owner.find(and(f.Owner.has(row), f.One[0].holds(row), "NOT "+f.Elements.exists(shown))), f.Owner.Table))
	s.loss(f.Statement, f.Owner.find(and(owner.processed(row), f.Elements.exists(and(f.Elements.meets(other, f.Owner, row), not(shown))))),
		"the elements in "+f.Elements.Name+" beyond the one that "+f.Owner.Name+"."+tuple(names(f.One))+" holds")
}
