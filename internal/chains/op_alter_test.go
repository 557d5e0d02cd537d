package chains

import "slices"

// retype draws another type that f can be cast to, if there is one.
func (m *migration) retype(f *field) {
	k := pick(m.dice, casts[f.kind])
	// After a change to its enum the order would count: a field that becomes text keeps the old labels.
	if k == "" || k == labelled && len(m.new.enums) == 0 || f.enum != 0 && m.fixed[f.enum] {
		return
	}
	m.fixed[f.enum] = true
	if f.kind, f.enum, f.initial, f.positive = k, 0, nil, false; k == labelled {
		f.enum = pick(m.dice, m.new.enums).id
		m.fixed[f.enum] = true
	}
}

func (m *migration) reshape(f *field) {
	f.shape = pick(m.dice, where([]shape{one, array, table}, func(s shape) bool { return s != f.shape && (s != array || f.target == 0) }))
	f.unique, f.index, f.positive, f.initial, f.owned, f.cascade = false, false, false, nil, false, false
	f.required = f.required && m.oneIn(2)
}

func (m *migration) recastAll(from, to *field, lossy bool) {
	for _, o := range m.new.instances(to.owner) {
		o.put(to, m.recast(o.values[from.id], from, to, lossy))
	}
}

func (m *migration) alter(change func(*field)) bool {
	f := m.takeField(func(f *field) bool { return !f.key })
	if f == nil {
		return false
	}
	before, lossy := *f, m.oneIn(4)
	change(f)
	m.recastAll(&before, f, lossy)
	if !f.like(&before) {
		m.maySay(lossy, "alter %s", now(f))
	}
	return true
}

func alterType(m *migration) bool { return m.alter(m.retype) }

func alterShape(m *migration) bool {
	return m.alter(func(f *field) {
		if m.reshape(f); m.oneIn(4) {
			m.retype(f)
		}
	})
}

func alterConstraints(m *migration) bool {
	return m.alter(func(f *field) {
		switch choice := m.below(6); {
		case choice > 0:
			flag := oneOf(m.dice, &f.required, &f.required, &f.required, &f.unique, &f.unique, &f.index, &f.positive, &f.needed, &f.owned)
			*flag = !*flag
			f.positive, f.cascade = f.positive && f.target == 0, f.cascade && !f.owned
		case f.target != 0:
			f.inverse, f.needed, f.owned = when(f.inverse == "", m.new.name(m.dice, fieldWords)), false, false
		case f.initial != nil:
			f.initial = nil
		default:
			f.initial = value{pick(m.dice, m.new.samples(f))}
		}
	})
}

// alterTarget widens a reference to an ancestor, or narrows it to a descendant.
func alterTarget(m *migration) bool {
	f := m.takeField(func(f *field) bool { return f.target != 0 && f.inverse == "" && m.movable(f) && !m.new.alone(f.target) })
	if f == nil {
		return false
	}
	f.target = pick(m.dice, where(slices.Concat(m.new.above(f.target), m.new.below(f.target)), func(c *class) bool { return c.id != f.target })).id
	return m.steady(f.target)
}

// alterClass changes what a class says about its instances, which stay as they are.
func alterClass(m *migration) bool {
	c := m.pickClass(func(c *class) bool { return m.steady(c.id) && !m.new.alone(c.id) })
	if c == nil {
		return false
	}
	m.mark(m.busy, c.id)
	switch choice := m.below(4); {
	case choice == 0:
		c.abstract = !c.abstract
	case len(c.parents) == 1 && (choice == 1 || c.role):
		c.role, c.set = !c.role, ""
	case choice == 2 && c.declares != "":
		flag := oneOf(m.dice, &c.complete, &c.overlapping)
		*flag = !*flag
	case c.declares != "":
		c.declares = m.new.name(m.dice, []string{"Stage"})
		for _, child := range m.new.children(c.id) {
			child.set = when(child.set != "", c.declares)
		}
	default:
		c.views = !c.views
	}
	return true
}

func remap(m *migration) bool {
	c := m.pickClass(func(c *class) bool { return len(c.parents) == 0 && !m.new.alone(c.id) && m.old.class(c.id) != nil })
	if c == nil || !m.firstTime("remap", int(c.id)) {
		return false
	}
	c.strategy = pick(m.dice, where(strategies, func(s strategy) bool { return s != c.strategy }))
	return true
}

func changeEnum(m *migration) bool {
	e := pick(m.dice, where(m.new.enums, func(e *enum) bool { return !m.fixed[e.id] }))
	if e == nil {
		return false
	}
	m.fixed[e.id] = true
	e.constants = slices.Clone(e.constants)
	i := m.below(len(e.constants))
	c, other := &e.constants[i], &e.constants[(i+1)%len(e.constants)]
	unused := pick(m.dice, where(labels, func(l atom) bool { return !slices.Contains(m.new.samples(&field{kind: labelled, enum: e.id}), l) }))
	switch m.below(7) {
	case 0:
		e.constants = slices.Insert(e.constants, m.below(len(e.constants)+1), constant{m.new.name(m.dice, constantWords), unused})
	case 1:
		m.relabel(e, map[atom]atom{c.label: unused})
		if c.label = unused; m.oneIn(2) {
			before := c.name
			c.name = m.new.name(m.dice, constantWords)
			m.say("rename %s.%s -> %[1]s.%[3]s", word(e.name), word(before), word(c.name))
		}
	case 2:
		m.relabel(e, map[atom]atom{c.label: other.label, other.label: c.label})
		m.say("rename %s.%s -> %[1]s.%[2]s", word(e.name), word(c.name))
		m.say("rename %s.%s -> %[1]s.%[2]s", word(e.name), word(other.name))
		c.label, other.label = other.label, c.label
	case 3:
		*c, *other = *other, *c
	case 4:
		before := e.name
		e.name = m.new.name(m.dice, []string{"Mood"})
		m.say("rename %s -> %s", word(before), word(e.name))
	default:
		return m.removeConstant(e, *c, *other)
	}
	return unused != ""
}

func (m *migration) relabel(e *enum, to map[atom]atom) {
	replace := func(v value) value {
		v = slices.Clone(v)
		for i, a := range v {
			if label, ok := to[a]; ok {
				v[i] = label
			}
		}
		return v
	}
	for _, f := range where(m.new.fields, func(f *field) bool { return f.enum == e.id }) {
		f.initial = replace(f.initial)
		for _, o := range m.new.instances(f.owner) {
			o.put(f, replace(o.values[f.id]))
		}
	}
}

// removeConstant drops c, or converts it to heir.
func (m *migration) removeConstant(e *enum, c, heir constant) bool {
	converted := m.oneIn(2)
	for _, f := range where(m.old.fields, func(f *field) bool { return f.enum == e.id }) {
		if m.new.field(f.id) == nil || !m.movable(f) {
			return false
		}
		m.take(f)
		if slices.ContainsFunc(m.new.objects, func(o *object) bool { return slices.Contains(o.values[f.id], c.label) }) {
			m.lose(f, holdsData, converted)
		}
	}
	m.relabel(e, map[atom]atom{c.label: heir.label})
	e.constants = where(e.constants, func(x constant) bool { return x != c })
	if m.oneWay = m.oneWay || converted; converted {
		m.say("convert %s.%s -> %[1]s.%[3]s", word(e.name), word(c.name), word(heir.name))
	} else {
		m.say("drop %s.%s", word(e.name), word(c.name))
	}
	return len(e.constants) > 1
}
