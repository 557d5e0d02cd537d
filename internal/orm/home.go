package orm

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
)

// findHomes records where n's instances are. Its children's homes are known.
func (x *mapper) findHomes(n *node) {
	switch {
	case n.fate == lifted:
		x.traces.homes[n.Class] = []Home{{n.table, n.marks[:1:1]}}
		n.partitioned = true
	case n.fate == kept && !n.table.OwnOnly:
		x.traces.homes[n.Class] = []Home{{Table: n.table}}
		n.partitioned = true
	default:
		x.flatten(n)
	}
}

// flatten makes the homes of n's children its own.
func (x *mapper) flatten(n *node) {
	var homes []Home
	if n.table != nil {
		homes = append(homes, Home{Table: n.table})
	}
	for _, child := range n.children {
		homes = append(homes, x.Homes(child.Class)...)
	}
	x.traces.homes[n.Class] = x.merged(homes)

	inOneSet := len(n.children) == 1 || slices.ContainsFunc(n.sets, func(set model.Generalization) bool {
		return !set.Overlapping && len(set.Members) == len(n.children)
	})
	n.partitioned = n.hierarchy.Strategy == model.Kind ||
		inOneSet && !slices.ContainsFunc(n.children, func(c *node) bool { return !c.partitioned })
	if n.hierarchy.Strategy == model.Leaf && !inOneSet {
		x.refuseSecondLeaf(n)
	} else if n.hierarchy.Strategy == model.Concrete && !n.partitioned {
		x.refuseSecondCopy(n)
	}
}

// merged names each table once, and leaves out the homes and marks that others imply.
func (x *mapper) merged(homes []Home) []Home {
	var merged []Home
	at := map[*Table]int{}
	for _, h := range homes {
		i, seen := at[h.Table]
		switch {
		case !seen:
			at[h.Table] = len(merged)
			merged = append(merged, Home{h.Table, slices.Clone(h.Marks)})
		case len(h.Marks) == 0:
			merged[i].Marks = nil
		case len(merged[i].Marks) > 0:
			merged[i].Marks = append(merged[i].Marks, h.Marks...)
		}
	}
	for i := range merged {
		merged[i].Marks = x.widest(merged[i].Marks)
	}
	return slices.DeleteFunc(merged, func(h Home) bool {
		return slices.ContainsFunc(x.above(h.Table), func(t *Table) bool { _, ok := at[t]; return ok })
	})
}

// widest returns marks without repeats, and without those whose ancestors' marks are among them.
func (x *mapper) widest(marks []Mark) []Mark {
	if len(marks) < 2 {
		return marks
	}
	present := map[*model.Class]bool{}
	var once []Mark
	for _, mark := range marks {
		if !present[mark.Class] {
			present[mark.Class] = true
			once = append(once, mark)
		}
	}
	return slices.DeleteFunc(once, func(mark Mark) bool {
		return slices.ContainsFunc(x.Model.Ancestors(mark.Class), func(c *model.Class) bool { return present[c] })
	})
}

// above returns the other tables in which every row of t has a row, nearest first.
func (x *mapper) above(t *Table) []*Table {
	tables := slices.Clone(x.drafts[t].parents)
	for i := 0; i < len(tables); i++ {
		for _, parent := range x.drafts[tables[i]].parents {
			if !slices.Contains(tables, parent) {
				tables = append(tables, parent)
			}
		}
	}
	return tables
}

// overlap finds two homes of n whose classes one object could have, with neither below the other.
func (x *mapper) overlap(n *node) (a, b *model.Class, found bool) {
	homes := x.Homes(n.Class)
	for i, h := range homes {
		for _, other := range homes[:i] {
			a, b = other.Table.Class, h.Table.Class
			if !x.node(a).excludes(x.node(b)) && !x.Model.IsA(a, b) && !x.Model.IsA(b, a) {
				return a, b, true
			}
		}
	}
	return nil, nil, false
}

func (x *mapper) refuseSecondLeaf(n *node) {
	if a, b, found := x.overlap(n); found {
		x.problems.Add(b.Pos, "one object can be both %s and %s, and inheritance=leaf keeps an object in one table; put them in one disjoint set, or choose inheritance=joined, single or kind",
			b.Name, ofClass(a))
	}
}

func (x *mapper) refuseSecondCopy(n *node) {
	fields := declared(n.Class)
	i := slices.IndexFunc(fields, func(f model.Field) bool { return f.Stored() && f.KeyIndex() < 0 })
	if i < 0 {
		return
	}
	if a, b, found := x.overlap(n); found {
		x.problems.Add(fields[i].Pos, "inheritance=concrete would store %s twice for an object that is both %s and %s; put them in one disjoint set, make %s concrete, or choose inheritance=joined",
			fields[i], ofClass(a), ofClass(b), n.Name)
	}
}
