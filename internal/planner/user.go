package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// relation is the instances of an old class as the user's SQL sees them: with a
// column for each field that the class has or inherits.
type relation struct {
	source string
	key    []string
	// table is set if the relation is that table's rows with these marks.
	table *orm.Table
	marks []orm.Mark
}

func (p *planner) relation(class *model.Class) relation {
	homes := p.old.Homes(class)
	o := p.open(class)
	r := relation{key: keyColumns(homes[0].Table)}
	names, list := slices.Clone(r.key), sqlOf(o.key)
	expose := func(name string, t term) {
		if !slices.Contains(names, name) {
			names, list = append(names, name), append(list, t.typed())
		}
	}
	inOneTable := len(homes) == 1
	for _, f := range p.l.Old.Visible(class) {
		places := o.places(f)
		if len(places) == 0 || f.KeyIndex() >= 0 || places[0].Table != places[0].Home.Table {
			continue
		}
		inOneTable = inOneTable && places[0].Table == homes[0].Table
		if f.Association == nil {
			expose(places[0].Column, o.read(f, nil))
			continue
		}
		for i, referent := range o.referents(f, nil) {
			for k, name := range places[0].Targets[i].Columns {
				expose(name, referent.key[k])
			}
		}
	}
	if inOneTable {
		r.source, r.table, r.marks = sqltext.Ident(homes[0].Table.Name), homes[0].Table, homes[0].Marks
		return r
	}
	for _, t := range p.old.ClassTables(p.l.Old.Hierarchy(class)) {
		for _, m := range t.Marks {
			if o.surelyIn(t) {
				expose(m.Column, term{sql: o.row(t).alias + "." + sqltext.Ident(m.Column)})
			}
		}
	}
	r.source = nested(o.q.selects(named(list, names), always))
	return r
}

// evaluate returns a user's expression for the object, which must be an instance of class for it to be other than NULL.
// The expression is never rewritten: it stands where only the old columns of class are in scope.
func (o *object) evaluate(class *model.Class, sql model.Expression) string {
	o.readsByUser(sql)
	r := o.relation(class)
	name := class.Table
	if r.table != nil {
		name = r.table.Name
	}
	alias, key := sqltext.Ident(name), numbered("key", len(r.key))
	expression := "(" + string(sql) + ")"
	source := nested("SELECT " + commas(named(sqltext.Qualified(alias, r.key), key)) + ", " + expression + ` AS "value"` +
		"\nFROM " + as(r.source, alias) + whereClause(marked(alias, r.marks)))
	is := o.is(class)
	j := o.q.joinOn(source, "computed", key, sqlOf(o.key), is == always)
	if r.table != nil && o.rows[r.table].alias == o.q.alias && o.q.alias == alias {
		if j.inline = expression; is != always {
			j.inline = "CASE WHEN " + string(marked(alias, r.marks)) + " THEN " + expression + " END"
		}
	}
	return j.column("value")
}

// readsByUser keeps writers off the tables that a user's SQL names.
func (p *planner) readsByUser(sql model.Expression) {
	if names := sqltext.Names(string(sql)); slices.Contains(names, "select") {
		for _, name := range names {
			if t := p.oldTables[name]; t != nil {
				p.shared[t], p.readByUser[t] = true, true
			}
		}
	}
}

// computed returns the value that the user's SQL or Go gives for the holder, in a type of the user's choosing.
func (holder *object) computed(v *lineage.Value) string {
	if v.Call != nil {
		return holder.called(v)
	}
	return holder.evaluate(v.Holder(), v.SQL)
}

// pairing is the pairs of keys that a user's mapping gives. They are worked out
// once, so that the guards and the copy see the same ones.
type pairing struct {
	mapping *lineage.Mapping // as the author wrote it
	*scratch
}

