package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// object is an instance of the old model in each row of a query. It hides how
// the instance is stored: asking it something joins the tables that know.
type object struct {
	*planner
	q     *query
	class *model.Class // that it is known to be an instance of
	key   []term
	// present says whether the row has the object at all; its key is NULL otherwise.
	present condition
	// base is a table in which it is known to have a row, if any is.
	base *orm.Table
	rows map[*orm.Table]row
	// unsure objects are only a key, which may be nobody's.
	unsure bool
}

type row struct {
	alias   string
	present condition
}

// keyColumns identify the rows of t. Where it has no key their place does, for the length of a statement.
func keyColumns(t *orm.Table) []string {
	if len(t.Key) == 0 {
		return []string{"ctid"}
	}
	return t.Key
}

func (p *planner) columnTerms(t *orm.Table, alias string, names []string) []term {
	return mapped(names, func(name string) term {
		result := term{sql: alias + "." + sqltext.Ident(name), typ: sqlType{name: "tid"}, notNull: true}
		if c := t.Column(name); c != nil {
			result.typ, result.notNull = p.columnType(c), !c.Nullable
		}
		return result
	})
}

// scan starts a query over every row of a class table.
func (p *planner) scan(t *orm.Table) *object {
	q := newQuery(sqltext.Ident(t.Name), t.Name)
	return p.inRow(q, t, row{q.alias, always})
}

// inRow returns the object that a row of a class table stands for.
func (p *planner) inRow(q *query, t *orm.Table, r row) *object {
	o := p.keyed(q, t.Class, p.columnTerms(t, r.alias, keyColumns(t)), r.present)
	o.base, o.rows = t, map[*orm.Table]row{t: r}
	return o
}

// keyed returns the instance of class with that key.
func (p *planner) keyed(q *query, class *model.Class, key []term, present condition) *object {
	for i := range key {
		key[i].notNull = present == always
		key[i].only = present
	}
	return &object{planner: p, q: q, class: class, key: key, present: present}
}

// open starts a query over every instance of an old class.
func (p *planner) open(class *model.Class) *object {
	homes := p.old.Homes(class)
	if len(homes) == 1 {
		o := p.scan(homes[0].Table)
		o.q.where, o.class = marked(o.q.alias, homes[0].Marks), class
		return o
	}
	var parts []string
	for i, h := range homes {
		o := p.scan(h.Table)
		parts = append(parts, o.q.selects(sqlOf(o.key), and(marked(o.q.alias, h.Marks), not(o.inAny(homes[:i])))))
	}
	q := newQuery(nested(unionAll(parts)), class.Table)
	return p.keyed(q, class, p.columnTerms(homes[0].Table, q.alias, homes[0].Table.Key), always)
}

func marked(alias string, marks []orm.Mark) condition {
	if len(marks) == 0 {
		return always
	}
	return or(mapped(marks, func(m orm.Mark) condition {
		column := alias + "." + sqltext.Ident(m.Column)
		if m.Label == "" {
			return condition(column)
		}
		return condition(column + " = " + sqltext.Literal(m.Label))
	})...)
}

// mayBeIn reports whether the object can have a row in t.
func (o *object) mayBeIn(t *orm.Table) bool {
	return o.present != never && (o.base == nil || !o.old.Apart(o.base, t)) && !o.l.Old.Disjoint(o.class, t.Class)
}

// surelyIn reports whether it has a row in t whenever it is present.
func (o *object) surelyIn(t *orm.Table) bool {
	return !o.unsure && (t == o.base || !t.OwnOnly && o.l.Old.IsA(o.class, t.Class))
}

// row joins the object's row in t.
func (o *object) row(t *orm.Table) row {
	if r, ok := o.rows[t]; ok {
		return r
	}
	j := o.q.joinOn(sqltext.Ident(t.Name), t.Name, keyColumns(t), sqlOf(o.key), o.present == always && o.surelyIn(t))
	if o.surelyIn(t) {
		return row{j.alias, o.present}
	}
	return row{j.alias, notNull(j.column(keyColumns(t)[0]))}
}

