package online

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// Making says how the rows of the table that one version does not know are made
// for it. The other table of the link is the holder.
type Making struct {
	// Parent says that the parent is made, and else the child is.
	Parent bool
	// Demanded says that every holder refers to a made row.
	Demanded bool
	// Sparse says that a holder with only NULLs gets none.
	Sparse bool
	// Distinct says that holders with equal values share one.
	Distinct bool
	// Numbered says that a sequence gives the made rows their keys.
	Numbered bool
	// Extras give the other columns of a made row their first values, where no default does.
	Extras []*Flow
	// Cloned are the other columns that a holder takes along when it parts from a row that it shared.
	Cloned []*Column
	// Referrers are all the references to the made table, the link's own included.
	Referrers []Rows
}

// wanted says whether the holder NEW has values for a made row.
func (k *linking) wanted(made End) string {
	if !k.Making.Sparse {
		return always
	}
	return some(inputs(made.Flows), func(c *Column) string { return c.in(newRow) + " IS NOT NULL" })
}

// vacated says whether the holder NEW has no values left, in a way that its made row cannot show.
func (k *linking) vacated(made End) string {
	return provided(slices.ContainsFunc(made.Flows, func(f *Flow) bool { return f.To.Required }), not(k.wanted(made)))
}

// creation returns the INSERT of a row for the holder NEW, with further columns set from it.
func (k *linking) creation(made End, columns []*Column, values []string) string {
	k.define(k.Statement, k.Making.Extras)
	flows := slices.Concat(made.Flows, k.Making.Extras)
	return made.insert(slices.Concat(columns, targets(flows)), slices.Concat(values, each(flows, func(f *Flow) string { return f.value(newRow) })))
}

// givers returns the holder's columns whose presence in an insert shows that its writer does not know the made table.
func givers(holder, made End) []*Column {
	if bound := holder.bound(); len(bound) > 0 {
		return bound
	}
	return inputs(made.Flows)
}

// makeParents serves a holder that refers to the made table.
func (k *linking) makeParents() {
	if k.twoWay() {
		k.takeTurns(oneEnd, "", " OR DELETE")
	}
	k.child.fills(k.Child.By...)
	k.postponable()
	stale, linked := k.child.stale(), k.Child.linked(newRow)
	// Only the version that knows the made table writes the reference.
	referred := and(k.direct(), or(and(inserting, linked), and(updating, k.Child.relinked())))
	changed := k.name("wrote")
	k.child.declare(changed + " boolean;")
	k.before(k.Child, when(k.Child.has(newRow), first(
		branch{referred, append(k.own.set("false"), k.fetch(func(*Flow) string { return always })...)},
		branch{inserting, k.own.set(k.wrote(k.Child.Table, givers(k.Child, k.Parent)))},
		branch{always, slices.Concat(
			code{changed + " := " + and(k.direct(), or(some(k.Parent.Flows, (*Flow).changed), k.Child.enters())) + ";"},
			when(provided(!k.ChildIsOld, stale), k.fetch(func(f *Flow) string { return f.To.unchanged() })),
			when(or(changed, and(provided(k.ChildIsOld, stale), not(linked))), k.own.set("true"), k.quietly(k.settle())))})))

	// An insert may yet end in ON CONFLICT, so its row is made only afterwards.
	due := and(k.direct(), inserting, k.Child.has(newRow), not(linked), or(k.own.in(newRow), provided(k.Making.Demanded, always)), k.wanted(k.Parent))
	refer := each(k.Child.By, func(c *Column) string { return c.assignment(c.in(newRow)) })
	k.after(k.child, when(due, k.quietly(k.make(), k.Child.update(refer, k.Child.itself()))))
	release := k.release()
	k.after(k.child, when(and(updating, k.own.in(newRow), k.Child.linked(oldRow), k.Child.relinked()), release))
	k.child.afterDelete = append(k.child.afterDelete, about(k.Statement, when(k.Child.linked(oldRow), release))...)
	k.after(k.parent, when(k.direct(), k.quietly(first(branch{inserting, k.adopt()}, branch{some(k.Child.Flows, (*Flow).changed), k.spread(always)}))))
}

// itself says whether the row other is the row NEW.
func (t *Table) itself() string {
	return every(t.Key, func(name string) string { return other + "." + sqltext.Ident(name) + " = NEW." + sqltext.Ident(name) })
}

func (k *linking) strength() string {
	if k.Making.Distinct { // many holders come to one row, and none updates it
		return "SHARE"
	}
	return exclusive
}