func (o *object) walkPairs(m *lineage.Mapping) *object {
	written := m
	if m.Reversed {
		written = m.Reverse()
	}
	src, dst := numbered("src", o.keyWidth(written.From)), numbered("dst", o.keyWidth(written.To))
	i := slices.IndexFunc(o.pairings, func(p pairing) bool { return p.mapping.Equal(written) })
	if i < 0 {
		name := written.From.Table + "_to_" + written.To.Table
		pairs := o.temporary(name, o.pairs(written, src, dst), nil, "The pairs of "+string(written.From.Name)+" and "+string(written.To.Name)+" that the mapping gives.")
		i, o.pairings = len(o.pairings), append(o.pairings, pairing{written, pairs})
	}
	if m.Reversed {
		src, dst = dst, src
	}
	return o.reached(o.joinLinks(sqltext.Ident(o.pairings[i].name), "pairs", src, true), m.To, dst)
}

func (p *planner) keyWidth(class *model.Class) int {
	return len(keyColumns(p.old.Homes(class)[0].Table))
}

// pairs returns a query for the distinct pairs of instances that m relates.
func (p *planner) pairs(m *lineage.Mapping, src, dst []string) string {
	p.readsByUser(m.SQL)
	from, to := p.relation(m.From), p.relation(m.To)
	srcKey, dstKey := sqltext.Qualified("src", from.key), sqltext.Qualified("dst", to.key)
	list := commas(slices.Concat(named(srcKey, src), named(dstKey, dst)))
	where := whereClause(and(marked("src", from.marks), marked("dst", to.marks)))
	if m.Kind == lineage.On {
		return "SELECT " + list + "\nFROM " + from.source + " AS src\nJOIN " + to.source + " AS dst ON (" + string(m.SQL) + ")" + where
	}
	given := "(" + string(m.SQL) + ")"
	if m.Kind == lineage.Func {
		given = p.calledPairs(m)
	}
	return "SELECT DISTINCT " + list + "\nFROM " + given + " AS given (" + sqltext.Idents(slices.Concat(src, dst)) + ")" +
		"\nJOIN " + from.source + " AS src ON " + string(equal(srcKey, sqltext.Qualified("given", src))) +
		"\nJOIN " + to.source + " AS dst ON " + string(equal(dstKey, sqltext.Qualified("given", dst))) + where
}

// checkNames refuses SQL that names a column by its new name. While values are
// copied that column may exist and be empty, so the result would be silently wrong.
func (p *planner) checkNames(g model.Field, v *lineage.Value) {
	known := func(m *model.Model, class *model.Class, name string) bool {
		return slices.ContainsFunc(m.Visible(class), func(f model.Field) bool {
			return f.Association == nil && f.Column == name || f.Association != nil && f.Column+"_id" == name
		})
	}
	names := sqltext.Names(string(v.SQL))
	if slices.Contains(names, "select") {
		return
	}
	tokens, _ := sqltext.Tokens(string(v.SQL))
	tokens = slices.DeleteFunc(tokens, func(t sqltext.Token) bool { return t.Kind == sqltext.Space })
	for i, t := range tokens {
		keyword := t.Kind == sqltext.Word && (i > 0 && slices.Contains([]string{"as", "at", "time"}, tokens[i-1].Name()) ||
			i+1 < len(tokens) && (tokens[i+1].Kind == sqltext.String || slices.Contains([]string{"from", "time"}, tokens[i+1].Name())) || i > 0 && tokens[i-1].Kind == sqltext.String)
		if name := t.Name(); !keyword && slices.Contains(names, name) && known(p.l.New, g.Class, name) && !known(p.l.Old, v.Holder(), name) && !reserved[t.Text] {
			p.refuse(v.Cause, "the old "+string(v.Holder().Name)+" has no column "+name+"; SQL in a statement uses the old column names")
		}
	}
}

// reserved are words that a field may be named after and that expressions use.
var reserved = map[string]bool{"end": true, "END": true, "from": true, "FROM": true, "to": true, "TO": true, "case": true, "CASE": true, "when": true, "WHEN": true}
