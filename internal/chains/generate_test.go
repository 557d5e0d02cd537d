package chains

import (
	"slices"
	"strings"
)

// newWorld draws a model and objects that satisfy it.
func newWorld(d dice) *world {
	for {
		w := &world{names: map[string]bool{}}
		if d.oneIn(2) {
			w.drawEnum(d)
		}
		for range 1 + d.below(3) {
			root := w.drawRoot(d)
			if len(w.classes) < 4 && d.oneIn(2) {
				w.drawChildren(d, root)
			}
		}
		for _, c := range w.classes {
			for range d.below(3) + len(w.key(c.id)) - len(c.parents) {
				w.addField(w.drawField(d, c.id))
			}
		}
		w.drawTwins(d)
		if w.wellFormed() && w.populate(d) {
			return w
		}
	}
}

func (w *world) drawEnum(d dice) {
	e := &enum{id: enumID(w.next()), name: w.name(d, []string{"State", "Colour"})}
	for _, label := range labels[:2+d.below(4)] {
		e.constants = append(e.constants, constant{w.name(d, constantWords), label})
	}
	w.enums = append(w.enums, e)
}

var constantWords = strings.Fields("Red Green Blue Up Down Hot Cold")

func (w *world) drawRoot(d dice) *class {
	c := w.addClass(class{name: w.name(d, classWords), strategy: pick(d, strategies), views: d.oneIn(8)})
	key := field{owner: c.id, name: "ID", key: true, required: true, kind: bigint}
	switch d.below(12) {
	case 0:
		key.hidden = true
	case 1:
		key.kind = oneOf(d, integer, uuid)
	case 2:
		key.kind, key.name = text, oneOf(d, "ID", "Slug")
	case 3:
		w.addField(field{owner: c.id, name: "Realm", key: true, required: true, kind: text})
		key.name = "Number"
	case 4:
		if len(w.enums) > 0 {
			key.kind, key.enum, key.name = labelled, w.enums[0].id, "Slug"
		}
	}
	w.addField(key)
	return c
}

func (w *world) drawChildren(d dice, parent *class) {
	parent.abstract = d.oneIn(3)
	overlap := w.root(parent.id).strategy != "leaf" && d.oneIn(2)
	var children []*class
	for range 1 + d.below(3) {
		c := w.addClass(class{name: w.name(d, classWords), parents: []classID{parent.id}})
		if c.role = overlap && d.oneIn(2); !c.role && overlap && d.oneIn(2) {
			if parent.declares == "" {
				parent.declares, parent.complete, parent.overlapping = w.name(d, []string{"Phase", "Sort"}), d.oneIn(3), d.oneIn(3)
			}
			c.set = parent.declares
		}
		children = append(children, c)
	}
	if roles := where(children, func(c *class) bool { return c.role }); len(roles) > 1 && d.oneIn(2) {
		w.addClass(class{name: w.name(d, classWords), parents: []classID{roles[0].id, roles[1].id}, role: true})
	} else if len(w.classes) < 5 && d.oneIn(3) {
		w.drawChildren(d, pick(d, children))
	}
}

func (w *world) drawField(d dice, owner classID) field {
	for {
		f := field{owner: owner, name: w.name(d, fieldWords), required: d.oneIn(2), unique: d.oneIn(8), index: d.oneIn(12)}
		if d.oneIn(3) {
			w.drawAssociation(d, &f)
		} else {
			w.drawType(d, &f)
		}
		if f.declarable() {
			return f
		}
	}
}

func (w *world) drawAssociation(d dice, f *field) {
	f.target, f.shape, f.cascade = pick(d, w.classes).id, oneOf(d, one, one, one, table), d.oneIn(8)
	f.required = f.required && (f.shape == one || d.oneIn(3))
	if d.oneIn(4) {
		f.inverse, f.needed, f.owned = w.name(d, fieldWords), d.oneIn(6), d.oneIn(4) && !f.cascade
	}
}

