package orm

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// mapMarks adds the discriminators and flags.
func (x *mapper) mapMarks() {
	for _, n := range x.order {
		for _, set := range n.sets {
			if n.fate != flattened && !set.Overlapping && x.node(set.Members[0]).fate == lifted {
				x.addDiscriminator(n, set)
			}
		}
		for _, mark := range n.marks {
			if mark.Label == "" {
				x.addColumn(n.table, Column{Name: mark.Column, Type: "boolean", Default: "false"}, origin{"the flag of " + string(n.Name), n.Pos})
			}
		}
	}
}

func (x *mapper) addDiscriminator(n *node, set model.Generalization) {
	name := discriminator(set)
	x.addColumn(n.table, Column{Name: name, Type: "text", Nullable: !set.Complete || n.fate == lifted},
		origin{"the discriminator of " + string(n.Name), n.Pos})
	var labels []string
	labelled := map[string]*model.Class{}
	for _, member := range set.Members {
		label := word(member)
		if first := labelled[label]; first != nil {
			x.problems.Add(member.Pos, "%s and %s would both be %q in the column %q; rename one", member.Name, ofClass(first), label, name)
		}
		labelled[label], labels = member, append(labels, sqltext.Literal(label))
	}
	x.check(n.table, stem(n.table, []string{name}, "check"),
		Subject{Class: n.Class, Meaning: fmt.Sprintf("%s names one of %s", name, classNames(set.Members))},
		sqltext.Ident(name)+" IN ("+commas(labels)+")")
}

// constrainSets enforces what the model says about which classes an object can have.
func (x *mapper) constrainSets() {
	for _, n := range x.order {
		x.constrainMarks(n)
		covered := n.fate == flattened || !n.Abstract || len(n.children) == 0
		for _, set := range n.sets {
			name := cmp.Or(sqltext.Snake(set.Name), "type")
			if set.Complete {
				x.cover(n, name, set.Members)
				covered = true
			}
			if !set.Overlapping && len(set.Members) > 1 {
				x.separate(n, name, set.Members)
			}
		}
		if !covered {
			x.cover(n, "abstract", x.Model.Children(n.Class))
		}
	}
	for _, h := range x.Model.Hierarchies() {
		if tables := x.ClassTables(h); len(tables) > 1 && oneRowEach(h.Strategy) {
			x.separateTables(h, tables)
		}
	}
}

// constrainMarks makes the marks of a lifted class agree, and imply those of its parents (MC4).
func (x *mapper) constrainMarks(n *node) {
	if n.fate != lifted {
		return
	}
	t, own := n.table, n.marks[:1]
	for _, other := range n.marks[1:] {
		x.check(t, stem(t, []string{word(n.Class), other.Column}, "agrees"),
			Subject{Class: n.Class, Meaning: fmt.Sprintf("%s and %s agree on which rows are instances of %s", own[0].Column, other.Column, n.Name)},
			isMarked(own)+" = "+isMarked([]Mark{other}))
	}
	for _, p := range n.parents {
		if p.fate == lifted {
			x.check(t, stem(t, []string{word(n.Class), "is"}, word(p.Class)),
				Subject{Class: n.Class, Meaning: fmt.Sprintf("each %s is also an instance of %s", n.Name, p.Name)},
				onlyFor(own, isMarked(p.marks[:1])))
		}
	}
}

// isMarked is as marked, but never NULL.
func isMarked(marks []Mark) string { return "coalesce(" + marked("", marks) + ", false)" }

