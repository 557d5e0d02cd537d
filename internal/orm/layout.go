package orm

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// fate is what a strategy does with a class.
type fate int

const (
	kept      fate = iota // it has a table
	flattened             // its children take its fields
	lifted                // its parents take its fields
)

// node is a class on its way to tables.
type node struct {
	*model.Class
	hierarchy         *model.Hierarchy
	parents, children []*node
	sets              []model.Generalization
	// choices are the members of disjoint sets that its instances belong to.
	choices map[setID]*model.Class
	// contradictory says that it lies below two members of one, as classes of published models do.
	contradictory bool

	fate  fate
	table *Table // its own, or the one that it was lifted into
	marks []Mark // if it was lifted
	// partitioned says that its sets alone keep an object out of two of its homes.
	partitioned bool
}

type setID struct {
	parent *model.Class
	name   string
}

// excludes reports whether a disjoint set forbids an object to be both an n and an other.
func (n *node) excludes(other *node) bool {
	if n.contradictory || other.contradictory {
		return false
	}
	for set, member := range n.choices {
		if rival := other.choices[set]; rival != nil && rival != member {
			return true
		}
	}
	return false
}

// oneRowEach reports whether an object has a row in just one table of its hierarchy.
func oneRowEach(s model.Strategy) bool { return s != model.Joined && s != model.Concrete }

// fateOf is all that tells the strategies apart. The fates of n's parents are settled.
func fateOf(n *node) fate {
	belowTable := slices.ContainsFunc(n.parents, func(p *node) bool { return p.fate != flattened })
	switch strategy := n.hierarchy.Strategy; {
	case belowTable && (strategy == model.Single || strategy == model.Kind):
		return lifted
	case n.Abstract && len(n.children) > 0 && strategy != model.Single && strategy != model.Joined:
		return flattened
	}
	return kept
}

func (x *mapper) layOut() {
	for _, h := range x.Model.Hierarchies() {
		if h.Strategy == model.Single && len(h.Roots) > 1 {
			a, b := h.Roots[0], h.Roots[1]
			x.problems.Add(b.Pos, "%s and %s are both topmost in one hierarchy, and inheritance=single needs one root; give them a common parent, or choose inheritance=joined, concrete or kind",
				b.Name, ofClass(a))
			continue
		}
		first := len(x.order)
		for _, c := range h.Classes {
			x.visit(c, h)
		}
		nodes := x.order[first:]
		for _, n := range nodes {
			x.settle(n)
		}
		for _, n := range slices.Backward(nodes) {
			x.findHomes(n)
		}
	}
}

func (x *mapper) node(c *model.Class) *node { return x.traces.nodes[c] }

// visit lists c after its parents.
func (x *mapper) visit(c *model.Class, h *model.Hierarchy) *node {
	if n := x.node(c); n != nil {
		return n
	}
	n := &node{Class: c, hierarchy: h}
	x.traces.nodes[c] = n
	for _, parent := range x.Model.Parents(c) {
		p := x.visit(parent, h)
		n.parents, p.children = append(n.parents, p), append(p.children, n)
	}
	x.order = append(x.order, n)
	return n
}

func (x *mapper) settle(n *node) {
	n.inheritChoices()
	if len(n.children) > 0 {
		n.sets = x.Model.Generalizations(n.Class)
	}
	for _, set := range n.sets {
		for _, member := range set.Members {
			if !set.Overlapping {
				x.node(member).choose(setID{n.Class, set.Name}, member)
			}
		}
	}
	switch n.fate = fateOf(n); n.fate {
	case kept:
		x.keep(n)
	case lifted:
		x.lift(n)
	}
}

func (n *node) inheritChoices() {
	for _, p := range n.parents {
		n.contradictory = n.contradictory || p.contradictory
		for set, member := range p.choices {
			n.choose(set, member)
		}
	}
}

func (n *node) choose(set setID, member *model.Class) {
	if rival := n.choices[set]; rival != nil && rival != member {
		n.contradictory = true
		return
	}
	if n.choices == nil {
		n.choices = map[setID]*model.Class{}
	}
	n.choices[set] = member
}

func (x *mapper) keep(n *node) {
	leaf := n.hierarchy.Strategy == model.Leaf
	n.table = x.newTable(&Table{Name: sqltext.Fit(n.Table), Class: n.Class, OwnOnly: leaf && len(n.children) > 0}, ofClass(n.Class))
	x.traces.tables[n.hierarchy] = append(x.traces.tables[n.hierarchy], n.table)
	if !leaf {
		x.drafts[n.table].parents = tablesAbove(n, nil, map[*node]bool{})
	}
}

// tablesAbove appends the tables of n's parents, looking through those that were flattened.
func tablesAbove(n *node, tables []*Table, seen map[*node]bool) []*Table {
	for _, p := range n.parents {
		switch {
		case seen[p]:
		case p.fate == flattened:
			tables = tablesAbove(p, tables, seen)
		default:
			tables = append(tables, p.table)
		}
		seen[p] = true
	}
	return tables
}

// lift puts n in its parents' table, with a mark for each way in which it is their child.
func (x *mapper) lift(n *node) {
	for _, p := range n.parents {
		if p.fate == flattened {
			continue
		}
		if n.table != nil && n.table != p.table {
			x.problems.Add(n.Pos, "%s lies below two kinds, %s and %s, and inheritance=kind gives an object one; make one of them abstract, or choose inheritance=joined or concrete",
				n.Name, ofClass(n.table.Class), ofClass(p.table.Class))
			return
		}
		n.table = p.table
		for _, mark := range marksBelow(p, n) {
			if !slices.Contains(n.marks, mark) {
				n.marks = append(n.marks, mark)
			}
		}
	}
	n.table.Marks = append(n.table.Marks, n.marks...)
}

func marksBelow(parent, n *node) []Mark {
	var marks []Mark
	flag := Mark{Class: n.Class, Column: sqltext.Fit("is_" + word(n.Class))}
	for _, set := range parent.sets {
		switch {
		case !set.Overlapping && n.choices[setID{parent.Class, set.Name}] == n.Class:
			marks = append(marks, Mark{Class: n.Class, Column: discriminator(set), Label: word(n.Class)})
		case set.Overlapping && slices.Contains(n.InSets, set.Name):
			marks = append(marks, flag)
		}
	}
	if len(marks) == 0 {
		return []Mark{flag}
	}
	return marks
}

func discriminator(set model.Generalization) string {
	if set.Name == "" {
		return sqltext.Fit(word(set.Parent) + "_type")
	}
	return sqltext.Fit(sqltext.Snake(set.Name))
}
