package model

import "slices"

// Generalization is a set of one parent's children, declared or by default.
// Roles are in none.
type Generalization struct {
	Set     // Name is empty for the default set
	Parent  *Class
	Members []*Class
}

// Generalizations returns the sets below parent that have members: the default
// one, then the named ones. A named set that no parent declares is disjoint and
// incomplete, and hangs from its members' first parent. The default set is
// complete when the parent is abstract and has no child outside it.
func (m *Model) Generalizations(parent *Class) []Generalization {
	sets := []Generalization{{Parent: parent}}
	for _, declared := range parent.Sets {
		sets = append(sets, Generalization{Set: declared, Parent: parent})
	}
	for _, child := range m.Children(parent) {
		named := false
		for _, name := range child.InSets {
			if !m.setHangsFrom(child, name, parent) {
				continue
			}
			named = true
			i := slices.IndexFunc(sets, func(g Generalization) bool { return g.Name == name })
			if i < 0 {
				i, sets = len(sets), append(sets, Generalization{Set: Set{Name: name}, Parent: parent})
			}
			sets[i].Members = append(sets[i].Members, child)
		}
		if !named && !child.Role {
			sets[0].Members = append(sets[0].Members, child)
		}
	}
	sets[0].Complete = parent.Abstract && len(sets[0].Members) == len(m.Children(parent))
	return slices.DeleteFunc(sets, func(g Generalization) bool { return len(g.Members) == 0 })
}

func (m *Model) setHangsFrom(child *Class, name string, parent *Class) bool {
	declares := func(c *Class) bool {
		return slices.ContainsFunc(c.Sets, func(s Set) bool { return s.Name == name })
	}
	parents := m.Parents(child)
	return declares(parent) || parents[0] == parent && !slices.ContainsFunc(parents, declares)
}

// Disjoint reports whether the model forbids an object to be both an a and a b:
// they are in different hierarchies, or below different members of a disjoint set.
func (m *Model) Disjoint(a, b *Class) bool {
	if m.Hierarchy(a) != m.Hierarchy(b) {
		return true
	}
	if m.IsA(a, b) || m.IsA(b, a) {
		return false
	}
	for _, parent := range m.Ancestors(a) {
		for _, g := range m.Generalizations(parent) {
			i := slices.IndexFunc(g.Members, func(c *Class) bool { return m.IsA(a, c) })
			j := slices.IndexFunc(g.Members, func(c *Class) bool { return m.IsA(b, c) })
			if !g.Overlapping && i >= 0 && j >= 0 && i != j {
				return true
			}
		}
	}
	return false
}
