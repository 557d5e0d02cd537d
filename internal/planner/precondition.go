package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// guardSources checks that each old value survives its change of type and cardinality.
// These guards come first, since the later ones rely on the casts.
func (p *planner) guardSources() {
	p.eachValue(func(g model.Field, v *lineage.Value) {
		switch {
		case v.Mapping != nil && v.Mapping.Kind == lineage.Nothing:
		case v.Call != nil:
			p.guardCall(g, v)
		case v.Computed():
			p.checkNames(g, v)
			p.guardResult(g, v)
		case v.Field.Exists() && (v.Field.Association == nil || g.Association == nil) && !(g.IsMember() && p.unmoved(use{g, v}, g.Container())):
			p.guardCast(g, v)
		}
	})
	for _, o := range p.l.Origins {
		if o.Host != nil {
			p.guardJoining(o)
		}
	}
}

// holders opens the objects that v is read from, and says of which the value arrives in g.
func (p *planner) holders(g model.Field, v *lineage.Value) (*object, condition) {
	o := p.open(v.Holder())
	if v.Mapping != nil || v.Only != nil || g.KeyIndex() >= 0 {
		return o, always
	}
	return o, or(mapped(o.survivals(g.Class), func(in instance) condition {
		if in.origin.Host != nil {
			return always
		}
		return in.becomes(in.origin, g.Class)
	})...)
}

func (p *planner) guardCast(g model.Field, v *lineage.Value) {
	f, to := v.Field, p.storedType(g)
	if f.Association == nil && !f.IsMember() && p.fieldType(p.old, f) == to && (f.InTable || !g.InTable) {
		return
	}
	o, arrives := p.holders(g, v)
	if fromKey(v) {
		o, arrives = p.open(f.Class), always
	}
	value := source{instance{object: o}, v, g}.plain(o, nil)
	from := value.typ
	arrives = and(arrives, value.isSet())
	p.guardShape(g, v, o, arrives, value, to)
	switch {
	case unpacks(from, to):
		value = o.elements(p.cast(value, memberType.list()), "list")
	case from.array && !to.array && to.family() == lineage.JSON:
		return
	case from.array:
		value = o.elements(value, "list")
	}
	c := p.conversion(value.typ, to.element())
	if c.harms == nil {
		return
	}
	cause, remedy := v.Cause, "Correct those values, or write convert with an expression; lossy lets a cast round or truncate."
	if from.enum != nil && from.enum.change != nil && to.enum != nil {
		cause, remedy = from.enum.change.Cause, "Give those rows another value, or write convert to say which one they get."
	}
	if v.Lossy && to.enum == nil {
		p.lose(v.Cause, f, "digits or characters that do not fit "+g.String(), "")
		if !c.raises {
			return
		}
		c.harms = func(value string) condition { return condition(c.apply(value) + " IS NULL") }
	}
	p.guardConversion(check{cause: cause, problem: "values of " + f.String() + " that would not survive as " + describe(to), remedy: remedy}, o, arrives, value, c)
}

func describe(t sqlType) string {
	if t.enum != nil {
		return "values of " + string(t.enum.new.Model.Name)
	}
	return t.String()
}

// storedType returns the type of g's values, or of the keys that it refers to.
func (p *planner) storedType(g model.Field) sqlType {
	if g.Association == nil {
		return p.fieldType(p.new, g)
	}
	place := p.new.Places(g)[0]
	t := p.columnType(place.Table.Column(place.Targets[0].Columns[0]))
	t.array = g.Many
	return t
}

func (p *planner) guardConversion(k check, o *object, arrives condition, value term, c conversion) {
	if arrives == never {
		return
	}
	if c.raises {
		k.rows, k.fails = o.q.selects([]string{o.label(), value.sql}, and(arrives, value.isSet()))+"\nOFFSET 0", c.harms
	} else {
		k.rows = o.offending(and(arrives, c.harms(value.sql)))
	}
	p.guard(k)
}

