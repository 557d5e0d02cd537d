package planner

import (
	"slices"
	"strconv"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// referents returns what the to-one association f refers to: an object for each
// table that it may be in, of which at most one is present.
func (o *object) referents(f model.Field, whole columnSet) []*object {
	places := o.places(f)
	if f.KeyIndex() >= 0 {
		places = o.old.Places(f)[:1]
	}
	if len(places) == 0 {
		return nil
	}
	var referents []*object
	for i, target := range places[0].Targets {
		key := make([]term, len(target.Columns))
		for k := range key {
			typ := o.columnType(places[0].Table.Column(target.Columns[k]))
			key[k] = coalesce(mapped(places, func(place orm.Place) term { return o.column(f, place, place.Targets[i].Columns[k], whole) }), typ)
			if len(places[0].Targets) > 1 {
				key[k].notNull = false
			}
		}
		referents = append(referents, o.referent(o.q, f, target.Table, key))
	}
	return referents
}

// referent returns the target of f that has this key in table.
func (p *planner) referent(q *query, f model.Field, table *orm.Table, key []term) *object {
	class := p.l.Old.Target(f)
	if p.l.Old.IsA(table.Class, class) {
		class = table.Class
	}
	r := p.keyed(q, class, key, and(mapped(key, term.isSet)...))
	r.base, r.unsure = table, f.Association.Unenforced
	return r
}

// either returns the one of several objects that is present.
func (o *object) either(class *model.Class, objects []*object) *object {
	if len(objects) == 1 {
		return objects[0]
	}
	types := o.keyTypes(o.old, o.l.Old.Hierarchy(class))
	key := make([]term, len(types))
	for k := range key {
		key[k] = coalesce(mapped(objects, func(r *object) term { return r.key[k] }), types[k])
	}
	return o.keyed(o.q, class, key, key[0].isSet())
}

// walk returns what m relates the object to. Unless m is functional, the query
// then has a row for each pair, and none for an object that is related to nothing.
func (o *object) walk(m *lineage.Mapping) *object {
	switch {
	case m == nil:
		return o
	case m.Where != "":
		return o.walkWhere(m)
	case m.Kind == lineage.Nothing:
		return o.either(m.To, nil)
	case m.Kind == lineage.SameKey:
		same := o.keyed(o.q, m.To, slices.Clone(o.key), o.present)
		same.unsure = true
		return same.verified()
	case m.Kind != lineage.Path:
		return o.walkPairs(m)
	}
	for _, hop := range m.Hops {
		switch {
		case hop.Backward:
			o = o.walkLinks(hop).narrowed(hop.Owner)
		case hop.Field.Many:
			o = o.narrowed(hop.Owner).walkLinks(hop)
		default:
			o = o.either(o.l.Old.Target(hop.Field), o.narrowed(hop.Owner).referents(hop.Field, nil))
		}
	}
	return o
}

// narrowed returns the object where it is an instance of class; everywhere if that is nil.
func (o *object) narrowed(class *model.Class) *object {
	if class == nil || !o.unsure && o.l.Old.IsA(o.class, class) {
		return o
	}
	present := o.is(class)
	return o.keyed(o.q, class, mapped(o.key, func(k term) term { return when(present, k) }), present)
}

// verified returns the object where its key is that of an instance of its class.
func (o *object) verified() *object {
	if !o.unsure {
		return o
	}
	return o.narrowed(o.class)
}

// walkLinks follows a hop through the rows that store the links: a join table, or the table that holds the foreign key.
func (o *object) walkLinks(hop lineage.Hop) *object {
	f := hop.Field
	_, to := lineage.Hop{Field: f, Backward: hop.Backward}.Ends(o.l.Old)
	places := o.old.Places(f)
	if len(places) == 1 && len(places[0].Targets) == 1 && len(places[0].Table.Column(places[0].Targets[0].Columns[0]).Fields) <= 1 {
		return o.walkTable(hop, places[0])
	}
	var parts []string
	from, onto := numbered("from", len(o.key)), numbered("to", len(o.keyTypes(o.old, o.l.Old.Hierarchy(to))))
	for _, place := range places {
		owner, targets := o.scanLinks(f, place)
		ends := []*object{owner, owner.either(o.l.Old.Target(f), targets)}
		if hop.Backward {
			slices.Reverse(ends)
		}
		parts = append(parts, owner.q.selects(slices.Concat(named(sqlOf(ends[0].key), from), named(sqlOf(ends[1].key), onto)), and(ends[0].present, ends[1].present)))
	}
	j := o.joinLinks(nested(unionAll(parts)), f.Column+"_links", from, !hop.Functional(o.l.Old))
	return o.reached(j, to, onto)
}

func (o *object) walkTable(hop lineage.Hop, place orm.Place) *object {
	f, t, target := hop.Field, place.Table, place.Targets[0]
	from, onto := place.Owner, target.Columns
	if hop.Backward {
		from, onto = onto, from
	}
	j := o.joinLinks(sqltext.Ident(t.Name), t.Name, from, !hop.Functional(o.l.Old))
	switch {
	case !hop.Backward:
		return o.referent(o.q, f, target.Table, o.columnTerms(t, j.alias, onto))
	case f.Many:
		return o.owner(o.q, f, place, j.alias)
	}
	present := always
	if !j.multiplies {
		present = notNull(j.column(keyColumns(t)[0]))
	}
	owner := o.inRow(o.q, t, row{j.alias, present})
	if o.l.Old.IsA(f.Class, owner.class) {
		owner.class = f.Class
	}
	return owner
}

// owner returns the instance that a row of a side table belongs to.
func (p *planner) owner(q *query, f model.Field, place orm.Place, alias string) *object {
	o := p.keyed(q, f.Class, p.columnTerms(place.Table, alias, place.Owner), always)
	if o.base = place.Home.Table; p.l.Old.IsA(o.base.Class, f.Class) {
		o.class = o.base.Class
	}
	return o
}

// scanLinks starts a query over the rows of one place of f, and returns their owner and, for an association, their targets.
func (p *planner) scanLinks(f model.Field, place orm.Place) (owner *object, targets []*object) {
	if place.Table == place.Home.Table {
		owner = p.scan(place.Table)
		return owner, owner.referents(f, nil)
	}
	q := newQuery(sqltext.Ident(place.Table.Name), place.Table.Name)
	for _, target := range place.Targets {
		targets = append(targets, p.referent(q, f, target.Table, p.columnTerms(place.Table, q.alias, target.Columns)))
	}
	return p.owner(q, f, place, q.alias), targets
}

func (o *object) joinLinks(source, name string, from []string, multiplies bool) *join {
	if !multiplies {
		return o.q.joinOn(source, name, from, sqlOf(o.key), false)
	}
	return o.q.join(strconv.Itoa(len(o.q.joins)), name, func(j *join) {
		j.source, j.on, j.multiplies = fixed(source), equal(sqltext.Qualified(j.alias, from), sqlOf(o.key)), true
	})
}

// reached returns the instance of class whose key is in those columns of j.
func (o *object) reached(j *join, class *model.Class, columns []string) *object {
	types := o.keyTypes(o.old, o.l.Old.Hierarchy(class))
	key := make([]term, len(columns))
	for i, c := range columns {
		if key[i].sql = j.column(c); i < len(types) {
			key[i].typ = types[i]
		}
	}
	if j.multiplies || j.total {
		return o.keyed(o.q, class, key, always)
	}
	return o.keyed(o.q, class, key, notNull(key[0].sql))
}

// grouping joins one row for all the holders that m relates the object to.
// Its holder is in a query of its own, over which aggregate computes.
func (o *object) grouping(m *lineage.Mapping) *join {
	return o.q.join(o.mappingIdentity(m)+commas(sqlOf(o.key)), m.To.Table, func(j *join) { o.group(j, m) })
}

func (o *object) group(j *join, m *lineage.Mapping) {
	j.holder = o.open(m.To)
	receiver := j.holder.walk(m.Reverse())
	names := numbered("key", len(receiver.key))
	j.on = equal(sqltext.Qualified(j.alias, names), sqlOf(o.key))
	j.source = func() string {
		list := slices.Concat(named(mapped(receiver.key, term.typed), names), named(j.aggregates, aggregateNames(len(j.aggregates))))
		return nested(j.holder.q.selects(list, receiver.present) + "\nGROUP BY " + positions(len(names)))
	}
}

func (p *planner) mappingIdentity(m *lineage.Mapping) string {
	i := slices.IndexFunc(p.mappings, m.Equal)
	if i < 0 {
		i, p.mappings = len(p.mappings), append(p.mappings, m)
	}
	return "mapping " + strconv.Itoa(i)
}

func aggregateNames(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = "value_" + strconv.Itoa(i+1)
	}
	return names
}

