package user

import "strings"

// evaluate counts a step. Once the expansion has stopped, everything is nothing.
func (f *frame) evaluate(e expression) value {
	if !f.spend(e.position(), 1) {
		return nothing{}
	}
	return e.evaluate(f)
}

func (e *literal) evaluate(*frame) value    { return e.value }
func (e *grouped) evaluate(f *frame) value  { return f.evaluate(e.inner) }
func (e *negation) evaluate(f *frame) value { return truth(!holds(f.evaluate(e.operand))) }
func (e *listing) evaluate(f *frame) value  { return listOf(e.elements, f.evaluate) }

func (e *variable) evaluate(f *frame) value {
	v, bound := f.variables[e.name]
	if !bound {
		f.stop(errUnbound)
		return nothing{}
	}
	return v
}

func (e *conditional) evaluate(f *frame) value {
	if holds(f.evaluate(e.condition)) {
		return f.evaluate(e.then)
	}
	return f.evaluate(e.otherwise)
}

func (e *selection) evaluate(f *frame) value {
	of := f.evaluate(e.of)
	if of.kind() == nothingKind {
		return of
	}
	v := attributes[e.attribute](reading{f, e.pos}, of)
	if v == nil {
		f.fail(e.pos, "%s has no attribute %s", describe(of), e.attribute)
		return nothing{}
	}
	if l, ok := v.(list); ok {
		f.spend(e.pos, len(l))
	}
	return v
}

func (e *pick) evaluate(f *frame) value {
	elements, wanted := f.list(e.list), f.evaluate(e.name)
	if !wordlike(wanted) && wanted.kind() != nothingKind {
		f.fail(e.pos, "a list is searched by name, and this is %s", describe(wanted))
	}
	for _, element := range elements {
		if n := nameOf(reading{f, e.pos}, element); n != nil && wordlike(wanted) && n.String() == wanted.String() {
			return element
		}
	}
	return nothing{}
}

// list evaluates what must be a list. Nothing counts as an empty one.
func (f *frame) list(e expression) list {
	v := f.evaluate(e)
	l, ok := v.(list)
	if !ok && v.kind() != nothingKind {
		f.fail(e.position(), "%s is %s, and a list is needed here", e, describe(v))
	}
	f.spend(e.position(), len(l))
	return l
}

func (e *binary) evaluate(f *frame) value {
	left := f.evaluate(e.left)
	switch e.operator {
	case orOperator, andOperator:
		if holds(left) == (e.operator == orOperator) {
			return left
		}
		return f.evaluate(e.right)
	case inOperator:
		return truth(e.contains(f, f.evaluate(e.right), left))
	}
	return truth(e.same(f, left, f.evaluate(e.right)) == (e.operator == equalOperator))
}

// same compares the things of the two models by their names.
func (e *binary) same(f *frame, a, b value) bool {
	switch {
	case a.kind() == nothingKind || b.kind() == nothingKind:
		return a.kind() == b.kind()
	case a.kind() == listKind || a.kind() != b.kind() && !(wordlike(a) && wordlike(b)):
		f.fail(e.pos, "%s cannot be compared with %s", describe(a), describe(b))
	}
	return f.spend(e.pos, 1+len(a.String())/bytesPerStep) && a.String() == b.String()
}

func (e *binary) contains(f *frame, whole, part value) bool {
	elements, ok := whole.(list)
	switch {
	case whole.kind() == nothingKind:
	case wordlike(whole) && wordlike(part):
		return f.spend(e.pos, len(whole.String())/bytesPerStep) && strings.Contains(whole.String(), part.String())
	case !ok:
		f.fail(e.pos, "%s cannot hold %s", describe(whole), describe(part))
	}
	for _, element := range elements {
		if !f.spend(e.pos, 1) || e.same(f, part, element) {
			return true
		}
	}
	return false
}

func (e *comprehension) evaluate(f *frame) value {
	var elements list
	f.loop(e.loop, func() {
		if e.filter == nil || holds(f.evaluate(e.filter)) {
			elements = append(elements, f.evaluate(e.element))
		}
	})
	return elements
}

func (f *frame) loop(l loop, body func()) {
	lists := make([]list, len(l.lists))
	for i, e := range l.lists {
		if lists[i] = f.list(e); len(lists[i]) != len(lists[0]) {
			f.fail(l.pos, "%s has %d elements and %s has %d; they must be as many", l.lists[0], len(lists[0]), e, len(lists[i]))
		}
	}
	for i := 0; i < len(lists[0]) && f.err == nil; i++ {
		for k, name := range l.names {
			f.variables[name] = lists[k][i]
		}
		body()
	}
}

func (e *joining) evaluate(f *frame) value {
	w := f.writer(e.list)
	w.each(f.list(e.list), e.separator, w.sql)
	return fragment{sql: w.String()}
}

func (e *quoted) evaluate(f *frame) value {
	w := f.writer(e)
	for _, p := range e.pieces {
		switch w.source = p.hole; {
		case p.hole == nil:
			w.write(p.text)
		case e.sql:
			w.sql(f.evaluate(p.hole))
		default:
			w.prose(f.evaluate(p.hole))
		}
	}
	if e.sql {
		return fragment{sql: w.String()}
	}
	return text(w.String())
}
