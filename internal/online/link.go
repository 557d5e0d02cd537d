package online

import "slices"

// Link joins columns of two tables, where each row of the child refers to one row of the parent.
type Link struct {
	Statement     string
	Child, Parent End
	// ChildIsOld says that the values go from the child to the parent.
	ChildIsOld bool
	// Shared says that several children may have one parent.
	Shared bool
	// Fixed says that the two are joined by the child's key, so a child never changes parents.
	Fixed bool
	// Lossy lets old values go that reach no row of the new place.
	Lossy bool
	// Making is set if one version does not know one of the tables, so that its rows must be made.
	Making *Making
}

// End is one table of a link. By is the child's reference, or the parent's key.
type End struct {
	Rows
	// Flows lead into this end, from the other. Those back may be missing, as for a copy.
	Flows []*Flow
}

// linking is a link that is being written.
type linking struct {
	*Link
	*Sync
	echo
	child, parent *routine
	// partner is the variable for the row at the other end.
	partner string
	// own is set in a child whose writer has given it its value. In a child of the
	// new model, that value may differ from what the parent can show.
	own *Column
	// spent lists made parents that stay although their holders have let go of them; it may be nil.
	spent *Table
}

func (l *Link) build(s *Sync) {
	s.define(l.Statement, slices.Concat(l.Child.Flows, l.Parent.Flows))
	k := &linking{Link: l, Sync: s, echo: s.echo(), child: s.on(l.Child.Table), parent: s.on(l.Parent.Table), partner: s.name("partner")}
	k.own = s.state(l.Child.Table, "own")
	for _, r := range []*routine{k.child, k.parent} {
		r.declare(k.declaration(), k.partner+" record;")
		r.links++
	}
	k.child.fills(targets(l.Child.Flows)...)
	k.parent.fills(targets(l.Parent.Flows)...)
	switch {
	case l.Making == nil:
		k.relate()
	case l.Making.Parent:
		k.makeParents()
	default:
		k.makeChildren()
	}
	k.check()
}

func (l *Link) twoWay() bool { return len(l.Child.Flows) > 0 && len(l.Parent.Flows) > 0 }

// ends returns the end with the old place, and that with the new one.
func (l *Link) ends() (old, new End) {
	if l.ChildIsOld {
		return l.Child, l.Parent
	}
	return l.Parent, l.Child
}

// bound returns the columns of the end that are one thing with those of the other.
func (e End) bound() []*Column { return targets(filter(e.Flows, (*Flow).bound)) }

// before adds to the BEFORE trigger the code that writes an end's columns.
func (k *linking) before(e End, bodies ...code) {
	r, c := k.on(e.Table), about(k.Statement, bodies...)
	if old, _ := k.ends(); old.Table == e.Table {
		r.toOld = slices.Concat(r.toOld, c, k.blank(e))
	} else {
		r.toNew = append(r.toNew, c...)
	}
}

func (k *linking) after(r *routine, bodies ...code) {
	r.after = append(r.after, about(k.Statement, bodies...)...)
}

// blank fills the required old columns that an insert by the new version has left out.
func (k *linking) blank(e End) code {
	var c code
	for _, column := range filter(targets(e.Flows), func(c *Column) bool { return c.Blank != "" }) {
		c = append(c, when(and(inserting, e.has(newRow), not(k.given(e.Table, column))), column.set(column.orBlank(column.in(newRow))))...)
	}
	return c
}

// wrote says, in the BEFORE trigger, whether the writer has set any of the columns.
func (k *linking) wrote(t *Table, columns []*Column) string {
	if len(columns) == 0 {
		return never
	}
	return "(" + pick(inserting, some(columns, func(c *Column) string { return k.given(t, c) }), some(columns, (*Column).changed)) + ")"
}

// takeTurns makes updates of the two ends wait for each other, and further kinds of statement with them.
func (k *linking) takeTurns(childMode mode, childAlso, parentAlso string) turn {
	t := k.turn(k.echo)
	t.before(k.child, updateOf(k.Child.bound())+childAlso, childMode)
	t.before(k.parent, updateOf(k.Parent.bound())+parentAlso, otherEnd)
	return t
}

