package model

import "slices"

func (v *validator) hierarchy(h *Hierarchy) {
	if v.cyclic(h) {
		return
	}
	v.roots(h)
	for _, c := range h.Classes {
		v.placement(c)
		v.sets(c)
		v.redeclared(c)
	}
}

func (v *validator) cyclic(h *Hierarchy) bool {
	for _, c := range h.Classes {
		for _, parent := range v.Parents(c) {
			if v.IsA(parent, c) {
				v.problems.Add(c.Pos, "%s embeds %s, which leads back to it, and inheritance cannot form a cycle; give one of the fields a name to make it a reference", c.Name, at(parent.Name, parent.Pos))
				return true
			}
		}
	}
	return false
}

func (v *validator) roots(h *Hierarchy) {
	var chooser *Class
	key := h.Key()
	for _, root := range h.Roots {
		if chooser == nil && root.Strategy != "" {
			chooser = root
		}
		if root.Strategy != "" && root.Strategy != chooser.Strategy {
			v.problems.Add(root.Pos, "%s says inheritance=%s, but %s, in the same hierarchy, says inheritance=%s; choose one", root.Name, root.Strategy, at(chooser.Name, chooser.Pos), chooser.Strategy)
		}
		same := func(name PropertyName, f Field) bool { return sameColumn(root.Field(name), f) }
		if len(key) > 0 && key[0].Class != root && !slices.EqualFunc(root.Key, key, same) {
			other := key[0].Class
			v.problems.Add(root.Pos, "%s and %s are in one hierarchy and have different primary keys; give them the same fields, types and columns", root.Name, at(other.Name, other.Pos))
		}
	}
}

func sameColumn(f, g Field) bool {
	if !f.Exists() || !g.Exists() || f.Column != g.Column || f.Type.SQL != g.Type.SQL || f.Type.Enum != g.Type.Enum {
		return false
	}
	a, b := f.Association, g.Association
	return a == b || a != nil && b != nil && a.Target == b.Target
}

// placement refuses the arguments that mean nothing where c stands in its hierarchy.
func (v *validator) placement(c *Class) {
	h := v.Hierarchy(c)
	switch root := h.Roots[0]; {
	case len(c.Parents) == 0 && (c.Role || c.InSets != nil):
		v.problems.Add(c.Pos, "%s embeds no entity, so role and set= mean nothing on it; embed its parent, or remove them", c.Name)
	case len(c.Parents) > 0 && c.Strategy != "" && c.Strategy != h.Strategy:
		v.problems.Add(c.Pos, "inheritance=%s stands on %s, which has a parent; move it to %s", c.Strategy, c.Name, at(root.Name, root.Pos))
	case len(c.Parents) > 0 && c.Views && !h.Views:
		v.problems.Add(c.Pos, "views stands on %s, which has a parent; move it to %s", c.Name, at(root.Name, root.Pos))
	}
}

// sets refuses a set declared twice, and a set= that misses a declared one by a slip.
func (v *validator) sets(c *Class) {
	for i, s := range c.Sets {
		if slices.ContainsFunc(c.Sets[:i], func(t Set) bool { return t.Name == s.Name }) {
			v.problems.Add(c.Pos, "%s declares the set %s twice; keep one", c.Name, s.Name)
		}
		if slices.ContainsFunc(v.Children(c), func(child *Class) bool { return slices.Contains(child.InSets, s.Name) }) {
			continue
		}
		for _, child := range v.Children(c) {
			if slip, ok := Nearest(s.Name, child.InSets); ok && !slices.ContainsFunc(c.Sets, func(t Set) bool { return t.Name == slip }) {
				v.problems.Add(child.Pos, "%s is in the set %s, while the set %s of %s has no member; did you mean set=%[3]s?", child.Name, slip, s.Name, at(c.Name, c.Pos))
			}
		}
	}
}

func (v *validator) redeclared(c *Class) {
	for _, ancestor := range v.Ancestors(c) {
		for _, p := range c.Properties {
			above := ancestor.Field(p.Name)
			switch {
			case !above.Exists():
			case above.Implicit:
				v.problems.Add(p.Pos, "%s.%s declares again the implicit key of %s; move it there", c.Name, p.Name, at(ancestor.Name, ancestor.Pos))
			default:
				v.problems.Add(p.Pos, "%s.%s declares again what it inherits as %s; remove or rename one of them", c.Name, p.Name, at(above.String(), above.Pos))
			}
		}
	}
}
