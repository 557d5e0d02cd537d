package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// guardTargets checks that no new field gets two different values, and that every reference can follow its target.
func (p *planner) guardTargets() {
	for _, c := range p.l.New.Classes {
		for _, g := range c.Fields() {
			for _, origin := range p.origins[p.l.New.Hierarchy(c)] {
				values := p.values(origin, g)
				for _, v := range values {
					p.guardAgreement(origin, g, v)
					if g.Association != nil {
						p.guardFollowing(origin, g, v)
					}
				}
				if len(p.l.Values[g]) > 1 && origin.Host == nil && g.KeyIndex() < 0 && (g.Association == nil || !g.Many) {
					p.guardRivals(origin, g)
				}
			}
		}
	}
	for _, t := range p.new.Tables {
		for _, c := range t.Columns {
			p.guardSharing(t, c)
		}
	}
}

// guardSharing checks that an instance of two classes whose fields share a column has one value for both.
func (p *planner) guardSharing(t *orm.Table, c *orm.Column) {
	for i, g := range c.Fields {
		for _, other := range c.Fields[:i] {
			if p.l.New.Disjoint(g.Class, other.Class) {
				continue
			}
			for _, b := range p.rowsOf(t) {
				whole := b.wholeColumns(c)
				x, y := b.fieldValue(t, c, g, whole), b.fieldValue(t, c, other, whole)
				if x.sql == y.sql || x.isNull() || y.isNull() {
					continue
				}
				// NULL counts as a value here: it would turn into the other field's.
				differ := and(b.rows, b.isA(g.Class), b.isA(other.Class), condition(x.typed()+"::text IS DISTINCT FROM "+y.typed()+"::text"))
				p.guard(check{cause: p.blame(orm.Subject{Class: t.Class, Fields: c.Fields}), rows: b.offending(differ),
					problem: "rows with different values for " + other.String() + " and " + g.String() + ", which share a column",
					remedy:  "Make them agree, or give one of the fields a column of its own with a db tag."})
			}
		}
	}
}

// receivers opens the instances that v applies to, as a source of g.
func (p *planner) receivers(origin *lineage.Origin, g model.Field, v *lineage.Value) (source, condition) {
	s := source{instance{object: p.open(v.Class), origin: origin}, v, g}
	if g.KeyIndex() >= 0 {
		return s, or(mapped(origin.To.Roots, s.isA)...)
	}
	return s, s.isA(g.Class)
}

// guardAgreement checks that the several holders of one instance agree.
func (p *planner) guardAgreement(origin *lineage.Origin, g model.Field, v *lineage.Value) {
	if g.Association == nil && (v.Mapping == nil || v.Mapping.Functional(p.l.Old)) || g.Association != nil && (g.Many || p.single(v)) {
		return
	}
	s, receives := p.receivers(origin, g, v)
	if s.gathers() {
		return
	}
	holder := s.walk(v.Mapping)
	var value string
	if g.Association == nil {
		value = s.held(holder, p.fieldType(p.new, g), nil).typed()
	} else {
		target := holder.either(s.targetClass(), s.targetsOf(holder, nil))
		value, receives = target.label(), and(receives, target.present)
	}
	p.guard(check{cause: v.Cause, rows: differing(s.object, value, receives),
		problem: "rows of " + string(v.Class.Name) + " that would get different values for " + g.String(),
		remedy:  "Make their sources agree, or change the mapping."})
}

// guardRivals checks that the several values that apply to one instance agree.
func (p *planner) guardRivals(origin *lineage.Origin, g model.Field) {
	for _, b := range p.sources(origin, []*model.Class{g.Class}, func(in instance) condition { return in.isA(g.Class) }) {
		sources := slices.DeleteFunc(b.sourcesOf(g), func(s source) bool { return s.Fallback })
		for i, s := range sources {
			for _, rival := range sources[:i] {
				if s.origin == rival.origin && p.l.Old.Disjoint(s.Class, rival.Class) {
					continue
				}
				p.guard(check{cause: s.Cause, rows: b.offending(and(b.rows, condition(s.comparable()+" <> "+rival.comparable()))),
					problem: "rows of " + string(b.class.Name) + " that would get different values for " + g.String(),
					remedy:  "Make their sources agree."})
			}
		}
	}
}

// comparable returns the value as text, or NULL.
func (s source) comparable() string {
	if s.field.Association == nil {
		return s.term(s.fieldType(s.new, s.field), nil).typed() + "::text"
	}
	place, targets := s.new.Places(s.field)[0], s.targets(nil)
	var keys []term
	for i := range place.Targets {
		key := s.columns(targets, place, i)
		keys = append(keys, when(and(s.applies(), key[0].isSet()), term{sql: tuple(mapped(key, term.typed)) + "::text", typ: textType}))
	}
	return coalesce(keys, textType).typed()
}

// guardFollowing checks that what a reference leads to is still there afterwards, and of the right class.
func (p *planner) guardFollowing(origin *lineage.Origin, g model.Field, v *lineage.Value) {
	if v.Extraction != nil {
		return
	}
	s, receives := p.receivers(origin, g, v)
	var stranded []condition
	var labels []term
	for _, target := range s.targetsOf(s.walk(v.Mapping), nil) {
		if follows := s.follows(target); follows != target.present || v.Turned && receives != always {
			if v.Turned { // the link is lost if either end is
				follows = and(follows, receives)
			}
			stranded = append(stranded, and(target.present, not(follows)))
			labels = append(labels, when(target.present, term{sql: target.label() + "::text", typ: textType}))
		}
	}
	lost := or(stranded...)
	if !v.Turned {
		lost = and(receives, lost)
	}
	if lost == never {
		return
	}
	rows := s.q.selects([]string{"concat(" + s.label() + ", ' -> ', " + coalesce(labels, textType).sql + ")"}, lost)
	if s.lossyLinks() {
		p.lose(v.Cause, v.Field, "references in "+g.String()+" whose target is no "+string(g.Association.Target), rows)
		return
	}
	p.guard(check{cause: p.strandingCause(s), rows: rows,
		problem: "references in " + g.String() + " to rows that will not be a " + string(g.Association.Target),
		remedy:  "Point them elsewhere or clear them first, or add lossy."})
}

// strandingCause returns the statement that takes the targets of a reference away.
func (p *planner) strandingCause(s source) *lineage.Cause {
	if plainKey(s.Value) || !implicit(s.Cause) {
		return s.Cause
	}
	h := p.l.Old.Hierarchy(s.targetClass())
	for _, c := range h.Classes {
		if removal, removed := p.l.Classes[c]; removed && removal.Fate != lineage.Guarded {
			return removal.Cause
		}
	}
	for _, o := range p.outflows[h] {
		for _, m := range o.Members {
			if c := p.l.ClassCauses[m.New]; c != nil && !p.l.New.IsA(m.New, p.l.New.Target(s.field)) {
				return c
			}
		}
	}
	return s.Cause
}