// fetch gives the holder NEW the values of the row that it refers to, each where it is due.
func (k *linking) fetch(due func(*Flow) string) code {
	var c code
	for _, f := range k.Child.Flows {
		c = append(c, when(due(f), f.To.set(f.value(k.partner)))...)
	}
	if len(c) == 0 {
		return nil
	}
	return append(k.lockParent(k.strength()), c...)
}

// settle gives the updated holder NEW a row with its values, and changes no other holder's.
func (k *linking) settle() code {
	var unlink code
	for _, c := range k.Child.By {
		unlink = append(unlink, c.set("NULL")...)
	}
	unlinked := not(k.Child.linked(newRow))
	sharing := k.Child.exists(and(k.Child.meets(other, k.Child.Rows, newRow), not(k.Child.itself())))
	update := slices.Concat(k.lockParent(exclusive), first(branch{provided(k.Shared, sharing), append(k.make(), k.clone()...)}, branch{always, k.rewrite()}))
	return first(
		branch{or(k.vacated(k.Parent), and(or(unlinked, provided(k.Making.Distinct, always)), not(k.wanted(k.Parent)))), unlink},
		branch{or(unlinked, provided(k.Making.Distinct, always)), k.make()},
		branch{always, update})
}

// rewrite carries the changes of the holder NEW to the row that it refers to.
func (k *linking) rewrite() code {
	assignments := each(k.Parent.Flows, func(f *Flow) string {
		return f.To.assignment(pick(or(f.follows(other), provided(len(k.Parent.Flows) == 1 && f.bound(), always)), f.value(newRow), f.To.in(other)))
	})
	return k.Parent.update(assignments, k.Parent.meets(other, k.Child.Rows, newRow))
}

func (k *linking) clone() code {
	return k.Parent.update(each(k.Making.Cloned, func(c *Column) string { return c.assignment(c.in(k.partner)) }), k.Parent.meets(other, k.Child.Rows, newRow))
}

// make points the holder NEW at a row with its values.
func (k *linking) make() code {
	key, into := sqltext.Idents(names(k.Parent.By)), commas(each(k.Child.By, func(c *Column) string { return c.in(newRow) }))
	create, returning := k.creation(k.Parent, nil, nil), " RETURNING "+key+" INTO "+into+";"
	if !k.Making.Distinct {
		return k.numbered(k.Parent, create, returning)
	}
	same := every(k.Parent.Flows, func(f *Flow) string { return f.To.indexably(f.value(newRow)) })
	find := code{"SELECT " + key + " INTO " + into + " FROM " + k.Parent.ident() + " AS " + other + where(same) + " LIMIT 1 FOR SHARE;"}
	// The second try finds a rival's row. The third raises the violation that the values amount to.
	return slices.Concat(find, when("NOT FOUND", code{create, "ON CONFLICT DO NOTHING" + returning}, when("NOT FOUND", find, when("NOT FOUND", k.numbered(k.Parent, create, returning)))))
}

// numbered finishes an INSERT so that it passes over keys which an application has given out itself.
func (k *linking) numbered(made End, insert, ending string) code {
	if !k.Making.Numbered {
		return code{insert + ending}
	}
	return code{"LOOP", "  " + insert, "  ON CONFLICT (" + sqltext.Idents(made.Key) + ") DO NOTHING" + ending, "  EXIT WHEN FOUND;", "END LOOP;"}
}

// indexably is Column.is for the row other, in a form that an index can serve.
func (c *Column) indexably(value string) string {
	if !c.Indexable() {
		return c.is(other, value)
	}
	return and(or(c.in(other)+" = "+value, and(c.in(other)+" IS NULL", value+" IS NULL")), or(provided(slices.Contains(exact, c.Type), always), c.is(other, value)))
}

// Indexable reports whether the column's type has an equality that an index can use.
func (c *Column) Indexable() bool {
	return slices.Contains(exact, c.Type) || slices.ContainsFunc([]string{"character", "numeric", "citext", `"`}, func(prefix string) bool {
		return strings.HasPrefix(c.Type, prefix)
	})
}

