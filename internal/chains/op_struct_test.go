package chains

import "slices"

func addStruct(m *migration) bool {
	var c *class
	if parent := m.pickClass(func(c *class) bool { return m.steady(c.id) }); parent != nil && m.oneIn(2) {
		c = m.new.addClass(class{name: m.new.name(m.dice, classWords), parents: []classID{parent.id}, role: m.oneIn(3)})
	} else {
		c = m.new.drawRoot(m.dice)
	}
	f := m.new.addField(m.new.drawField(m.dice, c.id))
	m.take(f)
	m.fixed[f.enum] = true
	m.say("add %s", nowClass(c))
	return true
}

func renameStruct(m *migration) bool {
	old := where(m.new.classes, func(c *class) bool { return m.old.class(c.id) != nil })
	renamed := []*class{pick(m.dice, old)}
	if renamed[0] == nil {
		return false
	}
	if a, b := renamed[0], pick(m.dice, old); a != b && m.oneIn(4) {
		a.name, b.name = b.name, a.name
		renamed = append(renamed, b)
	} else {
		a.name = m.new.name(m.dice, classWords)
	}
	for _, c := range renamed {
		m.say("rename %s -> %s", m.wasClass(c), nowClass(c))
	}
	return !slices.ContainsFunc(renamed, func(c *class) bool { return !m.firstTime("name", int(c.id)) })
}

// removeStruct removes a class with no children, and the references to it.
func removeStruct(m *migration) bool {
	c := m.pickClass(func(c *class) bool { return m.idle(c.id) && len(m.new.children(c.id)) == 0 })
	if c == nil || len(m.new.classes) == 1 || !m.firstTime("name", int(c.id)) {
		return false
	}
	verb := oneOf(m.dice, "drop", "discard", "archive")
	for _, f := range where(m.new.referrers(c.id), func(f *field) bool { return f.owner != c.id }) {
		if !m.movable(f) {
			return false
		}
		m.take(f)
		m.remove(verb, f)
	}
	m.mark(m.reshaped, c.id)
	for _, o := range m.new.instances(c.id) {
		if verb == "drop" {
			m.refuse(holdsData)
		}
		m.withdraw(o, c.id)
	}
	m.vague = m.vague || verb == "discard"
	m.say(verb+" %s", m.wasClass(c))
	m.new.removeClass(c.id)
	m.strand(false)
	return !slices.ContainsFunc(c.parents, func(p classID) bool { return !m.new.simple(p) })
}

// simple reports whether it is plain what becomes of an object that leaves a child of c.
func (w *world) simple(c classID) bool {
	return !slices.ContainsFunc(w.above(c), func(x *class) bool {
		return x.complete || x.abstract && slices.ContainsFunc(w.children(x.id), func(y *class) bool { return !y.plainChild() })
	})
}

// withdraw takes o out of c, and out of the abstract classes that it was in only through c.
func (m *migration) withdraw(o *object, c classID) {
	for _, x := range m.new.below(c) {
		delete(o.classes, x.id)
	}
	for _, p := range m.new.class(c).parents {
		if m.new.class(p).abstract && !slices.ContainsFunc(m.new.children(p), func(x *class) bool { return o.classes[x.id] }) {
			m.withdraw(o, p)
		}
	}
}

// strand deals with references to objects that have left the class referred to.
func (m *migration) strand(lossy bool) {
	for _, f := range where(m.new.fields, func(f *field) bool { return f.target != 0 }) {
		for _, o := range m.new.instances(f.owner) {
			kept := where(o.values[f.id], func(a atom) bool { return slices.Contains(m.new.samples(f), a) })
			if len(kept) < len(o.values[f.id]) {
				m.lose(f, stranded, lossy)
				m.take(f)
				m.vague = true
				o.put(f, kept)
			}
		}
	}
}

// settled reports whether the references to c's hierarchy, and its own, are as they were.
func (m *migration) settled(c classID) bool {
	return m.idle(c) && !slices.ContainsFunc(m.new.fields, func(f *field) bool {
		return f.target != 0 && m.new.root(f.target) == m.new.root(c) && !m.steady(f.owner) ||
			f.target != 0 && m.new.root(f.owner) == m.new.root(c) && !m.steady(f.target)
	})
}

func (w *world) keysAlike(a, b classID) bool {
	return slices.EqualFunc(w.key(a), w.key(b), func(f, g *field) bool { return f.like(g) && f.name == g.name })
}

