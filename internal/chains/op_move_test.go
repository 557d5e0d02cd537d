package chains

import "slices"

// twin declares a field like f in another class.
func (m *migration) twin(f *field, owner classID) *field {
	g := *f
	g.owner, g.key, g.group, g.json, g.inverse, g.needed, g.owned = owner, false, "", false, "", false, false
	m.mark(m.busy, owner)
	return m.new.addField(g)
}

func copyField(m *migration) bool { return m.transfer("copy") }

func moveField(m *migration) bool { return m.transfer("move") }

func (m *migration) transfer(verb string) bool {
	f := m.takeField(m.movable)
	if f == nil {
		return false
	}
	dst := m.pickClass(func(c *class) bool { return m.steady(c.id) && len(m.paths(f.owner, c.id)) > 0 })
	if dst == nil || m.oneIn(4) {
		dst = m.pickClass(func(c *class) bool { return m.steady(c.id) && m.new.root(c.id) != m.new.root(f.owner) })
	}
	if dst == nil {
		return false
	}
	g, lossy, p := m.twin(f, dst.id), m.oneIn(3), m.drawMapping(f.owner, dst.id, true)
	g.required, g.unique = g.required && m.oneIn(2), g.unique && m.oneIn(2)
	if dst.id == f.owner || m.oneIn(3) {
		g.name, g.column = m.new.name(m.dice, fieldWords), ""
	}
	if m.oneIn(6) {
		m.retype(g)
	} else if m.oneIn(6) && (f.shape != one || f.target != 0) {
		m.reshape(g)
	}
	m.carry(f, g, p, lossy)
	if verb == "move" {
		m.checkArrival(f, g, p, lossy)
		m.new.removeField(f)
		m.oneWay = true
	}
	m.say(verb+" %s -> %s%s%s", m.was(f), now(g), p.name(), ifLossy(lossy))
	turned := p.clause == "via "+m.was(f)(nil) && m.new.root(f.owner) == m.new.root(f.target)
	return !m.namesake(g) && !turned
}

// namesake reports whether g has the name of an old field near it, which would be taken for it.
func (m *migration) namesake(g *field) bool {
	return m.old.class(g.owner) != nil && slices.ContainsFunc(m.old.fields, func(f *field) bool {
		return f.path() == g.path() && (m.old.isA(f.owner, g.owner) || m.old.isA(g.owner, f.owner))
	})
}

// carry gives each instance of g's class the value that its partners agree on.
// To-many references from several partners are put together. Every value must
// survive the cast, even one that goes nowhere; references have no cast.
func (m *migration) carry(f, g *field, p mapping, lossy bool) {
	cast := map[atom]value{}
	for _, s := range m.new.instances(f.owner) {
		if f.target == 0 || slices.ContainsFunc(m.old.instances(g.owner), func(d *object) bool { return p.relates(m.old.object(s.id), d) }) {
			cast[s.id] = m.recast(s.values[f.id], f, g, lossy)
		}
	}
	for _, o := range m.new.instances(g.owner) {
		values := each(m.partners(p, f.owner, o), func(s *object) value { return cast[s.id] })
		v, ok := agreed(values)
		if g.target != 0 && g.shape == table {
			v = asSet(slices.Concat(values...))
		} else if !ok {
			m.refuse(conflict)
		}
		if slices.ContainsFunc(values, func(u value) bool { return !u.equal(v) }) {
			m.blurred[f.id] = true
		}
		o.put(g, v)
	}
}

func (m *migration) checkArrival(f, g *field, p mapping, lossy bool) {
	for _, s := range m.old.instances(f.owner) {
		if s.values[f.id] != nil && !slices.ContainsFunc(m.old.instances(g.owner), func(d *object) bool { return p.relates(s, d) }) {
			m.lose(f, unreached, lossy)
		}
	}
}

func pullUp(m *migration) bool {
	f := m.takeField(func(f *field) bool { return m.movable(f) && f.group == "" && len(m.new.class(f.owner).parents) > 0 })
	if f == nil {
		return false
	}
	parent := pick(m.dice, where(m.new.above(f.owner), func(c *class) bool { return c.id != f.owner }))
	sources := where(m.new.fields, func(s *field) bool { return s.path() == f.path() && m.new.isA(s.owner, parent.id) })
	g := m.twin(f, parent.id)
	g.required = g.required && !m.oneIn(3)
	for _, o := range m.new.instances(parent.id) {
		o.put(g, g.blank())
	}
	for _, s := range sources {
		if s != f && !m.movable(s) {
			return false
		}
		for _, o := range m.new.instances(s.owner) {
			o.put(g, o.values[s.id])
		}
		m.new.removeField(s)
	}
	m.fixed[g.enum] = true
	if m.oneIn(4) {
		g.name = m.new.name(m.dice, fieldWords)
		m.say("pullup %s -> %s", list(each(sources, m.was)), now(g))
	} else {
		m.maySay(false, "pullup %s -> %s", list(each(sources, m.was)), now(g))
	}
	return !g.needsFill() || m.covered(parent, sources)
}

// covered reports whether every instance that c can have has one of the fields.
func (m *migration) covered(c *class, fields []*field) bool {
	return slices.ContainsFunc(fields, func(f *field) bool { return f.owner == c.id }) ||
		c.abstract && !slices.ContainsFunc(m.new.children(c.id), func(x *class) bool { return !m.covered(x, fields) })
}

func pushDown(m *migration) bool {
	f := m.takeField(func(f *field) bool { return m.movable(f) && f.group == "" && len(m.new.children(f.owner)) > 0 })
	if f == nil {
		return false
	}
	heirs := some(m.dice, where(m.new.below(f.owner), func(c *class) bool { return c.id != f.owner && m.steady(c.id) }))
	targets, lossy := each(heirs, func(c *class) *field { return m.twin(f, c.id) }), m.oneIn(3)
	for _, o := range m.new.instances(f.owner) {
		kept := where(targets, func(g *field) bool { return o.classes[g.owner] })
		for _, g := range kept {
			o.put(g, o.values[f.id])
		}
		if len(kept) == 0 && o.values[f.id] != nil {
			m.lose(f, unreached, lossy)
		} else if len(kept) == 0 && f.initial != nil {
			m.blurred[f.id] = true
		}
	}
	m.new.removeField(f)
	m.maySay(lossy, "pushdown %s -> %s", m.was(f), list(each(targets, now)))
	return len(heirs) > 0
}
