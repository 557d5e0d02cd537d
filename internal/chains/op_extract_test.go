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
	for _, o := range w.instances(owner) {
		values := each(fields, func(f *field) value { return o.values[f.id] })
		if !ref.required && !slices.ContainsFunc(values, func(v value) bool { return v != nil }) {
			continue
		}
		row := x.row(o, owner, values)
		for i, g := range x.targets {
			row.put(g, values[i])
		}
		o.put(ref, value{row.id})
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

func inline(m *migration) bool {
	ref := m.takeField(func(f *field) bool {
		return f.target != 0 && f.shape == one && f.target != f.owner && m.movable(f) && m.idle(f.target) &&
			m.new.alone(f.target) && m.new.numbered(f.target) && len(m.old.referrers(f.target)) == 1
	})
	if ref == nil {
		return false
	}
	part, lossy := m.new.class(ref.target), m.oneIn(3)
	p := mapping{"via " + m.was(ref)(nil), func(s, d *object) bool { return slices.Contains(d.values[ref.id], s.id) }}
	fields := m.new.declared(part.id)
	for _, f := range fields {
		g := m.twin(f, ref.owner)
		g.required, g.unique = f.required && (ref.required || m.oneIn(4)), f.unique && m.oneIn(2)
		if g.group, g.json = f.group, f.json; !m.movable(f) || m.namesake(g) {
			return false
		}
		m.carry(f, g, p, lossy)
		m.checkArrival(f, g, p, lossy)
	}
	m.rekeyed[part.id] = true
	for _, o := range m.new.instances(part.id) {
		holders := where(m.old.instances(ref.owner), func(d *object) bool { return p.relates(o, d) })
		if len(holders) == 0 && !lossy {
			m.refuse(unreached)
		}
		m.vague = m.vague || len(holders) != 1 || !slices.ContainsFunc(fields, func(f *field) bool { return o.values[f.id] != nil })
	}
	m.say("inline %s -> %s%s%s", m.wasClass(part), nowClass(m.new.class(ref.owner)), p.name(), ifLossy(lossy))
	m.new.removeField(ref)
	m.new.removeClass(part.id)
	return len(fields) > 0 && m.firstTime("name", int(part.id))
}