// rekey moves the keys of c's instances into those of another hierarchy, whose own keep theirs.
func (m *migration) rekey(c, into classID) {
	w := m.new
	taken := each(where(w.instances(w.root(into).id), func(o *object) bool { return !o.fresh }), func(o *object) string { return w.keyOf(o, into) })
	for _, o := range w.instances(c) {
		o.fresh = w.numbered(into) && slices.Contains(taken, w.keyOf(o, c))
		for i, f := range w.key(c) {
			o.put(w.key(into)[i], o.values[f.id])
		}
	}
	for _, f := range w.key(c) {
		w.removeField(f)
	}
}

func merge(m *migration) bool {
	w := m.new
	a := m.pickClass(func(c *class) bool { return m.settled(c.id) && w.alone(c.id) })
	b := m.pickClass(func(c *class) bool {
		return a != nil && c != a && m.settled(c.id) && w.alone(c.id) && w.keysAlike(a.id, c.id)
	})
	if b == nil || !m.firstTime("name", int(a.id)) || !m.firstTime("name", int(b.id)) {
		return false
	}
	m.mark(m.reshaped, a.id, b.id)
	m.take(w.key(a.id)...)
	for _, f := range w.referrers(b.id) {
		f.target = a.id
	}
	if !m.pool(a, b) {
		return false
	}
	m.rekey(b.id, a.id)
	for _, o := range w.instances(b.id) {
		w.enter(o, a.id)
	}
	if w.removeClass(b.id); !m.oneIn(3) {
		a.name = w.name(m.dice, classWords)
	}
	m.say("merge %s, %s -> %s", m.wasClass(a), m.wasClass(b), nowClass(a))
	return true
}

// pool gives a the fields of both classes. Those with one name are one field.
func (m *migration) pool(a, b *class) bool {
	w := m.new
	for _, f := range slices.Concat(w.declared(a.id), w.declared(b.id)) {
		other := a.id + b.id - m.old.field(f.id).owner
		twin := first(m.old.declared(other), func(g *field) bool { return g.path() == f.path() })
		m.touched[f.id], m.fixed[f.enum] = true, true
		switch {
		case twin == nil:
			f.owner, f.required = a.id, f.required && !f.needsFill()
			for _, o := range w.instances(other) {
				o.put(f, f.blank())
			}
		case other == a.id:
			kept := w.field(twin.id)
			if !kept.like(f) || f.inverse != "" {
				return false
			}
			for _, o := range w.instances(b.id) {
				o.put(kept, o.values[f.id])
			}
			w.removeField(f)
		}
	}
	return true
}

func partition(m *migration) bool {
	w := m.new
	a := m.pickClass(func(c *class) bool { return m.settled(c.id) && w.alone(c.id) })
	if a == nil {
		return false
	}
	condition, lossy := m.drawCondition(a.id), m.oneIn(3)
	b := w.addClass(class{name: w.name(m.dice, classWords), strategy: "single"})
	m.mark(m.reshaped, a.id, b.id)
	leaving := where(w.instances(a.id), func(o *object) bool { return condition.eval(m.old.object(o.id)).equal(value{"true"}) })
	for _, f := range w.visible(a.id) {
		m.take(f)
		g := m.twin(f, b.id)
		g.key, g.group, g.json = f.key, f.group, f.json
		for _, o := range leaving {
			o.put(g, o.values[f.id])
		}
	}
	for _, o := range leaving {
		o.classes = map[classID]bool{b.id: true}
	}
	m.strand(lossy)
	m.say("partition %s -> %s using %s%s", m.wasClass(a), nowClass(b), condition.name(), ifLossy(lossy))
	return true
}

func (m *migration) drawCondition(c classID) expression {
	f := pick(m.dice, where(m.old.visible(c), func(f *field) bool { return f.plain() && f.kind != document }))
	sample := pick(m.dice, m.old.samples(f))
	if o := pick(m.dice, m.old.instances(c)); o != nil && o.values[f.id] != nil {
		sample = o.values[f.id][0]
	}
	equal := m.oneIn(2)
	e := over(f, "%s", func(a atom) atom { return atom(when((a == sample) == equal, "true")) })
	e.sql += when(equal, " = ") + when(!equal, " <> ") + sample.sql()
	return e
}
