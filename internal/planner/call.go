package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

const noGo = "a Go function cannot run inside an SQL migration"

// called returns the result of the user's Go function for the holder.
func (holder *object) called(v *lineage.Value) string {
	if holder.stages == nil {
		holder.refuse(v.Cause, noGo)
		return null
	}
	result, g := holder.result(holder.stagingOf(v.Call), v.Result), v.Call.Outputs[v.Result]
	if g.Association == nil {
		result = holder.cast(result, holder.storedType(g))
	}
	return result.sql
}

// result returns one of the function's results as it was staged; NULL if the object is not of the function's class.
func (o *object) result(st *staging, i int) term {
	is := o.is(st.source.class)
	j := o.q.joinOn(sqltext.Ident(st.name), "results", st.key, sqlOf(o.key), is == always && st.needed == always)
	return when(is, term{sql: j.column(st.results[i]), typ: st.types[i]})
}

// stagingOf returns the table of a conversion's or a fill's results, and plans it on first use.
func (p *planner) stagingOf(c *lineage.Call) *staging {
	if i := slices.IndexFunc(p.stages.stagings, func(st *staging) bool { return st.call == c }); i >= 0 {
		return p.stages.stagings[i]
	}
	st := p.newStaging(c.Cause, c.Func, c.Class)
	st.call = c
	var given []string
	for _, f := range c.Inputs {
		variables, terms := st.source.arguments(f)
		st.Inputs, given = append(st.Inputs, variables...), append(given, mapped(terms, term.typed)...)
		for i, t := range terms {
			st.inputs = append(st.inputs, p.forGo(t, variables[i]))
		}
	}
	st.fingerprint = fingerprint(given)
	st.returns(p.outputs(c))
	if needed := st.source.needs(c); !p.readsScratch(st.source.q.selects(nil, needed)) {
		st.needed = needed
	}
	return st
}

// arguments returns what a function gets for the old field f: its value, or the key that it refers to.
func (o *object) arguments(f model.Field) ([]Variable, []term) {
	if f.Association == nil {
		return variables(o.l.Old, f), []term{o.read(f, nil)}
	}
	return variables(o.l.Old, f), o.either(o.l.Old.Target(f), o.referents(f, nil)).key
}

func (p *planner) outputs(c *lineage.Call) (outputs []Variable, types []sqlType) {
	for _, g := range c.Outputs {
		m, stored := p.l.New, p.storedType(g)
		if g.Association != nil && p.l.Old.Class(g.Association.Target) != nil {
			m = p.l.Old // the function speaks of old keys
		}
		all := variables(m, g)
		if len(all) != 1 {
			p.refuse(c.Cause, g.String()+" refers to a key of several columns; fill it with link")
			all = append(all, Variable{})
		}
		outputs, types = append(outputs, all[0]), append(types, carrier(all[0], stored))
	}
	return outputs, types
}

// needs says whether any result of c is used for the object. It errs towards yes.
func (o *object) needs(c *lineage.Call) condition {
	var uses []condition
	for _, g := range c.Outputs {
		for _, v := range o.l.Values[g] {
			if v.Call == c {
				uses = append(uses, o.wants(g, v))
			}
		}
	}
	return or(uses...)
}

func (o *object) wants(g model.Field, v *lineage.Value) condition {
	if v.Mapping != nil || g.KeyIndex() >= 0 {
		return always
	}
	wanted := always
	if v.Only != nil {
		wanted = o.becomes(v.Only, g.Class)
	}
	for _, w := range o.l.Values[g] {
		if v.Fallback && !w.Fallback && w.Only == v.Only && o.l.Old.Hierarchy(w.Class) == o.l.Old.Hierarchy(v.Class) {
			wanted = and(wanted, not(o.isGiven(g, w)))
		}
	}
	return wanted
}

// isGiven says whether w is sure to give the object a value of g that is not NULL.
func (o *object) isGiven(g model.Field, w *lineage.Value) condition {
	f := w.Field
	if !f.Exists() || w.Lossy || w.Mapping != nil && (w.Mapping.Kind != lineage.Path || !w.Mapping.Functional(o.l.Old)) {
		return never
	}
	holder := o.walk(w.Mapping)
	if f.Association != nil {
		return and(o.is(w.Class), holder.holds(f))
	}
	value := holder.read(f, nil)
	from := value.typ
	mayVanish := from.array && !g.Many || from.family() == lineage.JSON && !from.member && from != o.storedType(g) ||
		from.enum != nil && from.enum.change != nil && len(from.enum.change.Nulled) > 0
	if mayVanish {
		return never
	}
	return and(o.is(w.Class), value.isSet())
}

