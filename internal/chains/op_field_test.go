package chains

import "strings"

func addField(m *migration) bool {
	c := m.pickClass(func(c *class) bool { return m.old.class(c.id) != nil })
	if c == nil {
		return false
	}
	f := m.new.addField(m.new.drawField(m.dice, c.id))
	m.take(f)
	m.fixed[f.enum] = true
	filled := f.target == 0 && f.shape == one && m.steady(c.id) && (f.needsFill() || m.oneIn(3))
	if !filled {
		for _, o := range m.new.instances(c.id) {
			o.put(f, f.blank())
		}
		m.maySay(false, "add %s", now(f))
		return !f.needsFill() && !f.needed && (f.target == 0 || m.old.class(f.target) != nil)
	}
	e := m.drawExpression(f, m.old.visible(c.id))
	for _, o := range m.new.instances(c.id) {
		o.put(f, e.eval(m.old.object(o.id)))
	}
	m.say("fill %s using %s", now(f), e.name())
	return true
}

// fill makes a field required, and gives values for its NULLs.
func fill(m *migration) bool {
	f := m.takeField(func(f *field) bool { return m.movable(f) && !f.required && f.target == 0 && f.shape == one })
	if f == nil {
		return false
	}
	f.required = true
	e := m.drawExpression(f, m.old.visible(f.owner))
	for _, o := range m.new.instances(f.owner) {
		if o.values[f.id] == nil {
			o.put(f, e.eval(m.old.object(o.id)))
			m.blurred[f.id] = true
		}
	}
	m.say("fill %s using %s", now(f), e.name())
	return true
}

func renameField(m *migration) bool {
	f := m.takeField(func(f *field) bool { return !f.hidden })
	if f == nil {
		return false
	}
	before, lossy := *f, false
	f.name = m.new.name(m.dice, fieldWords)
	if !f.key && m.oneIn(3) {
		lossy = m.oneIn(4)
		oneOf(m.dice, m.retype, m.reshape)(f)
		m.recastAll(&before, f, lossy)
	}
	m.say("rename %s -> %s%s", m.was(f), now(f), ifLossy(lossy))
	return true
}

// swapNames exchanges two names, or hands one on to a field whose own goes.
func swapNames(m *migration) bool {
	f := m.takeField(func(f *field) bool { return !f.key })
	if f == nil {
		return false
	}
	g := m.takeField(func(g *field) bool { return !g.key && g.owner == f.owner && g.group == f.group })
	if g == nil {
		return false
	}
	if f.name, g.name = g.name, f.name; m.oneIn(3) {
		g.name = m.new.name(m.dice, fieldWords)
	}
	m.say("rename %s -> %s", m.was(f), now(f))
	m.say("rename %s -> %s", m.was(g), now(g))
	return true
}

func renameStorage(m *migration) bool {
	if c := pick(m.dice, m.new.classes); m.oneIn(2) {
		c.table = strings.ToLower(m.new.name(m.dice, classWords))
		return true
	}
	f := m.takeField(func(f *field) bool { return f.plain() && !f.hidden && f.group == "" })
	if f != nil {
		f.column = strings.ToLower(m.new.name(m.dice, fieldWords))
	}
	return f != nil
}

// regroup takes a field into a value object, or out of one.
func regroup(m *migration) bool {
	f := m.takeField(func(f *field) bool { return !f.key && f.target == 0 && f.column == "" })
	if f == nil {
		return false
	}
	if f.group != "" && m.oneIn(2) {
		f.group, f.json = "", false
	} else {
		m.new.drawGroup(m.dice, f)
	}
	m.say("rename %s -> %s", m.was(f), now(f))
	return true
}

// alterGroup renames a value object, or changes it from columns to JSON or back.
func alterGroup(m *migration) bool {
	f := pick(m.dice, where(m.new.fields, func(f *field) bool { return f.group != "" && m.movable(f) }))
	if f == nil {
		return false
	}
	before, renamed := f.group, m.oneIn(2)
	after, json := before, f.json != (!renamed || m.oneIn(3))
	if renamed {
		after = m.new.name(m.dice, []string{"Sum", "More"})
		m.say("rename %s.%s -> %s.%s", m.wasClass(m.new.class(f.owner)), word(before), nowClass(m.new.class(f.owner)), word(after))
	}
	inGroup := func(g *field) bool { return g.group == before }
	members := where(m.new.declared(f.owner), inGroup)
	for _, g := range members {
		if !m.free(g) {
			return false
		}
		m.take(g)
		g.group, g.json = after, json
	}
	return len(members) == len(where(m.old.declared(f.owner), inGroup))
}

