package chains

import "slices"

// addMiddle puts a new class between a parent and some of its children.
func addMiddle(m *migration) bool {
	w := m.new
	parent := m.pickClass(func(c *class) bool { return m.idle(c.id) && slices.ContainsFunc(w.children(c.id), (*class).plainChild) })
	if parent == nil {
		return false
	}
	children := some(m.dice, where(w.children(parent.id), (*class).plainChild))
	middle := w.addClass(class{name: w.name(m.dice, classWords), parents: []classID{parent.id}, abstract: m.oneIn(2)})
	m.mark(m.reshaped, parent.id)
	for _, c := range children {
		c.parents = []classID{middle.id}
		for _, o := range w.instances(c.id) {
			w.enter(o, middle.id)
		}
	}
	return true
}

// sink makes a class the child of its sibling.
func sink(m *migration) bool {
	c := m.pickClass(func(c *class) bool { return m.settled(c.id) && len(c.parents) == 1 && c.plainChild() })
	sibling := m.pickClass(func(s *class) bool { return c != nil && s != c && s.plainChild() && slices.Equal(s.parents, c.parents) })
	if sibling == nil {
		return false
	}
	m.mark(m.reshaped, c.id)
	m.say("attach %s -> %s", m.wasClass(c), nowClass(sibling))
	return m.inherit(c, sibling)
}

// rise makes a class the child of its grandparent.
func rise(m *migration) bool {
	w := m.new
	c := m.pickClass(func(c *class) bool {
		return m.settled(c.id) && len(c.parents) == 1 && c.plainChild() && w.simple(c.parents[0]) &&
			len(w.class(c.parents[0]).parents) == 1 && w.class(c.parents[0]).plainChild()
	})
	if c == nil {
		return false
	}
	m.mark(m.reshaped, c.id)
	parent, lossy := w.class(c.parents[0]), m.oneIn(3)
	for _, o := range w.instances(c.id) {
		if len(where(w.children(parent.id), func(x *class) bool { return o.classes[x.id] })) > 1 {
			return false
		}
		delete(o.classes, parent.id)
	}
	for _, f := range w.declared(parent.id) {
		var kept *field
		if m.take(f); f.group == "" && m.oneIn(2) {
			kept = m.twin(f, c.id)
		}
		for _, o := range w.instances(c.id) {
			m.leave(o, o, f, kept, lossy)
		}
	}
	c.parents = parent.parents
	m.strand(lossy)
	m.say("detach %s%s", m.wasClass(c), ifLossy(lossy))
	return true
}
