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
	return f.target == 0 || f.target == c.id || m.old.class(f.target) != nil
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

// yield renumbers the objects of c's hierarchy whose keys are taken in another.
func (w *world) yield(c, to classID) {
	taken := each(where(w.instances(w.root(to).id), func(o *object) bool { return !o.fresh }), func(o *object) string { return w.keyOf(o, to) })
	for _, o := range w.instances(w.root(c).id) {
		o.fresh = w.root(c) != w.root(to) && w.numbered(to) && slices.Contains(taken, w.keyOf(o, c))
	}
}

// rekey moves the keys of c's instances into those of another hierarchy, whose own keep theirs.
func (m *migration) rekey(c, into classID) {
	w := m.new
	w.yield(c, into)
	for _, o := range w.instances(c) {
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
	a := m.pickClass(func(c *class) bool { return m.settled(c.id) && !c.abstract && w.simple(c.id) })
	b := m.pickClass(func(c *class) bool { return a != nil && c != a && m.settled(c.id) && w.mergeable(a, c) })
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
	sources := []name{m.wasClass(a), m.wasClass(b)}
	if m.oneIn(2) {
		slices.Reverse(sources)
		w.yield(a.id, b.id)
	}
	if w.alone(b.id) {
		m.rekey(b.id, a.id)
	}
	for _, o := range w.instances(b.id) {
		w.enter(o, a.id)
	}
	if w.removeClass(b.id); !m.oneIn(3) {
		a.name = w.name(m.dice, classWords)
	}
	m.say("merge %s -> %s", list(sources), nowClass(a))
	return true
}

// mergeable reports whether b is a struct by itself, or a leaf beside a.
func (w *world) mergeable(a, b *class) bool {
	return w.alone(b.id) && w.keysAlike(a.id, b.id) ||
		len(b.parents) == 1 && slices.Equal(a.parents, b.parents) && a.plainChild() && b.plainChild() && len(w.children(b.id)) == 0
}

// pool gives a the fields of both classes. Those with one name are one field.
func (m *migration) pool(a, b *class) bool {
	w := m.new
	inherited := where(w.visible(a.id), func(f *field) bool { return !f.key && !w.isA(b.id, f.owner) })
	for _, f := range slices.Concat(inherited, w.declared(b.id)) {
		other := b.id
		if f.owner == b.id {
			other, f.owner = a.id, a.id
		}
		twin := first(m.old.visible(other), func(g *field) bool { return g.path() == f.path() })
		m.touched[f.id], m.fixed[f.enum] = true, true
		switch {
		case twin == nil:
			if f.required = f.required && !f.needsFill(); m.oneIn(5) {
				f.name = w.name(m.dice, fieldWords)
				m.say("rename %s -> %s", m.was(f), now(f))
			}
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

// partition sends some instances of a leaf to a struct like it, or to a new child.
func partition(m *migration) bool {
	w := m.new
	a := m.pickClass(func(c *class) bool {
		return m.settled(c.id) && len(w.children(c.id)) == 0 && c.plainChild() && len(c.parents) < 2
	})
	if a == nil {
		return false
	}
	condition, lossy := m.drawCondition(a.id), m.oneIn(3)
	b := w.addClass(class{name: w.name(m.dice, classWords), strategy: "single", parents: a.parents})
	leaving := where(w.instances(a.id), func(o *object) bool { return condition.eval(m.old.object(o.id)).equal(value{"true"}) })
	if m.oneIn(4) {
		b.parents = []classID{a.id}
	}
	m.mark(m.reshaped, a.id, b.id)
	for _, f := range where(w.visible(a.id), func(f *field) bool { return !w.isA(b.id, f.owner) }) {
		m.take(f)
		g := m.twin(f, b.id)
		g.key, g.group, g.json = f.key, f.group, f.json
		for _, o := range leaving {
			o.put(g, o.values[f.id])
		}
	}
	for _, o := range leaving {
		delete(o.classes, a.id)
		w.enter(o, b.id)
	}
	m.strand(lossy)
	m.say("partition %s -> %s using %s%s", m.wasClass(a), nowClass(b), condition.name(), ifLossy(lossy))
	return true
}