func removeField(m *migration) bool {
	f := m.takeField(func(f *field) bool { return m.movable(f) })
	if f != nil {
		m.remove(oneOf(m.dice, "drop", "discard", "archive"), f)
	}
	return f != nil
}

func (m *migration) remove(verb string, f *field) {
	if f.json && verb == "archive" { // only a whole document can be
		verb = "discard"
	}
	for _, o := range m.new.instances(f.owner) {
		if o.values[f.id] != nil && verb != "archive" {
			m.lose(f, holdsData, verb == "discard")
		}
	}
	m.blurred[f.id] = m.blurred[f.id] || verb == "discard"
	m.new.removeField(f)
	m.say(verb+" %s", m.was(f))
}

// convert replaces one or two fields with one or two others.
func convert(m *migration) bool {
	f := m.takeField(func(f *field) bool { return m.movable(f) && f.plain() })
	if f == nil {
		return false
	}
	if f.kind == bigint && m.oneIn(2) {
		return m.convertAndBack(f)
	}
	sources := []*field{f}
	if m.oneIn(3) {
		if g := m.takeField(func(g *field) bool { return m.movable(g) && g.plain() && g.owner == f.owner }); g != nil {
			sources = append(sources, g)
		}
	}
	var targets, using []name
	for i := range 1 + m.below(2) {
		g := m.new.addField(field{owner: f.owner, name: m.new.name(m.dice, fieldWords), kind: oneOf(m.dice, text, bigint), required: m.oneIn(3)})
		if i == 0 && m.oneIn(3) {
			g.name, g.group = f.name, f.group
		}
		e := m.drawExpression(g, each(sources, func(s *field) *field { return m.old.field(s.id) }))
		for _, o := range m.new.instances(f.owner) {
			o.put(g, e.eval(m.old.object(o.id)))
		}
		targets, using = append(targets, now(g)), append(using, e.name())
	}
	for _, s := range sources {
		m.blurred[s.id] = true
		m.new.removeField(s)
	}
	m.say("convert %s -> %s using %s", list(each(sources, m.was)), list(targets), list(using))
	return true
}

func (m *migration) convertAndBack(f *field) bool {
	e := over(m.old.field(f.id), "%s + 10", func(a atom) atom { return number(a.int() + 10) })
	if f.index = !f.index; m.oneIn(2) {
		f.name = m.new.name(m.dice, fieldWords)
	}
	for _, o := range m.new.instances(f.owner) {
		o.put(f, e.eval(o))
	}
	m.say("convert %s -> %s using %s back %s", m.was(f), now(f), e.name(), over(f, "%s - 10", nil).name())
	return true
}

// changeKey gives a key other values or another type. References hold objects, so they follow.
func changeKey(m *migration) bool {
	f := m.takeField(func(f *field) bool { return f.key && !f.hidden && f.kind != labelled && m.idle(f.owner) })
	if f == nil {
		return false
	}
	m.mark(m.reshaped, f.owner)
	before := *f
	if m.oneIn(2) {
		f.kind = pick(m.dice, where(casts[f.kind], func(k kind) bool { return k == text || k == bigint || k == integer }))
		m.recastAll(&before, f, false)
		m.maySay(false, "alter %s", now(f))
		return true
	}
	e := over(f, "'k' || %s", func(a atom) atom { return "k" + a })
	if f.kind = text; before.kind == bigint && m.oneIn(2) {
		e, f.kind = over(f, "9 - %s", func(a atom) atom { return number(9 - a.int()) }), bigint
	}
	if f.kind == before.kind {
		f.name = m.new.name(m.dice, fieldWords)
	}
	for _, o := range m.new.instances(f.owner) {
		o.put(f, e.eval(o))
	}
	m.say("convert %s -> %s using %s", m.was(f), now(f), e.name())
	return true
}
