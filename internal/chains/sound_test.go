package chains

import "slices"

// refusal is why a migration must stop on these objects.
type refusal string

const (
	holdsData    refusal = "what is dropped holds data"
	unreached    refusal = "a removed value reaches no target"
	conflict     refusal = "a target would get two values"
	missing      refusal = "a required field gets no value"
	repeated     refusal = "a unique value repeats"
	rounds       refusal = "a cast rounds or truncates"
	unfit        refusal = "a value does not fit its new type"
	tooMany      refusal = "a list with several elements becomes one value"
	stranded     refusal = "a reference cannot follow"
	unchecked    refusal = "a check fails"
	misplaced    refusal = "an object breaks a set of classes"
	partnerless  refusal = "an attached row has not exactly one partner"
	keysCollide  refusal = "keys collide that cannot be renumbered"
	noOtherParty refusal = "a required inverse end is empty"
)

// violation returns an invariant that the objects break, if any.
func (w *world) violation() refusal {
	for _, f := range w.fields {
		if r := w.fieldViolation(f); r != "" {
			return r
		}
	}
	for _, c := range w.classes {
		keys := map[string]bool{}
		for _, o := range w.instances(c.id) {
			if !w.placed(o, c) {
				return misplaced
			}
			if key := w.keyOf(o, c.id); !o.fresh {
				if keys[key] {
					return keysCollide
				}
				keys[key] = true
			}
		}
	}
	return ""
}

func (w *world) fieldViolation(f *field) refusal {
	seen := map[atom]bool{}
	for _, o := range w.instances(f.owner) {
		v := o.values[f.id]
		if v == nil && f.required && !f.key && !f.json {
			return missing
		}
		for _, a := range v {
			switch {
			case f.unique && seen[a]:
				return repeated
			case f.positive && a.int() < 0:
				return unchecked
			case f.target != 0 && !slices.Contains(w.samples(f), a):
				return stranded
			}
			seen[a] = true
		}
	}
	if f.needed && len(seen) < len(w.instances(f.target)) {
		return noOtherParty
	}
	return ""
}

// placed reports whether o is in as many of c's children as c's sets allow.
func (w *world) placed(o *object, c *class) bool {
	in := where(w.children(c.id), func(x *class) bool { return o.classes[x.id] })
	named := len(where(in, func(x *class) bool { return x.set != "" }))
	unnamed := len(where(in, (*class).plainChild))
	if unnamed > 1 || named > 1 && !c.overlapping || named == 0 && c.complete {
		return false
	}
	return !c.abstract || len(in) > 0
}

func (c *class) plainChild() bool { return !c.role && c.set == "" }

// apart reports whether no object can be both an a and a b, two classes of one hierarchy.
func (w *world) apart(a, b classID) bool {
	for _, x := range w.above(a) {
		for _, y := range w.above(b) {
			if x != y && len(x.parents) == 1 && slices.Equal(x.parents, y.parents) && !x.role && !y.role &&
				x.set == y.set && (x.set == "" || !w.class(x.parents[0]).overlapping) {
				return true
			}
		}
	}
	return false
}

// wellFormed reports whether the model is one that users may write. Refactorings
// are drawn without looking far ahead, and are put back if it is not.
func (w *world) wellFormed() bool {
	return !slices.ContainsFunc(w.classes, func(c *class) bool { return !w.storable(c) }) &&
		!slices.ContainsFunc(w.fields, func(f *field) bool { return !f.declarable() || w.clashes(f) })
}

func (w *world) storable(c *class) bool {
	children, s := w.children(c.id), w.root(c.id).strategy
	if c.abstract && len(children) == 0 || len(c.parents) > 1 && !w.apartless(c) {
		return false
	}
	if (c.declares != "") != slices.ContainsFunc(children, func(x *class) bool { return x.set != "" }) {
		return false
	}
	topmost := !slices.ContainsFunc(w.above(c.id), func(x *class) bool { return !x.abstract })
	flattened := s == "leaf" || s == "concrete" && c.abstract || s == "kind" && topmost
	for i, x := range children {
		if x.set != "" && x.set != c.declares {
			return false
		}
		for _, y := range children[:i] {
			if flattened && !w.apart(x.id, y.id) {
				return false
			}
		}
	}
	return true
}

// apartless reports whether the two parents of c are roles of one class.
func (w *world) apartless(c *class) bool {
	a, b := w.class(c.parents[0]), w.class(c.parents[1])
	return a.role && b.role && slices.Equal(a.parents, b.parents) && c.set == ""
}

func (f *field) declarable() bool {
	constrained := f.unique || f.index || f.positive || f.initial != nil
	switch {
	case f.target != 0:
		return f.group == "" && f.shape != array && (f.shape == one || !f.unique && !f.index && !f.owned && !f.cascade) &&
			(f.inverse != "" || !f.needed && !f.owned)
	case f.json:
		return !constrained && (f.shape == one || f.shape == array && !f.required) && slices.Contains([]kind{text, bigint, integer, boolean, labelled}, f.kind)
	case f.shape != one:
		return !constrained && f.group == "" && f.kind != binary && f.kind != document && f.kind != short && f.kind != uuid
	}
	return (!f.positive || f.kind == bigint || f.kind == integer) && (f.kind != document || !constrained) && (!f.unique || f.initial == nil)
}

// clashes reports whether another field has a name of f's and cannot be its twin.
func (w *world) clashes(f *field) bool {
	return slices.ContainsFunc(w.fields, func(g *field) bool {
		switch {
		case f == g:
			return false
		case f.inverse != "" && f.inverse == g.inverse:
			return true
		case w.root(f.owner) != w.root(g.owner):
			return false
		case f.group != "" && f.group == g.group && (f.owner != g.owner || f.json != g.json):
			return true
		}
		twins := f.like(g) && f.name == g.name && f.owned == g.owned && f.cascade == g.cascade && f.columnName() == g.columnName() && w.apart(f.owner, g.owner)
		return (f.path() == g.path() || f.columnName() == g.columnName()) && !twins
	})
}