// cover makes each instance of n an instance of one of members.
func (x *mapper) cover(n *node, name string, members []*model.Class) {
	if n.fate == flattened && len(members) == len(n.children) {
		return
	}
	s := Subject{Class: n.Class, Meaning: fmt.Sprintf("each %s is one of %s", n.Name, classNames(members))}
	homes := x.homesOfAny(members)
	byTable := make(map[*Table]Home, len(homes))
	for _, h := range homes {
		byTable[h.Table] = h
	}
	for _, h := range x.Homes(n.Class) {
		t := h.Table
		base := stem(t, append(within(n.Class, t), name), "complete")
		here, ok := byTable[t]
		switch {
		case ok && (len(here.Marks) == 0 || slices.Equal(here.Marks, h.Marks) || neverUnmarked(here)):
		case ok:
			x.check(t, base, s, onlyFor(h.Marks, isMarked(here.Marks)))
		case oneRowEach(n.hierarchy.Strategy):
			x.check(t, base, s, onlyFor(h.Marks, "false"))
		default:
			x.requireRow(base, s, h, x.keysOf(homes, t))
		}
	}
}

// neverUnmarked reports whether h's marks include all the labels of a NOT NULL discriminator.
func neverUnmarked(h Home) bool {
	column := h.Marks[0].Column
	count := func(marks []Mark) int {
		return len(slices.DeleteFunc(slices.Clone(marks), func(m Mark) bool { return m.Column != column }))
	}
	return h.Marks[0].Label != "" && !h.Table.Column(column).Nullable && count(h.Marks) == count(h.Table.Marks)
}

// within returns c's part in the name of a constraint on t: none if t is its own table.
func within(c *model.Class, t *Table) []string {
	if t.Class == c {
		return nil
	}
	return []string{word(c)}
}

func (x *mapper) homesOfAny(classes []*model.Class) []Home {
	var homes []Home
	for _, c := range classes {
		homes = append(homes, x.Homes(c)...)
	}
	return x.merged(homes)
}

// keysOf returns the keys in those of homes that can share an object with t.
func (x *mapper) keysOf(homes []Home, t *Table) []rows {
	var sources []rows
	for _, h := range homes {
		if !x.Apart(h.Table, t) {
			sources = append(sources, rows{h.Table, h.Table.Key, h.Marks})
		}
	}
	return sources
}

// separate keeps an object out of two members of a disjoint set (MC7).
func (x *mapper) separate(n *node, name string, members []*model.Class) {
	s := Subject{Class: n.Class, Meaning: fmt.Sprintf("no %s is more than one of %s", n.Name, classNames(members))}
	if oneRowEach(n.hierarchy.Strategy) {
		if n.fate == flattened {
			x.separateMarks(n, name, s, members)
		}
		return
	}
	groups := make([][]tuples, len(members))
	for i, member := range members {
		for _, h := range x.Homes(member) {
			groups[i] = append(groups[i], keysIn(h.Table))
		}
	}
	x.forbidRepeats(n.Table+"_"+name+"_disjoint", s, checkViolation, groups)
}

// separateMarks stands in for the discriminator that a flattened parent does not have.
func (x *mapper) separateMarks(n *node, name string, s Subject, members []*model.Class) {
	terms := map[*Table][]string{}
	for _, member := range members {
		for _, h := range x.Homes(member) {
			term := "1"
			if len(h.Marks) > 0 {
				term = isMarked(h.Marks) + "::integer"
			}
			terms[h.Table] = append(terms[h.Table], term)
		}
	}
	for _, h := range x.Homes(n.Class) {
		if t := h.Table; len(terms[t]) > 1 {
			x.check(t, stem(t, []string{word(n.Class), name}, "disjoint"), s, strings.Join(terms[t], " + ")+" <= 1")
		}
	}
}

// separateTables keeps a key in one table, under the strategies that give an object one row.
func (x *mapper) separateTables(h *model.Hierarchy, tables []*Table) {
	groups := make([][]tuples, len(tables))
	names := make([]string, len(tables))
	for i, t := range tables {
		groups[i], names[i] = []tuples{keysIn(t)}, string(t.Class.Name)
	}
	root := x.keys[h].fields[0].Class
	x.forbidRepeats(root.Table+"_one_table", Subject{root, x.keys[h].fields, "no two of " + commas(names) + " have the same key"}, uniqueViolation, groups)
}
