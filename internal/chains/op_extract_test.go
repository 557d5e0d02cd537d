package chains

import (
	"fmt"
	"slices"
)

func (m *migration) newStruct() (*class, *field) {
	c := m.new.addClass(class{name: m.new.name(m.dice, classWords), strategy: "single"})
	return c, m.new.addField(field{owner: c.id, name: "ID", key: true, required: true, kind: bigint})
}

// numbered reports whether the database can make up keys for c.
func (w *world) numbered(c classID) bool {
	key := w.key(c)
	return len(key) == 1 && (key[0].kind == bigint || key[0].kind == integer)
}

// extraction is a new struct that is being filled.
type extraction struct {
	*migration
	class    *class
	key      *field
	targets  []*field
	distinct bool
	backward bool               // the new struct refers to its source
	rows     map[string]*object // by their values if distinct, and else by their keys
}

func extract(m *migration) bool {
	f := pick(m.dice, where(m.new.fields, m.movable))
	if f == nil {
		return false
	}
	x := extraction{migration: m, distinct: m.oneIn(3), rows: map[string]*object{}}
	x.class, x.key = m.newStruct()
	sources := [][]*field{some(m.dice, where(m.new.declared(f.owner), m.movable))}
	if twins := m.twinsElsewhere(sources[0]); twins != nil && m.oneIn(2) {
		sources = append(sources, twins)
	}
	said := x.distinct
	for _, s := range sources[0] {
		g := m.twin(s, x.class.id)
		g.unique = len(sources[0]) == 1 && g.shape == one && g.kind != document && g.initial == nil && m.oneIn(4)
		x.targets, x.distinct = append(x.targets, g), x.distinct || g.unique && (!s.unique || len(sources) > 1)
	}
	x.backward = !x.distinct && len(sources) == 1 && m.oneIn(3) && !slices.ContainsFunc(x.targets, func(g *field) bool { return g.target != 0 })
	for _, fields := range sources {
		x.from(fields)
	}
	m.say("extract %s -> %s%s", list(each(slices.Concat(sources...), m.was)), list(each(x.targets, now)), word(when(said, " distinct")))
	// Whether equal documents that are spelt differently, or equal sets, are one value is left open.
	return !x.distinct || !slices.ContainsFunc(x.targets, func(g *field) bool { return g.shape == table })
}

// twinsElsewhere returns fields like these in one other class, or nil.
func (m *migration) twinsElsewhere(fields []*field) []*field {
	for _, c := range m.new.classes {
		twins := where(each(fields, func(f *field) *field {
			return first(m.new.declared(c.id), func(g *field) bool { return g != f && g.path() == f.path() && g.like(f) && m.movable(g) })
		}), func(g *field) bool { return g != nil })
		if len(twins) == len(fields) {
			return twins
		}
	}
	return nil
}

func (x *extraction) from(fields []*field) {
	w, owner := x.new, fields[0].owner
	x.take(fields...)
	ref := w.addField(field{owner: owner, target: x.class.id, name: w.name(x.dice, fieldWords), required: x.oneIn(2)})
	demanded := ref.required
	if x.backward {
		ref.owner, ref.target, ref.required, ref.unique = x.class.id, owner, true, true
		ref.inverse, ref.needed = when(demanded, w.name(x.dice, fieldWords)), demanded
	}
	for _, o := range w.instances(owner) {
		values := each(fields, func(f *field) value { return o.values[f.id] })
		if !demanded && !slices.ContainsFunc(values, func(v value) bool { return v != nil }) {
			continue
		}
		row := x.row(o, owner, values)
		for i, g := range x.targets {
			row.put(g, values[i])
		}
		if x.backward {
			row.put(ref, value{o.id})
		} else {
			o.put(ref, value{row.id})
		}
	}
	for _, f := range fields {
		w.removeField(f)
	}
}

func (x *extraction) row(source *object, owner classID, values []value) *object {
	identity := x.new.keyOf(source, owner)
	if x.distinct {
		identity = fmt.Sprintf("%#v", values)
		if row := x.rows[identity]; row != nil {
			return row
		}
	}
	row := x.new.addObject(x.class.id)
	row.fresh = x.distinct || !x.new.numbered(owner) || x.rows[identity] != nil
	row.put(x.key, source.values[x.new.key(owner)[0].id])
	x.rows[identity] = row
	return row
}

// inlinable reports whether part can end in the class at the other end of ref.
func (m *migration) inlinable(part classID, ref *field) bool {
	return ref.owner != ref.target && m.idle(part) && m.new.alone(part) && m.new.numbered(part) &&
		!slices.ContainsFunc(m.old.referrers(part), func(f *field) bool { return f.id != ref.id })
}

func inline(m *migration) bool {
	ref := pick(m.dice, where(m.new.fields, func(f *field) bool {
		return f.target != 0 && f.shape == one && m.movable(f) && (m.inlinable(f.target, f) || m.inlinable(f.owner, f))
	}))
	if ref == nil {
		return false
	}
	part, whole, lossy := m.new.class(ref.target), ref.owner, m.oneIn(3)
	p := mapping{"via " + m.was(ref)(nil), func(s, d *object) bool {
		return slices.Contains(d.values[ref.id], s.id) || slices.Contains(s.values[ref.id], d.id)
	}}
	if !m.inlinable(part.id, ref) {
		part, whole = m.new.class(ref.owner), ref.target
	}
	m.take(ref)
	m.new.removeField(ref)
	fields := m.new.declared(part.id)
	for _, f := range fields {
		g := m.twin(f, whole)
		g.required, g.unique = f.required && (ref.required || m.oneIn(4)), f.unique && m.oneIn(2)
		if g.group, g.json = f.group, f.json; !m.movable(f) || m.namesake(g) {
			return false
		}
		m.carry(f, g, p, lossy)
	}
	for _, f := range fields {
		m.oneWay = m.oneWay || f.target != 0 && f.shape == table && !ref.unique
		if f.json {
			m.checkDocuments(f, whole, p)
		}
	}
	m.absorb(part, whole, p, lossy)
	m.say("inline %s -> %s%s%s", m.wasClass(part), nowClass(m.new.class(whole)), p.name(), ifLossy(lossy))
	return len(fields) > 0 && m.firstTime("name", int(part.id))
}

// checkDocuments treats the JSON column that f is a member of as one required value.
func (m *migration) checkDocuments(f *field, whole classID, p mapping) {
	for _, o := range m.old.instances(whole) {
		sources := m.partners(p, f.owner, o)
		if len(sources) == 0 {
			m.refuse(missing)
		} else if slices.ContainsFunc(sources, func(s *object) bool { return !s.values[f.id].equal(sources[0].values[f.id]) }) {
			m.refuse(conflict)
		}
	}
}

// absorb removes an inlined class. Down can make its objects again if they were one to one and held something.
func (m *migration) absorb(part *class, whole classID, p mapping, lossy bool) {
	m.rekeyed[part.id] = true
	for _, o := range m.old.instances(part.id) {
		holders := where(m.old.instances(whole), func(d *object) bool { return p.relates(o, d) })
		if len(holders) == 0 && !lossy {
			m.refuse(unreached)
		}
		m.vague = m.vague || len(holders) != 1 || len(m.partners(p, part.id, holders[0])) != 1 ||
			!slices.ContainsFunc(m.new.declared(part.id), func(f *field) bool { return o.values[f.id] != nil })
	}
	m.new.removeClass(part.id)
}