func (w *world) drawType(d dice, f *field) {
	f.kind = oneOf(d, text, text, text, text, bigint, bigint, bigint, integer, short, float, boolean, instant, binary, document, uuid)
	if len(w.enums) > 0 && d.oneIn(4) {
		f.kind, f.enum = labelled, pick(d, w.enums).id
	}
	f.shape, f.positive = oneOf(d, one, one, one, one, one, one, array, table), d.oneIn(8)
	if d.oneIn(6) {
		f.initial = value{pick(d, w.samples(f))}
		f.positive = false
	}
	if d.oneIn(5) {
		w.drawGroup(d, f)
	}
}

// drawGroup puts f in one of its owner's value objects, or in a new one.
func (w *world) drawGroup(d dice, f *field) {
	if g := pick(d, where(w.declared(f.owner), func(g *field) bool { return g.group != "" && g.group != f.group })); g != nil {
		f.group, f.json = g.group, g.json
	} else {
		f.group, f.json = w.name(d, []string{"Total", "Extra", "Spot"}), d.oneIn(2)
	}
}

// drawTwins declares some fields a second time, in a sibling or an unrelated class.
func (w *world) drawTwins(d dice) {
	for _, f := range w.fields {
		c := pick(d, w.classes)
		if !f.key && f.group == "" && f.inverse == "" && d.oneIn(3) {
			twin := *f
			twin.owner, twin.required = c.id, f.required != d.oneIn(5)
			if added := w.addField(twin); w.clashes(added) {
				w.removeField(added)
			}
		}
	}
}

// populate draws objects, and gives up the constraints that they happen to break.
func (w *world) populate(d dice) bool {
	for _, c := range where(w.classes, func(c *class) bool { return len(c.parents) == 0 }) {
		keys := map[string]bool{}
		for range oneOf(d, 0, 1, 2, 3, 3, 4, 4) + len(w.below(c.id)) - 1 {
			o := w.addObject(c.id)
			for _, f := range w.key(c.id) {
				o.put(f, value{w.drawKey(d, f)})
			}
			if key := w.keyOf(o, c.id); w.classify(d, o, c) && !keys[key] {
				keys[key] = true
			} else {
				clear(o.classes)
			}
		}
	}
	w.sweep()
	for _, f := range where(w.fields, func(f *field) bool { return !f.key }) {
		w.drawValues(d, f)
		for _, constraint := range []*bool{&f.needed, &f.positive, &f.unique, &f.required} {
			*constraint = *constraint && w.fieldViolation(f) == ""
		}
	}
	return w.violation() == ""
}

func (w *world) drawKey(d dice, f *field) atom {
	switch f.kind {
	case labelled:
		return pick(d, w.samples(f))
	case text:
		return oneOf[atom](d, "a", "b", "1", "2", "", "ü'", "a,b")
	case uuid:
		return pick(d, kinds[uuid].samples)
	}
	return number(int64(1 + d.below(8)))
}

// classify puts o in some of the classes below c, and reports whether it found a lawful way.
func (w *world) classify(d dice, o *object, root *class) bool {
	for range 20 {
		o.classes = map[classID]bool{root.id: true}
		for _, c := range w.below(root.id)[1:] {
			if !slices.ContainsFunc(c.parents, func(p classID) bool { return !o.classes[p] }) && d.oneIn(2) {
				o.classes[c.id] = true
			}
		}
		if !slices.ContainsFunc(w.classes, func(c *class) bool { return o.classes[c.id] && !w.placed(o, c) }) {
			return true
		}
	}
	return false
}

// drawValues draws from few samples, so that values often agree, and often do not.
func (w *world) drawValues(d dice, f *field) {
	samples := w.samples(f)
	if f.target == 0 && !f.unique && !d.oneIn(3) {
		samples = []atom{pick(d, samples), pick(d, samples)}
	}
	nulls, inTurn, start := oneOf(d, 1, 2, 3, 3, 20, 20), f.unique || d.oneIn(3), d.below(8)
	for i, o := range w.instances(f.owner) {
		if len(samples) == 0 || !f.required && d.oneIn(nulls) {
			continue
		}
		v := value{pick(d, samples)}
		if inTurn {
			v[0] = samples[(start+i)%len(samples)]
		}
		if f.shape != one && !inTurn {
			v = append(v, pick(d, samples), pick(d, samples))[:d.below(4)]
		}
		if f.target != 0 {
			v = asSet(v)
		}
		o.put(f, v)
	}
}

func asSet(v value) value { return slices.Compact(slices.Sorted(slices.Values(v))) }