func (o *object) in(h orm.Home) condition {
	if !o.mayBeIn(h.Table) {
		return never
	}
	r := o.row(h.Table)
	if len(h.Marks) == 0 {
		return r.present
	}
	return marked(r.alias, h.Marks)
}

func (o *object) inAny(homes []orm.Home) condition { return or(mapped(homes, o.in)...) }

// is says whether the object is an instance of an old class.
func (o *object) is(class *model.Class) condition {
	switch {
	case !o.unsure && o.l.Old.IsA(o.class, class):
		return o.present
	case o.l.Old.Disjoint(o.class, class):
		return never
	}
	return o.inAny(o.old.Homes(class))
}

// places returns those places of f in which the object can have its value.
func (o *object) places(f model.Field) []orm.Place {
	if o.l.Old.Disjoint(o.class, f.Class) {
		return nil
	}
	places := slices.DeleteFunc(slices.Clone(o.old.Places(f)), func(p orm.Place) bool { return !o.mayBeIn(p.Home.Table) })
	if i := slices.IndexFunc(places, func(p orm.Place) bool { return p.Home.Table == o.base }); i >= 0 {
		return places[i : i+1]
	}
	return places
}

// column reads a column of the place's class table. It is NULL for instances of
// other classes that share the column, unless whole says that those are wanted too.
func (o *object) column(f model.Field, place orm.Place, name string, whole columnSet) term {
	c := place.Table.Column(name)
	if i := slices.Index(place.Table.Key, name); i >= 0 {
		return o.key[i]
	}
	r := o.row(place.Table)
	t := term{sql: r.alias + "." + sqltext.Ident(name), typ: o.columnType(c), only: o.in(place.Home)}
	t.notNull = (!c.Nullable || !f.Optional && len(place.Home.Marks) > 0 && o.is(f.Class) == always) && r.present == always
	if len(c.Fields) > 1 {
		if t.only = ""; !whole[c] {
			return when(o.is(f.Class), t)
		}
		t.notNull = false
	}
	return t
}

type columnSet map[*orm.Column]bool

// read returns the object's value of f, a list as an array; NULL if it is no instance of f's class.
func (o *object) read(f model.Field, whole columnSet) term {
	if f.IsMember() {
		return o.readMember(f)
	}
	if f.KeyIndex() >= 0 {
		place := o.old.Places(f)[0]
		return o.key[slices.Index(place.Table.Key, place.Column)]
	}
	t := coalesce(mapped(o.places(f), func(place orm.Place) term {
		if f.InTable {
			return o.readList(place)
		}
		return o.column(f, place, place.Column, whole)
	}), o.fieldType(o.old, f))
	t.notNull = t.notNull || !f.Optional && len(o.old.Places(f)) > 1 && o.is(f.Class) == always
	return t
}

func (o *object) readList(place orm.Place) term {
	owner := sqltext.Idents(place.Owner)
	source := nested("SELECT " + owner + ", array_agg(" + sqltext.Ident(place.Column) + " ORDER BY " + sqltext.Ident(place.Position) + `) AS "list"` +
		"\nFROM " + sqltext.Ident(place.Table.Name) + "\nGROUP BY " + owner)
	j := o.q.joinOn(source, place.Table.Name, place.Owner, sqlOf(o.key), false)
	return term{sql: j.column("list"), typ: o.columnType(place.Table.Column(place.Column)).list()}
}

// holds says whether the object has data in f: a value, be it zero or an empty array, or a link.
func (o *object) holds(f model.Field) condition {
	switch {
	case f.Association != nil && f.Many:
		return or(mapped(o.places(f), func(place orm.Place) condition {
			source := "(SELECT DISTINCT " + sqltext.Idents(place.Owner) + " FROM " + sqltext.Ident(place.Table.Name) + ")"
			return notNull(o.q.joinOn(source, place.Table.Name, place.Owner, sqlOf(o.key), false).column(place.Owner[0]))
		})...)
	case f.Association != nil:
		return or(mapped(o.referents(f, nil), func(r *object) condition { return r.present })...)
	}
	return o.read(f, nil).isSet()
}

// label returns the object's key, for a message.
func (o *object) label() string { return tuple(sqlOf(o.key)) }