// release deals with the made row that the holder OLD has let go of. One that
// was extracted for it goes, unless somebody else is using it. One that the old
// version knows, or that others may come to, stays, and is noted as spent.
func (k *linking) release() code {
	if k.Parent.New && !k.Making.Distinct {
		unused := every(k.Making.Referrers, func(r Rows) string {
			return "NOT EXISTS (SELECT FROM " + r.ident() + " AS referrer WHERE " + equal(r.By, "referrer", k.Parent.By, other) + ")"
		})
		parent := k.Parent.meets(other, k.Child.Rows, oldRow)
		return append(code{"PERFORM FROM " + k.Parent.ident() + " AS " + other + where(parent) + " FOR UPDATE SKIP LOCKED;"},
			when("FOUND", k.quietly(k.Parent.delete(and(parent, unused))))...)
	}
	k.spent = k.table("The rows of "+k.Parent.Name+" that were let go of, and so may be left over.", "spent", k.Parent.By)
	return code{k.spent.insert(k.Parent.By, each(k.Child.By, func(c *Column) string { return c.in(oldRow) })) + ";"}
}

// makeChildren serves a holder that the made table refers to. Where the new
// model lets a holder have several, the old columns show the one that is not marked as own.
func (k *linking) makeChildren() {
	if k.twoWay() {
		m := oneEnd
		if k.Shared {
			m = alone
		}
		k.takeTurns(m, " OR DELETE", " OR DELETE")
	}
	several := k.Shared && !k.ChildIsOld
	shown := or(provided(!several, always), not(k.own.in(other)))
	children := k.Child.meets(other, k.Parent.Rows, newRow)
	if k.twoWay() {
		k.showChildren(several, shown)
	}

	told := k.state(k.Parent.Table, "told")
	k.before(k.Parent, when(inserting, told.set(k.wrote(k.Parent.Table, givers(k.Parent, k.Child)))))
	changed := and(k.direct(), updating, or(some(k.Child.Flows, (*Flow).changed), k.Parent.enters()))
	stale := never
	if !k.ChildIsOld {
		stale = k.parent.stale()
	}
	create := k.creation(k.Child, k.Child.By, each(k.Parent.By, func(c *Column) string { return c.in(newRow) }))
	k.after(k.parent, when(and(k.Parent.has(newRow), or(stale, changed, and(k.direct(), inserting, told.in(newRow)))), k.quietly(
		when(changed, first(branch{k.vacated(k.Child), k.Child.delete(and(children, shown))}, branch{always, k.spread(shown)})),
		when(and(k.wanted(k.Child), "NOT "+k.Child.exists(and(children, shown))), k.numbered(k.Child, create, ";")))))
	k.parent.beforeDelete = append(k.parent.beforeDelete, about(k.Statement, k.quietly(k.Child.delete(k.Child.meets(other, k.Parent.Rows, oldRow))))...)
}

// showChildren carries writes to the made table over to the holder.
func (k *linking) showChildren(several bool, shown string) {
	siblings := and(k.Child.meets(other, k.Child.Rows, newRow), not(k.Child.itself()))
	own := "true"
	if several {
		own = k.Child.exists(and(siblings, shown))
	}
	k.before(k.Child, when(and(k.direct(), k.arrives()), k.lockParent(exclusive), k.own.set(own)))

	parent := k.Parent.meets(other, k.Child.Rows, oldRow)
	left := code{"PERFORM FROM " + k.Parent.ident() + " AS " + other + where(parent) + " FOR " + exclusive + ";",
		"SELECT * INTO " + k.partner + " FROM " + k.Child.ident() + " AS " + other + where(k.Child.meets(other, k.Child.Rows, oldRow)) +
			" ORDER BY " + k.own.in(other) + " IS TRUE, " + sqltext.Idents(k.Child.Key) + " LIMIT 1;"}
	if several {
		heir := every(k.Child.Key, func(name string) string {
			return other + "." + sqltext.Ident(name) + " = " + k.partner + "." + sqltext.Ident(name)
		})
		left = append(left, k.Child.update([]string{k.own.assignment("false")}, and(heir, k.own.in(other)))...)
	}
	left = k.quietly(left, k.Parent.update(each(k.Parent.Flows, func(f *Flow) string { return f.To.assignment(f.value(k.partner)) }), parent))
	k.child.afterDelete = append(k.child.afterDelete, about(k.Statement, when(k.direct(), left))...)
	k.after(k.child, when(and(k.direct(), updating, k.Child.relinked()), left))
	if !several {
		k.after(k.child, k.push())
		return
	}
	show := k.Parent.update(each(k.Parent.Flows, func(f *Flow) string { return f.To.assignment(f.value(newRow)) }), k.Parent.meets(other, k.Child.Rows, newRow))
	k.after(k.child, when(and(k.direct(), not(k.own.in(newRow)), or(k.arrives(), some(k.Parent.Flows, (*Flow).changed))), k.quietly(show)))
}
