package chains

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/statement"
)

// recast gives a value of from the type and cardinality of to.
func (m *migration) recast(v value, from, to *field, lossy bool) value {
	if v == nil {
		return nil
	}
	if len(v) == 0 && to.shape != array {
		m.blurred[from.id] = true
		return nil
	}
	if len(v) > 1 && to.shape == one {
		m.refuse(tooMany)
		return v[:1]
	}
	result := value{}
	for _, a := range v {
		cast, fit := m.new.cast(a, from.kind, to)
		switch fit {
		case impossible:
			m.refuse(unfit)
		case inexact:
			m.lose(from, rounds, lossy)
		}
		result = append(result, cast)
	}
	return result
}

// agreed returns the value that several have in common. NULL agrees with any.
func agreed(values []value) (common value, ok bool) {
	for _, v := range values {
		if v != nil && common != nil && !v.equal(common) {
			return common, false
		}
		if v != nil {
			common = v
		}
	}
	return common, true
}

// mapping relates old objects, of a source class and a destination class.
type mapping struct {
	clause  string
	relates func(src, dst *object) bool
}

func (p mapping) name() name { return word(when(p.clause != "", " ") + p.clause) }

// drawMapping prefers a path of associations, if one may be used and there is one.
func (m *migration) drawMapping(src, dst classID, paths bool) mapping {
	if via := m.paths(src, dst); paths && len(via) > 0 && !m.oneIn(6) {
		return pick(m.dice, via)
	}
	var equations []mapping
	for _, f := range m.old.visible(src) {
		for _, g := range m.old.visible(dst) {
			if f.plain() && g.plain() && f.like(g) && f.kind != document {
				equations = append(equations, mapping{"on " + statement.Quote("src."+f.sqlName()+" = dst."+g.sqlName()), func(s, d *object) bool {
					return s.values[f.id] != nil && s.values[f.id].equal(d.values[g.id])
				}})
			}
		}
	}
	if len(equations) > 0 && m.oneIn(2) {
		return pick(m.dice, equations)
	}
	return m.drawQuery(src, dst)
}

// drawQuery lists pairs of keys, mostly one to one. Some come twice.
func (m *migration) drawQuery(src, dst classID) mapping {
	var rows []string
	pairs := map[[2]atom]bool{}
	targets, start := m.old.instances(dst), m.below(8)
	for i, s := range m.old.instances(src) {
		for j := range oneOf(m.dice, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 2) * min(1, len(targets)) {
			d := targets[(start+i+j*m.below(2))%len(targets)]
			pairs[[2]atom{s.id, d.id}] = true
			rows = append(rows, "("+m.keyLiterals(s, src)+", "+m.keyLiterals(d, dst)+")")
		}
	}
	clause := "query " + statement.Quote("SELECT * FROM (VALUES "+strings.Join(rows, ", ")+") AS pairs")
	if len(rows) == 0 {
		clause = `on "false"`
	}
	return mapping{clause, func(s, d *object) bool { return pairs[[2]atom{s.id, d.id}] }}
}

func (m *migration) keyLiterals(o *object, c classID) string {
	return strings.Join(each(m.old.key(c), func(f *field) string {
		if f.kind == labelled {
			return o.values[f.id][0].sql() + "::" + strings.ToLower(m.old.enum(f.enum).name)
		}
		return o.values[f.id][0].sql() + "::" + string(f.kind)
	}), ", ")
}

// paths returns the ways over one or two associations. One that fits both ways starts at the destination.
func (m *migration) paths(src, dst classID) (found []mapping) {
	w := m.old
	if src != dst && w.root(src) == w.root(dst) {
		return nil
	}
	try := func(from, to classID, backwards bool) {
		for _, path := range w.walks(from, to) {
			clause := "via " + w.class(from).name + "." + strings.Join(each(path, (*field).path), ".")
			if len(path) == 1 && path[0].inverse != "" && path[0].owner == from && src != dst {
				clause = oneOf(m.dice, clause, "via "+w.class(to).name+"."+path[0].inverse)
			}
			found = append(found, mapping{clause, func(s, d *object) bool {
				if backwards {
					s, d = d, s
				}
				return w.leads(s, path, d)
			}})
		}
	}
	if try(dst, src, true); src != dst {
		try(src, dst, false)
	}
	return found
}

func (w *world) walks(from, to classID) (walks [][]*field) {
	for _, f := range where(w.visible(from), func(f *field) bool { return f.target != 0 }) {
		if f.target == to {
			walks = append(walks, []*field{f})
		}
		for _, g := range where(w.visible(f.target), func(g *field) bool { return g.target == to }) {
			walks = append(walks, []*field{f, g})
		}
	}
	return walks
}

func (w *world) leads(from *object, path []*field, to *object) bool {
	if len(path) == 0 {
		return from.id == to.id
	}
	return slices.ContainsFunc(from.values[path[0].id], func(a atom) bool { return w.leads(w.object(a), path[1:], to) })
}

// partners returns the old instances of src that p relates to dst.
func (m *migration) partners(p mapping, src classID, dst *object) []*object {
	return where(m.old.instances(src), func(s *object) bool { return p.relates(s, m.old.object(dst.id)) })
}

// expression is SQL over the old columns, and its meaning on an old object.
type expression struct {
	sql  string
	eval func(*object) value
}

func (e expression) name() name { return word(statement.Quote(e.sql)) }

// over applies a function to f, giving NULL for NULL.
func over(f *field, format string, apply func(atom) atom) expression {
	return expression{fmt.Sprintf(format, f.sqlName()), func(o *object) value { return each(o.values[f.id], apply) }}
}

// drawExpression gives values for target, from a literal or from one of sources.
func (m *migration) drawExpression(target *field, sources []*field) expression {
	m.fixed[target.enum] = true
	literal := pick(m.dice, m.new.samples(target))
	choices := []expression{{literal.sql(), func(*object) value { return value{literal} }}}
	for _, f := range where(sources, (*field).plain) {
		switch {
		case f.kind == text && target.kind == text:
			choices = append(choices, over(f, "%s || '!'", func(a atom) atom { return a + "!" }))
		case f.kind == text && target.kind == bigint:
			choices = append(choices, over(f, "length(%s)", func(a atom) atom { return number(int64(len([]rune(a)))) }))
		case f.kind == bigint && target.kind == bigint:
			choices = append(choices, over(f, "%s / 2", func(a atom) atom { return number(a.int() / 2) }))
		case f.kind == bigint && target.kind == text:
			choices = append(choices, over(f, "'n' || %s", func(a atom) atom { return "n" + a }))
		case f.like(target) && f.kind != labelled:
			choices = append(choices, over(f, "%s", func(a atom) atom { return a }))
		}
	}
	return pick(m.dice, choices)
}