// guardCall checks that each result of a Go function fits the column that it is for.
func (p *planner) guardCall(g model.Field, v *lineage.Value) {
	if p.stages == nil || g.Association != nil {
		return
	}
	st, to := p.stagingOf(v.Call), p.storedType(g)
	o := p.open(v.Call.Class)
	value, arrives := o.result(st, v.Result), always
	if st.needed != always { // the result of a row that needs none any more may still be there
		arrives = o.needs(v.Call)
	}
	if value.typ.array {
		value = o.elements(value, "list")
	}
	c := p.conversion(value.typ, to.element())
	if c.harms != nil && v.Lossy && to.enum == nil {
		p.lose(v.Cause, model.Field{}, "digits or characters that do not fit "+g.String(), "")
		if !c.raises {
			return
		}
		c.harms = func(value string) condition { return condition(c.apply(value) + " IS NULL") }
	}
	if c.harms == nil {
		return
	}
	before := len(p.steps[Precondition])
	p.guardConversion(check{cause: v.Cause, problem: "results of " + st.Name + " that do not fit " + g.String() + " (" + describe(to) + ")",
		remedy: "Correct the function or those rows; lossy lets a result be rounded or cut."}, o, arrives, value, c)
	for _, step := range p.steps[Precondition][before:] {
		st.checks = append(st.checks, step.SQL)
	}
}

// calledPairs returns a subquery for the pairs of keys that the user's Go function gives.
func (p *planner) calledPairs(m *lineage.Mapping) string {
	if p.stages == nil {
		p.refuse(&lineage.Cause{Statement: "go " + m.Func}, noGo)
		return null
	}
	st := p.mappingStaging(m)
	o := p.open(m.From)
	targets := p.keyTypes(p.old, p.l.Old.Hierarchy(m.To))
	names, lists := numbered("target", len(targets)), make([]string, len(targets))
	key := make([]term, len(targets))
	for i := range lists {
		lists[i] = o.result(st, i).sql
	}
	j := o.q.join("targets", "targets", func(j *join) {
		j.source, j.multiplies = fixed("(SELECT * FROM unnest("+commas(lists)+") AS given ("+sqltext.Idents(names)+"))"), true
	})
	for i, typ := range targets {
		key[i] = term{sql: j.column(names[i]) + "::" + typ.unbounded().String(), typ: typ}
	}
	pairs := nested(o.q.selects(slices.Concat(sqlOf(o.key), sqlOf(key)), always))
	target := p.keyed(o.q, m.To, key, always)
	target.unsure = true
	p.guard(check{cause: st.cause, rows: o.q.selects([]string{"DISTINCT concat(" + o.label() + ", ' -> ', " + target.label() + ")"}, not(target.is(m.To))),
		problem: "results of " + st.Name + " that are the key of no " + string(m.To.Name), remedy: "Correct the function, or add the rows that it names."})
	return pairs
}

// mappingStaging plans the table of a mapping's results. The function may look at
// any column of its row, and at any of the rows that it chooses from.
func (p *planner) mappingStaging(m *lineage.Mapping) *staging {
	st := p.newStaging(p.mappingCause(m), m.Func, m.From)
	st.Mapping, st.fingerprint = true, fingerprint(st.source.everything())
	st.Inputs = keyVariables(p.l.Old, m.From)
	for i, k := range st.source.key {
		st.inputs = append(st.inputs, p.forGo(k, st.Inputs[i]))
	}
	outputs := keyVariables(p.l.Old, m.To)
	var types []sqlType
	for i, typ := range p.keyTypes(p.old, p.l.Old.Hierarchy(m.To)) {
		outputs[i].Name, outputs[i].List = model.PropertyName(m.To.Name)+"."+outputs[i].Name+"s", true
		types = append(types, carrier(outputs[i], typ))
	}
	st.returns(outputs, types)
	to := p.open(m.To)
	st.targets = to.q.selects([]string{"coalesce(sum(('x' || encode(" + fingerprint(to.everything()) + ", 'hex'))::bit(64)::bigint), 0)"}, always)
	p.plan.Notes = append(p.plan.Notes, m.Func+" is called again for each "+string(m.From.Name)+" that changes, and for all when any "+
		string(m.To.Name)+" does. Changes to other tables that it reads go unnoticed.")
	return st
}

// everything returns all the columns of the object's rows in its class tables.
func (o *object) everything() []string {
	var rows []string
	for _, t := range o.old.ClassTables(o.l.Old.Hierarchy(o.class)) {
		if o.mayBeIn(t) {
			rows = append(rows, o.row(t).alias+".*")
		}
	}
	return rows
}

// mappingCause returns the statement that has the mapping m.
func (p *planner) mappingCause(m *lineage.Mapping) *lineage.Cause {
	cause := &lineage.Cause{Statement: "go " + m.Func}
	is := func(other *lineage.Mapping) bool { return other != nil && (other.Equal(m) || other.Reverse().Equal(m)) }
	for _, o := range p.l.Origins {
		if is(o.Joining) {
			cause = o.Cause
		}
	}
	p.eachValue(func(_ model.Field, v *lineage.Value) {
		if is(v.Mapping) {
			cause = v.Cause
		}
	})
	return cause
}
