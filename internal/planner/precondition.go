package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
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
