package chains

import "slices"

func link(m *migration) bool {
	c := m.pickClass(func(c *class) bool { return m.steady(c.id) })
	if c == nil {
		return false
	}
	f := m.new.addField(field{owner: c.id, name: m.new.name(m.dice, fieldWords), required: m.oneIn(3), unique: m.oneIn(6)})
	m.new.drawAssociation(m.dice, f)
	return m.steady(f.target) && m.relink(f, false)
}

// retarget leads a reference to another class, under its old name.
func retarget(m *migration) bool {
	f := m.takeField(func(f *field) bool { return f.target != 0 && m.movable(f) })
	c := m.pickClass(func(c *class) bool { return f != nil && m.steady(c.id) && m.new.root(c.id) != m.new.root(f.target) })
	if c == nil {
		return false
	}
	f.target, f.inverse, f.needed, f.owned = c.id, "", false, false
	m.blurred[f.id] = true
	return m.relink(f, m.oneIn(2))
}

func (m *migration) relink(f *field, lossy bool) bool {
	m.take(f)
	p := m.drawMapping(f.owner, f.target, f.owner != f.target)
	for _, o := range m.new.instances(f.owner) {
		targets := where(m.old.instances(f.target), func(dst *object) bool { return p.relates(m.old.object(o.id), dst) })
		if len(targets) > 1 && f.shape == one {
			m.refuse(conflict)
		}
		if len(targets) == 0 && o.values[f.id] != nil {
			m.lose(f, unreached, lossy)
		}
		o.put(f, identities(targets))
	}
	m.say("link %s%s%s", now(f), p.name(), ifLossy(lossy))
	return true
}

func identities(objects []*object) value {
	return asSet(each(objects, func(o *object) atom { return o.id }))
}

// turn stores an association at its other end.
func turn(m *migration) bool {
	f := m.takeField(func(f *field) bool {
		return f.target != 0 && m.movable(f) && m.new.root(f.owner) != m.new.root(f.target)
	})
	if f == nil {
		return false
	}
	g := m.new.addField(field{owner: f.target, target: f.owner, name: m.new.name(m.dice, fieldWords), shape: oneOf(m.dice, one, table)})
	g.unique = g.shape == one && f.shape == one && m.oneIn(2)
	m.invert(f, g)
	m.say("move %s -> %s", m.was(f), now(g))
	return true
}

// swapEnds makes the stored end the inverse one, which needs no statement.
func swapEnds(m *migration) bool {
	f := m.takeField(func(f *field) bool { return f.inverse != "" && m.movable(f) && (f.unique || f.shape == table) })
	if f != nil {
		m.invert(f, m.new.addField(field{owner: f.target, target: f.owner, name: f.inverse, inverse: f.name,
			shape: f.shape, unique: f.unique, required: f.needed, needed: f.required}))
	}
	return f != nil
}

func (m *migration) invert(f, g *field) {
	for _, o := range m.new.instances(g.owner) {
		holders := where(m.new.instances(f.owner), func(s *object) bool { return slices.Contains(s.values[f.id], o.id) })
		if o.put(g, identities(holders)); len(holders) > 1 && g.shape == one {
			m.refuse(conflict)
		}
	}
	m.new.removeField(f)
}

// bareKey makes a reference a plain number, or a number a reference.
func bareKey(m *migration) bool {
	w := m.new
	f := m.takeField(func(f *field) bool {
		return m.movable(f) && f.shape == one && (f.target != 0 && w.numbered(f.target) || f.kind == bigint && f.group == "")
	})
	c := m.pickClass(func(c *class) bool {
		return f != nil && m.steady(c.id) && w.numbered(c.id) && (f.target == 0 || c.id == f.target)
	})
	if c == nil {
		return false
	}
	m.mark(m.busy, c.id)
	key, g := w.key(c.id)[0], w.addField(field{owner: f.owner, name: w.name(m.dice, fieldWords), required: f.required, kind: bigint})
	if f.target == 0 {
		g.kind, g.target = "", c.id
	}
	for _, o := range where(w.instances(f.owner), func(o *object) bool { return o.values[f.id] != nil }) {
		if f.target != 0 {
			o.put(g, w.object(o.values[f.id][0]).values[key.id])
		} else if named := first(w.instances(c.id), func(t *object) bool { return t.values[key.id].equal(o.values[f.id]) }); named != nil {
			o.put(g, value{named.id})
		} else {
			m.refuse(stranded)
		}
	}
	w.removeField(f)
	m.say("rename %s -> %s", m.was(f), now(g))
	return true
}