// guardShape checks that a list fits where it goes.
func (p *planner) guardShape(g model.Field, v *lineage.Value, o *object, arrives condition, value term, to sqlType) {
	k := check{cause: v.Cause, remedy: "Shorten those lists, or write convert to say which element to keep."}
	switch from := value.typ; {
	case from.array && !to.array && (to.family() != lineage.JSON || from.family() == lineage.JSON):
		k.problem = "lists in " + v.Field.String() + " with more than the one element that " + g.String() + " holds"
		k.rows = o.offending(and(arrives, condition("cardinality("+value.sql+") > 1 OR array_ndims("+value.sql+") > 1")))
	case from.array && !v.Field.InTable && (g.InTable || !to.array || p.conversion(from.element(), to.element()).wrap != nil):
		k.problem, k.remedy = "arrays in "+v.Field.String()+" with several dimensions", "Flatten them first."
		k.rows = o.offending(and(arrives, condition("array_ndims("+value.sql+") > 1")))
	case unpacks(from, to):
		k.problem, k.remedy = "values of "+v.Field.String()+" that are not JSON arrays", "Correct them, or write convert with an expression."
		k.rows = o.offending(and(arrives, condition("jsonb_typeof("+value.sql+"::jsonb) NOT IN ('array', 'null')")))
	}
	p.guard(k)
}

// guardResult checks that what the user's SQL gives is not rounded on its way into the column.
// The assignment itself refuses text that is too long.
func (p *planner) guardResult(g model.Field, v *lineage.Value) {
	to := p.storedType(g)
	size, _ := limits(to)
	exact := sqlType{name: "numeric", array: to.array}
	switch family := to.family(); {
	case v.Lossy:
		return
	case family == lineage.Moment && (to.name == "date" || size >= 0):
		exact.name = "timestamp with time zone"
	case family == lineage.Text && size >= 0:
		exact.name = "text"
	case family != lineage.Integer && (family != lineage.Decimal || size < 0):
		return
	}
	o, arrives := p.holders(g, v)
	if v.Fallback && slices.ContainsFunc(p.l.Values[g], func(w *lineage.Value) bool { return w.Mapping == nil && w.Field.Exists() && w.Class == v.Class }) {
		w := p.l.Values[g][slices.IndexFunc(p.l.Values[g], func(w *lineage.Value) bool { return w.Mapping == nil && w.Field.Exists() && w.Class == v.Class })]
		arrives = and(arrives, not(o.holds(w.Field)))
	}
	if arrives == never {
		return
	}
	results := o.q.selects([]string{o.label(), o.computed(v) + "::text"}, arrives) + "\nOFFSET 0"
	value := "results.value::" + exact.String()
	harmed := value + " <> " + value + "::" + to.String() + "::" + exact.String()
	if exact.name == "numeric" && !to.array { // a boolean is not rounded
		harmed = "CASE WHEN results.value NOT IN ('true', 'false') THEN " + harmed + " END"
	}
	p.guard(check{cause: v.Cause, rows: "SELECT key FROM " + nested(results) + " AS results (key, value)\nWHERE " + harmed,
		problem: "results that would be rounded or cut to fit " + g.String() + " (" + to.String() + ")",
		remedy:  "Round or cut them in the expression, or add lossy."})
}

// guardJoining checks that a mapping pairs instances one to one.
func (p *planner) guardJoining(o *lineage.Origin) {
	guest, host := string(o.Joining.From.Name), string(o.Joining.To.Name)
	alone := p.open(o.Joining.From)
	p.guard(check{cause: o.Cause, rows: alone.offending(not(alone.reaches(o.Joining, func(h *object) condition { return h.is(o.Joining.To) }))),
		problem: "rows of " + guest + " that have no partner in " + host, remedy: "Add the partners, or change the mapping."})
	for _, m := range []*lineage.Mapping{o.Joining, o.Joining.Reverse()} {
		if !m.Functional(p.l.Old) {
			from := p.open(m.From)
			partner := from.walk(m)
			p.guard(check{cause: o.Cause, rows: differing(from, partner.label(), partner.is(m.To)),
				problem: "rows of " + string(m.From.Name) + " that have several partners in " + string(m.To.Name), remedy: "Remove the duplicates, or change the mapping."})
		}
	}
}

// differing returns a query for the keys of o under which value is not always the same, NULLs aside.
func differing(o *object, value string, where condition) string {
	if where == never {
		return ""
	}
	rows := o.q.selects([]string{o.label(), value + "::text"}, where)
	return "SELECT key FROM " + nested(rows) + " AS reached (key, value)\nGROUP BY key HAVING min(value COLLATE \"C\") <> max(value COLLATE \"C\")"
}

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
