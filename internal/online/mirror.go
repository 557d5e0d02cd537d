package online

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// Mirror joins new columns to old ones of the same row.
type Mirror struct {
	Statement string
	Table     *Table
	// Forward fills the new columns. A flow into an old column fills only its NULLs.
	Forward []*Flow
	// Back fills the old columns when the new ones are written.
	Back []*Flow
	// Undo gives, for an old column that is filled in place, the part of it that the old model has a place for.
	Undo *Flow
}

func (m *Mirror) build(s *Sync) {
	s.define(m.Statement, slices.Concat(m.Forward, m.Back))
	r := s.on(m.Table)
	r.fills(targets(m.Forward)...)
	switch f := m.Forward[0]; {
	case len(m.Back) > 0:
		m.bothWays(s, r)
	case !f.To.New:
		r.stale()
		r.toOld = append(r.toOld, about(m.Statement, when(f.To.in(newRow)+" IS NULL", f.To.set(f.raw(newRow))))...)
	default:
		m.oneWay(s, r, f)
	}
	m.check(s, r)
}

func (m *Mirror) bothWays(s *Sync, r *routine) {
	wrote, news := s.name("wrote"), targets(m.Forward)
	r.declare(wrote + " boolean;")
	// Only the new version can leave out what the old one requires.
	omissible := !slices.ContainsFunc(news, func(c *Column) bool { return c.Required && c.Default == "" })
	inserted := or(some(news, func(c *Column) string { return s.given(m.Table, c) }),
		some(m.Back, func(f *Flow) string { return provided(omissible && f.To.Required, f.To.in(newRow)+" IS NULL") }))
	var rest, back, forward code
	for _, f := range m.Forward {
		rest = append(rest, when(provided(len(news) > 1, and(r.stale(), f.To.unchanged())), f.To.set(f.raw(oldRow)))...)
		forward = append(forward, f.To.set(f.raw(newRow))...)
	}
	for _, f := range m.Back {
		back = append(back, f.To.set(f.value(newRow))...)
	}
	r.toOld = append(r.toOld, about(m.Statement,
		code{wrote + " := " + pick(inserting, inserted, some(news, (*Column).changed)) + ";"}, when(wrote, rest, back))...)
	r.toNew = append(r.toNew, about(m.Statement, when(and(not(wrote), or(inserting, r.stale(), some(m.Forward, (*Flow).changed))), forward))...)
}

func (m *Mirror) oneWay(s *Sync, r *routine, f *Flow) {
	due := or(inserting, r.stale(), f.changed())
	if !f.bound() {
		due = or(and(inserting, not(s.given(m.Table, f.To))), and(updating, f.To.unchanged(), or(r.stale(), f.follows(oldRow))))
	}
	r.toNew = append(r.toNew, about(m.Statement, when(due, f.To.set(f.raw(newRow))))...)
}

func (m *Mirror) check(s *Sync, r *routine) {
	t, row := m.Table, m.Table.ident()
	agrees := func(f *Flow) string { return f.agrees(row, row) }
	forward, back := every(m.Forward, agrees), provided(len(m.Back) > 0, every(m.Back, agrees))
	unset := func(f *Flow) string { return and(f.To.in(row)+" IS NULL", f.fails(row)) }
	s.agreement(failures(m.Statement, t.find(and(some(m.Forward, unset), not(back))), t))
	f := m.Forward[0]
	if f.bound() && f.To.New {
		s.agreement(disagreement(m.Statement, t.find(and(not(forward), not(back))), t))
	}
	what := "values in " + t.Name + "." + tuple(names(targets(m.Forward))) + " that the old schema cannot hold"
	switch {
	case len(m.Back) > 0:
		s.loss(m.Statement, t.find(and(r.processed(row), not(forward), some(m.Back, func(f *Flow) string { return f.loses(row) }))), what)
	case m.Undo != nil:
		s.define(m.Statement, []*Flow{m.Undo})
		s.loss(m.Statement, t.find(and(f.To.holds(row), not(agrees(m.Undo)), not(f.To.is(row, f.without(f.To, row))))), what)
		s.restores = append(s.restores, "UPDATE "+row+" SET "+f.To.assignment(m.Undo.raw(row))+where(not(agrees(m.Undo))))
	case f.To.New && !f.bound():
		s.loss(m.Statement, t.find(and(f.To.holds(row), not(forward))), what)
	}
}

// loses says whether a flow back may have lost something of a row whose value does not come forward again.
// The author's expression is taken at its word unless it gives nothing.
func (f *Flow) loses(row string) string {
	switch {
	case f.Authored:
		return f.raw(row) + " IS NULL"
	case f.SQL == "" && f.To.Blank == "":
		return never
	}
	return always
}

// without returns the value that a row would get if one of its columns were NULL.
func (f *Flow) without(c *Column, row string) string {
	if f.function == "" {
		return f.raw(row)
	}
	return sqltext.Ident(f.function) + "(" + commas(each(f.Inputs, func(in Input) string { return pick(provided(in.Column == c, always), "NULL", in.in(row)) })) + ")"
}