// lockParent reads the parent of the row NEW into partner. Its lock holds back
// an update of the parent until this child is there to be seen by it.
func (k *linking) lockParent(strength string) code {
	return code{"SELECT * INTO " + k.partner + " FROM " + k.Parent.ident() + " AS " + other + where(k.Parent.meets(other, k.Child.Rows, newRow)) + " FOR " + strength + ";"}
}

// exclusive is the lock for a parent that the same transaction may go on to update.
const exclusive = "NO KEY UPDATE"

// arrives says whether the child has just come to its parent.
func (k *linking) arrives() string {
	return or(inserting, provided(!k.Fixed, k.Child.relinked()), k.Child.enters())
}

// relate joins two tables that both versions know.
func (k *linking) relate() {
	var wait code
	if k.twoWay() {
		m := oneEnd
		if k.Shared {
			m = alone
		}
		wait = when(provided(k.Shared, and(inserting, k.own.in(newRow))), k.takeTurns(m, "", "").take(m))
	}
	k.before(k.Child, when(and(k.direct(), k.wrote(k.Child.Table, k.Child.bound())), k.own.set("true"), wait), k.pull())
	k.before(k.Parent)
	k.after(k.child, k.push())
	k.after(k.parent, when(and(k.direct(), k.Parent.has(newRow)), k.quietly(first(
		branch{inserting, k.adopt()},
		branch{some(k.Child.Flows, (*Flow).changed), k.spread(always)}))))
}

// pull gives a child that has come to a parent, or awaits the backfill, the parent's values.
func (k *linking) pull() code {
	stale := provided(!k.ChildIsOld, k.child.stale())
	var found code
	for _, f := range k.Child.Flows {
		value := f.value(k.partner)
		if k.ChildIsOld && slices.ContainsFunc(f.Inputs, func(in Input) bool { return in.Required }) {
			// The old version has made the parent, so the child's default is for both.
			missing := every(f.Inputs, func(in Input) string { return in.in(k.partner) + " IS NULL" })
			found = append(found, when(and(inserting, missing, provided(f.To.Default != "", always)), k.own.set("true"))...)
			value = pick(missing, f.To.in(newRow), value)
		}
		due := or(and(inserting, not(k.given(k.Child.Table, f.To))), and(updating, f.To.unchanged(), or(stale, k.yields(f))))
		found = append(found, when(due, f.To.set(value))...)
	}
	if len(found) == 0 {
		return when(and(k.direct(), k.arrives()), k.lockParent(exclusive))
	}
	return when(and(k.Child.has(newRow), k.Child.linked(newRow), or(stale, and(k.direct(), k.arrives()))), k.lockParent(exclusive), when("FOUND", found))
}

// yields says whether a child that has changed parents takes the value of the new one.
func (k *linking) yields(f *Flow) string {
	switch {
	case k.Fixed:
		return and(k.Child.enters(), not(f.To.holds(newRow)))
	case k.ChildIsOld: // a value that has been in no parent yet must not be lost
		return and(some(f.Inputs, func(in Input) string { return in.in(k.partner) + " IS NOT NULL" }),
			or(and(k.Child.linked(oldRow), k.child.processed(oldRow)), not(f.To.holds(newRow))))
	case !f.bound():
		return f.To.in(newRow) + " IS NULL"
	}
	return not(k.own.in(newRow))
}

// agrees says whether a child and a parent hold the same for what flows by f, whichever was written.
func (l *Link) agrees(f *Flow, child, parent string) string {
	to, from, reverse := child, parent, l.Parent.Flows
	if !slices.Contains(l.Child.Flows, f) {
		to, from, reverse = parent, child, l.Child.Flows
	}
	reverse = filter(reverse, func(r *Flow) bool { return slices.Contains(inputs([]*Flow{r}), f.To) })
	if len(reverse) == 0 || f.SQL == "" && reverse[0].SQL == "" && reverse[0].To.Blank == "" {
		return f.agrees(to, from)
	}
	return or(f.agrees(to, from), every(reverse, func(r *Flow) string { return r.agrees(from, to) }))
}