func positions(n int) string {
	list := make([]string, n)
	for i := range list {
		list[i] = strconv.Itoa(i + 1)
	}
	return commas(list)
}

func (j *join) aggregate(sql string, typ sqlType) term {
	j.aggregates = appendNew(j.aggregates, sql)
	return term{sql: j.column("value_" + strconv.Itoa(1+slices.Index(j.aggregates, sql))), typ: typ}
}

// agreed returns the one value that the holders have, NULLs aside. A guard sees to it that there are not two.
func (j *join) agreed(t term) term {
	if t.isNull() {
		return t
	}
	switch f := t.typ.family(); {
	case !t.typ.array && (f == lineage.Integer || f == lineage.Moment || t.typ.name == "text"):
		return j.aggregate("min("+t.typed()+")", t.typ)
	default: // not every type has a min, but every one has a text form that loses nothing
		return j.aggregate("min("+t.typed()+"::text)::"+t.typ.unbounded().String(), t.typ)
	}
}

// reaches says whether m relates the object to one for which holds is true.
func (o *object) reaches(m *lineage.Mapping, holds func(*object) condition) condition {
	if m == nil || m.Functional(o.l.Old) {
		reached := o.walk(m).verified()
		return and(reached.present, holds(reached))
	}
	j := o.grouping(m)
	switch c := holds(j.holder); c {
	case never:
		return never
	case always:
		return notNull(j.column(numbered("key", len(o.key))[0]))
	default:
		return condition(j.aggregate("bool_or("+string(c)+")", boolType).sql)
	}
}
