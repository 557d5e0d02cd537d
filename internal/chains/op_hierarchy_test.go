package chains

import "slices"

// attachable draws a root, and a class of another hierarchy that could be its parent.
func (m *migration) attachable(suits func(c, parent *class) bool) (c, parent *class) {
	w := m.new
	c = m.pickClass(func(c *class) bool { return m.settled(c.id) && len(c.parents) == 0 })
	parent = m.pickClass(func(p *class) bool { return c != nil && m.settled(p.id) && w.root(p.id) != c && suits(c, p) })
	if parent != nil {
		m.mark(m.reshaped, c.id, parent.id)
		m.take(w.key(parent.id)...)
	}
	return c, parent
}

// inherit makes c a child. Each of its fields that it now inherits under the same name gives way.
func (m *migration) inherit(c, parent *class) bool {
	w := m.new
	for _, g := range where(w.visible(parent.id), func(g *field) bool { return !g.key }) {
		f := first(w.declared(c.id), func(f *field) bool { return f.path() == g.path() })
		m.touched[g.id], m.fixed[g.enum] = true, true
		if f != nil && (!f.like(g) || f.inverse != "") {
			return false
		}
		for _, o := range w.instances(c.id) {
			switch {
			case f != nil:
				v, ok := agreed([]value{o.values[f.id], o.values[g.id]})
				if f.target != 0 && f.shape == table {
					v = asSet(slices.Concat(o.values[f.id], o.values[g.id]))
				} else if !ok {
					m.refuse(conflict)
				}
				m.vague = m.vague || !v.equal(o.values[f.id]) || o.classes[g.owner] && !v.equal(o.values[g.id])
				o.put(g, v)
			case !o.classes[g.owner]:
				o.put(g, g.blank())
			}
		}
		if f != nil {
			w.removeField(f)
		} else if g.needsFill() && !m.once["mapped"] {
			return false
		}
	}
	c.parents, c.role = []classID{parent.id}, m.oneIn(4)
	for _, o := range w.instances(c.id) {
		w.enter(o, parent.id)
	}
	return true
}

func attach(m *migration) bool {
	c, parent := m.attachable(func(c, p *class) bool { return m.new.keysAlike(c.id, p.id) })
	if parent == nil {
		return false
	}
	m.rekey(c.id, parent.id)
	m.say("attach %s -> %s", m.wasClass(c), nowClass(parent))
	return m.inherit(c, parent)
}

// attachMapped makes each instance of a class one with its partner.
func attachMapped(m *migration) bool {
	w := m.new
	c, parent := m.attachable(func(c, p *class) bool { return w.numbered(c.id) && w.key(c.id)[0].name == "ID" })
	if parent == nil {
		return false
	}
	p := m.drawMapping(c.id, parent.id, true)
	for _, o := range w.instances(c.id) {
		partners := where(w.instances(parent.id), func(d *object) bool { return p.relates(m.old.object(o.id), m.old.object(d.id)) })
		if len(partners) != 1 || partners[0].classes[c.id] {
			m.refuse(partnerless)
			continue
		}
		w.fuse(o, partners[0])
	}
	w.sweep()
	w.removeField(w.key(c.id)[0])
	m.say("attach %s -> %s%s", m.wasClass(c), nowClass(parent), p.name())
	m.once["mapped"] = true
	defer delete(m.once, "mapped")
	return m.inherit(c, parent)
}

func (w *world) fuse(o, into *object) {
	for c := range o.classes {
		into.classes[c] = true
	}
	for f, v := range o.values {
		into.values[f] = v
	}
	clear(o.classes)
	w.redirect(o, into, func(*field) bool { return true })
}

func (w *world) redirect(from, to *object, follows func(*field) bool) {
	for _, f := range where(w.fields, func(f *field) bool { return f.target != 0 && follows(f) }) {
		for _, o := range w.objects {
			if v := o.values[f.id]; slices.Contains(v, from.id) {
				o.put(f, asSet(append(where(v, func(a atom) bool { return a != from.id }), to.id)))
			}
		}
	}
}

// attachToNew gives one or two roots a new parent, which takes a field that they share.
func attachToNew(m *migration) bool {
	w := m.new
	a := m.pickClass(func(c *class) bool { return m.settled(c.id) && len(c.parents) == 0 })
	if a == nil {
		return false
	}
	children := []*class{a}
	if b := m.pickClass(func(c *class) bool {
		return c != a && m.settled(c.id) && len(c.parents) == 0 && w.keysAlike(a.id, c.id)
	}); b != nil {
		children = append(children, b)
	}
	parent := w.addClass(class{name: w.name(m.dice, classWords), abstract: m.oneIn(2), strategy: pick(m.dice, strategies)})
	for _, f := range w.key(a.id) {
		m.twin(f, parent.id).key = true
	}
	if f := pick(m.dice, where(w.declared(a.id), func(f *field) bool { return f.group == "" })); f != nil {
		m.twin(f, parent.id)
	}
	for _, c := range children {
		m.mark(m.reshaped, c.id)
		m.rekey(c.id, parent.id)
		if m.say("attach %s -> %s", m.wasClass(c), nowClass(parent)); !m.inherit(c, parent) {
			return false
		}
	}
	return true
}

// detach splits each instance of a class in two: the class's own, and what stays with its parent.
func detach(m *migration) bool {
	w := m.new
	c := m.pickClass(func(c *class) bool {
		return m.settled(c.id) && len(c.parents) == 1 && w.simple(c.parents[0]) &&
			!slices.ContainsFunc(w.below(c.id), func(x *class) bool { return len(x.parents) > 1 })
	})
	if c == nil {
		return false
	}
	m.mark(m.reshaped, c.id)
	lossy, inherited := m.oneIn(3), w.visible(c.parents[0])
	kept := map[fieldID]*field{}
	for _, f := range inherited {
		if m.take(f); f.key || f.group == "" && m.oneIn(2) {
			kept[f.id] = m.twin(f, c.id)
			kept[f.id].key = f.key
		}
	}
	for _, o := range w.instances(c.id) {
		own := m.split(o, c)
		for _, f := range inherited {
			m.leave(o, own, f, kept[f.id], lossy)
		}
	}
	c.parents, c.role, c.set, c.strategy, c.views = nil, false, "", oneOf(m.dice, w.root(c.id).strategy, pick(m.dice, strategies)), false
	w.sweep()
	m.strand(lossy)
	m.say("detach %s%s", m.wasClass(c), ifLossy(lossy))
	return true
}

// leave settles o's value of the inherited field f: own takes it in kept, or o still has it, or it is lost.
func (m *migration) leave(o, own *object, f, kept *field, lossy bool) {
	switch {
	case kept != nil:
		own.put(kept, o.values[f.id])
	case o.classes[f.owner]:
	case o.values[f.id] != nil:
		m.lose(f, unreached, lossy)
	case f.initial != nil:
		m.blurred[f.id] = true
	}
}

// split returns a new object with the part of o that belongs to c and its descendants.
func (m *migration) split(o *object, c *class) *object {
	w := m.new
	own := w.addObject(c.id)
	clear(own.classes)
	for _, x := range where(w.below(c.id), func(x *class) bool { return o.classes[x.id] }) {
		own.classes[x.id] = true
		for _, f := range w.declared(x.id) {
			own.put(f, o.values[f.id])
		}
	}
	w.redirect(o, own, func(f *field) bool { return w.isA(f.target, c.id) })
	m.withdraw(o, c.id)
	return own
}
