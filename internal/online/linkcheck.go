package online

import "slices"

// reach is an old column whose values must arrive in the new place, by any of the links that carry it.
type reach struct {
	statement string
	table     *Table
	column    *Column
	holders   []string // conditions under which a row has the field
	arrives   []string
	lossy     bool
}

// check says when the two ends agree, and what each holds that the other does not.
func (k *linking) check() {
	old, new := k.ends()
	child, parent := k.Child.ident(), k.Parent.ident()
	pairs := func(condition string) string {
		if condition == never {
			return ""
		}
		return "SELECT " + k.Child.label() + "\nFROM " + child + "\nJOIN " + parent + " ON " + k.Parent.meets(parent, k.Child.Rows, child) + "\nWHERE " + and(k.Child.has(child), condition)
	}
	differs := some(filter(new.Flows, (*Flow).bound), func(f *Flow) string {
		silent := provided(k.Shared && k.ChildIsOld && (k.Making == nil || !k.Making.Parent), f.raw(child)+" IS NULL")
		return and(not(k.agrees(f, child, parent)), not(silent))
	})
	apart := provided(!k.ChildIsOld && (k.Making == nil && !k.Fixed || k.Making != nil && !k.Making.Parent && k.Shared), k.own.in(child))
	k.agreement(disagreement(k.Statement, pairs(and(differs, not(apart))), k.Child.Table))
	k.agreement(failures(k.Statement, pairs(some(new.Flows, func(f *Flow) string { return and(f.To.in(new.ident())+" IS NULL", f.fails(old.ident())) })), k.Child.Table))
	k.checkArrival(old, new)

	processed := always
	if k.child.marked {
		processed = k.child.processed(child)
	}
	what := "values in " + new.Name + "." + tuple(names(targets(new.Flows))) + " that the old schema cannot hold"
	k.loss(k.Statement, pairs(and(processed, some(new.Flows, func(f *Flow) string {
		back := filter(old.Flows, func(b *Flow) bool { return slices.Contains(inputs([]*Flow{b}), f.To) })
		lost := or(provided(len(back) == 0, always), apart, some(back, func(b *Flow) string { return b.loses(new.ident()) }))
		return and(f.To.holds(new.ident()), not(f.agrees(new.ident(), old.ident())), lost)
	}))), what)
	if !new.New {
		holds := some(new.Flows, func(f *Flow) string { return f.To.ownValue(new.ident()) })
		k.unmatched(&k.returns, new, targets(new.Flows)[0], holds, old, false)
	}
	if k.Making != nil && k.Making.Parent == k.ChildIsOld { // an extraction
		k.unmatched(&k.returns, new, nil, always, old, false)
	}
}

// ownValue says whether a new column holds something other than what every row has got.
func (c *Column) ownValue(row string) string {
	if c.Default == "" {
		return c.holds(row)
	}
	return c.compare(c.in(row), " <> ", "("+c.Default+")")
}

func (k *linking) checkArrival(old, new End) {
	if k.Making != nil && k.Making.Parent != k.ChildIsOld { // an inlining
		k.unmatched(&k.arrivals, old, nil, always, new, k.Lossy)
		return
	}
	for _, c := range inputs(filter(new.Flows, (*Flow).bound)) {
		if slices.Contains(targets(old.Flows), c) {
			k.unmatched(&k.arrivals, old, c, and(c.holds(old.ident()), c.ownValue(old.ident())), new, k.Lossy)
		}
	}
}

// unmatched notes that the rows of from for which holds is true need a partner in to, by this link or another.
func (k *linking) unmatched(list *[]*reach, from End, c *Column, holds string, to End, lossy bool) {
	i := slices.IndexFunc(*list, func(r *reach) bool { return r.table == from.Table && r.column == c })
	if i < 0 {
		i, *list = len(*list), append(*list, &reach{statement: k.Statement, table: from.Table, column: c})
	}
	r := (*list)[i]
	r.holders, r.lossy = append(r.holders, and(from.has(from.ident()), holds)), r.lossy || lossy
	r.arrives = append(r.arrives, to.exists(to.meets(other, from.Rows, from.ident())))
	if k.spent != nil && c == nil {
		r.arrives = append(r.arrives, k.spent.exists(equal(from.By, other, from.By, from.ident())))
	}
}

func (r *reach) rows() string {
	return r.table.find(and(or(r.holders...), every(r.arrives, func(exists string) string { return "NOT " + exists })))
}

func (r *reach) subject() string {
	if r.column == nil {
		return "rows of " + r.table.Name
	}
	return "values in " + r.table.Name + "." + r.column.Name
}

// checkReaches writes the checks that several links have a part in.
func (s *Sync) checkReaches() {
	for _, r := range s.arrivals {
		if !r.lossy {
			s.agreement(Check{r.statement, r.rows(), r.subject() + " that reach no target", "Clear them or give them a target first, or add lossy."})
		}
	}
	for _, r := range s.returns {
		s.loss(r.statement, r.rows(), r.subject()+" that belong to no row of the old schema")
	}
}