// push carries a child's values to its parent.
func (k *linking) push() code {
	var backfill, assignments, dues []string
	for _, f := range k.Parent.Flows {
		value := f.value(newRow)
		if k.Shared { // NULL agrees with anything
			value = "coalesce(" + value + ", " + f.To.in(other) + ")"
		}
		backfill = append(backfill, f.To.assignment(value))
		due := k.pushes(f)
		assignments, dues = append(assignments, f.To.assignment(pick(or(due, provided(len(k.Parent.Flows) == 1, always)), f.value(newRow), f.To.in(other)))), append(dues, due)
	}
	if len(assignments) == 0 {
		return nil
	}
	parent := k.Parent.meets(other, k.Child.Rows, newRow)
	moved := or(k.arrives(), some(k.Parent.Flows, (*Flow).changed))
	return when(and(k.Child.has(newRow), k.Child.linked(newRow)),
		when(provided(k.ChildIsOld, k.child.stale()), k.quietly(k.Parent.update(backfill, parent))),
		when(and(k.direct(), moved), k.quietly(k.separate(), k.Parent.update(assignments, and(parent, or(dues...))), k.align())))
}

// pushes says whether the write to the child NEW carries over to the parent, called other.
func (k *linking) pushes(f *Flow) string {
	if !f.bound() {
		return or(and(k.arrives(), f.To.in(other)+" IS NULL"), and(updating, f.follows(other)))
	}
	// What the child has just taken from the parent must not go back, even if a cast has changed it on the way.
	return or(and(inserting, k.own.in(newRow), not(f.agrees(other, newRow))),
		and(updating, or(f.changed(), provided(k.ChildIsOld, k.arrives())), not(k.agrees(f, newRow, other))))
}

// separate lets the other children keep their values where only the old model has them share one.
func (k *linking) separate() code {
	if !k.Shared || k.ChildIsOld || k.Making != nil {
		return nil
	}
	return when(k.own.in(newRow), k.Child.update([]string{k.own.assignment("true")}, and(k.Child.meets(other, k.Child.Rows, newRow), not(k.own.in(other)))))
}

// align gives the parent's values to all of its children where the new model has them share one.
func (k *linking) align() code {
	if !k.Shared || !k.ChildIsOld || !k.twoWay() {
		return nil
	}
	var assignments []string
	for _, f := range k.Child.Flows {
		touched := some(filter(k.Parent.Flows, func(g *Flow) bool { return slices.Contains(inputs([]*Flow{f}), g.To) }), (*Flow).changed)
		assignments = append(assignments, f.To.assignment(pick(or(k.child.processed(other), touched), f.value(k.partner), f.To.in(other))))
	}
	differs := some(k.Child.Flows, func(f *Flow) string { return not(k.agrees(f, other, k.partner)) })
	return when("FOUND", k.lockParent(exclusive), k.Child.update(assignments, and(k.Child.meets(other, k.Child.Rows, newRow), differs)))
}

// adopt serves the children that were inserted before their parent NEW, in one statement or under a deferred key.
func (k *linking) adopt() code {
	assignments := each(k.Child.Flows, func(f *Flow) string { return f.To.assignment(f.value(newRow)) })
	return k.Child.update(assignments, and(k.Child.meets(other, k.Parent.Rows, newRow), not(k.own.in(other))))
}

// spread carries an update of the parent NEW to those of its children that meet the condition.
func (k *linking) spread(condition string) code {
	var assignments []string
	for _, f := range k.Child.Flows {
		due := or(f.follows(other), provided(len(k.Child.Flows) == 1 && f.bound(), always))
		assignments = append(assignments, f.To.assignment(pick(due, f.value(newRow), f.To.in(other))))
	}
	if !k.ChildIsOld && k.Making == nil && k.twoWay() {
		assignments = append(assignments, k.own.assignment(and(k.own.in(other), not(every(k.Child.Flows, (*Flow).changed)))))
	}
	return k.Child.update(assignments, and(k.Child.meets(other, k.Parent.Rows, newRow), condition))
}
