package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// branch is some of the rows of a new table, as a query over the old schema.
type branch struct {
	instance
	// scanned is the old table that has one row for each of the branch's; nil if none has.
	scanned *orm.Table
	rows    condition // which of the query's rows are meant
	values  []term    // one for each column of the new table
	// repeats says that the query may give a row more than once.
	repeats bool
}

// sources splits the old instances that origin makes instances of the new classes
// by the table that they are read from, each instance in one. holds narrows them.
func (p *planner) sources(origin *lineage.Origin, classes []*model.Class, holds func(instance) condition) []*branch {
	var branches []*branch
	var earlier []*branch
	for _, t := range p.sourceTables(origin, classes) {
		in := instance{object: p.scan(t), origin: origin}
		b := &branch{instance: in, scanned: t, rows: holds(in)}
		for _, e := range earlier {
			b.rows = and(b.rows, not(in.in(orm.Home{Table: e.scanned})))
		}
		if b.rows != never {
			branches, earlier = append(branches, b), append(earlier, b)
		}
	}
	return branches
}

// sourceTables returns old tables that together hold all that origin makes instances of classes.
func (p *planner) sourceTables(origin *lineage.Origin, classes []*model.Class) []*orm.Table {
	var olds []*model.Class
	var possible classSet
	for _, class := range classes {
		for _, o := range p.origins[origin.To] {
			if o.Host == origin && p.l.Gives(o, class) {
				olds, possible = append(olds, o.Joining.To), possible.union(p.extent(o.Joining.To))
			}
		}
		c := p.coverage(origin, class)
		olds, possible = append(olds, c.tops...), possible.union(c.possible)
		for _, m := range c.partial {
			olds = append(olds, m.Old)
		}
	}
	var best *orm.Table
	for _, t := range p.old.ClassTables(origin.From) {
		if !t.OwnOnly && len(possible) > 0 && p.extent(t.Class).equals(possible) && (best == nil || p.likeness(origin, t, classes[0]) > p.likeness(origin, best, classes[0])) {
			best = t
		}
	}
	if best != nil {
		return []*orm.Table{best}
	}
	var tables []*orm.Table
	for _, old := range olds {
		for _, h := range p.old.Homes(old) {
			tables = appendNew(tables, h.Table)
		}
	}
	return tables
}

// likeness rates how much an old class table is the table of a new class.
func (p *planner) likeness(origin *lineage.Origin, old *orm.Table, class *model.Class) int {
	score := 0
	if slices.ContainsFunc(origin.Members, func(m lineage.Member) bool {
		return m.New == class && m.Old == old.Class && (m.Listed == nil || m.Listed.Inverted)
	}) {
		score += 1 << 20
	}
	if old.Name == class.Table {
		score += 1 << 19
	}
	if old.Class.Abstract == class.Abstract {
		score++
	}
	for _, g := range class.Fields() {
		if slices.ContainsFunc(p.l.Values[g], func(v *lineage.Value) bool { return v.Field.Exists() && v.Field.Class == old.Class }) {
			score += 2
		}
	}
	return score
}

// rowsOf returns the branches of a new class table, without their values.
func (p *planner) rowsOf(t *orm.Table) []*branch {
	var branches []*branch
	for _, origin := range p.origins[p.l.New.Hierarchy(t.Class)] {
		if origin.Host != nil {
			continue
		}
		for _, b := range p.sources(origin, []*model.Class{t.Class}, func(in instance) condition { return in.hasRow(t) }) {
			b.known = t.Class
			b.rows = and(b.rows, b.representative())
			branches = append(branches, b)
		}
	}
	return branches
}

func (p *planner) classBranches(t *orm.Table) []*branch {
	branches := p.rowsOf(t)
	for _, b := range branches {
		b.values = mapped(t.Columns, func(c *orm.Column) term { return b.columnValue(t, c) })
	}
	return branches
}

func (b *branch) columnValue(t *orm.Table, c *orm.Column) term {
	typ := b.columnType(c)
	if i := slices.Index(t.Key, c.Name); i >= 0 {
		return b.fit(b.newKey()[i], typ)
	}
	if len(c.Fields) == 0 {
		return b.mark(t, c)
	}
	whole := b.wholeColumns(c)
	return coalesce(mapped(c.Fields, func(g model.Field) term { return b.fieldValue(t, c, g, whole) }), typ)
}

// fieldValue returns what one of the fields that a column stores puts there.
func (b *branch) fieldValue(t *orm.Table, c *orm.Column, g model.Field, whole columnSet) term {
	if g.Association == nil {
		return b.value(g, whole)
	}
	place := placeIn(b.new, g, t)
	i := slices.IndexFunc(place.Targets, func(target orm.Target) bool { return slices.Contains(target.Columns, c.Name) })
	return b.reference(g, place, i, whole)[slices.Index(place.Targets[i].Columns, c.Name)]
}

func placeIn(s *orm.Schema, f model.Field, t *orm.Table) orm.Place {
	places := s.Places(f)
	return places[slices.IndexFunc(places, func(place orm.Place) bool { return place.Table == t })]
}

// mark returns the value of a discriminator or a flag.
func (b *branch) mark(t *orm.Table, c *orm.Column) term {
	marks := slices.DeleteFunc(slices.Clone(t.Marks), func(m orm.Mark) bool { return m.Column != c.Name })
	if old := b.sameMarks(marks); old != "" {
		return b.columnTerms(b.scanned, b.q.alias, []string{old})[0]
	}
	if len(marks) == 1 && marks[0].Label == "" {
		switch is := b.isA(marks[0].Class); is {
		case always, never:
			return literal(model.Expression(is), boolType)
		default:
			return term{sql: "((" + string(is) + ") IS TRUE)", typ: boolType, notNull: true}
		}
	}
	return choose(mapped(marks, func(m orm.Mark) arm {
		return arm{b.isA(m.Class), literal(model.Expression(sqltext.Literal(m.Label)), textType)}
	}), textType)
}

// sameMarks returns the column of the scanned table that says the same as marks in every row, if one does.
func (b *branch) sameMarks(marks []orm.Mark) string {
	same := func(old, new orm.Mark) bool {
		c := b.coverage(b.origin, new.Class)
		return old.Label == new.Label && len(c.partial) == 0 && c.whole.equals(b.extent(old.Class))
	}
	joined := func(new orm.Mark) bool {
		return slices.ContainsFunc(b.origins[b.origin.To], func(o *lineage.Origin) bool { return o.Host == b.origin && b.l.Gives(o, new.Class) })
	}
	if slices.ContainsFunc(marks, joined) {
		return ""
	}
	candidates := slices.Clone(b.scanned.Marks)
	slices.SortStableFunc(candidates, func(x, y orm.Mark) int { return rank(x.Column != marks[0].Column) - rank(y.Column != marks[0].Column) })
	for _, candidate := range candidates {
		olds := slices.DeleteFunc(slices.Clone(b.scanned.Marks), func(m orm.Mark) bool { return m.Column != candidate.Column })
		lost := slices.ContainsFunc(olds, func(old orm.Mark) bool {
			return len(b.extent(old.Class)) > 0 && !slices.ContainsFunc(marks, func(new orm.Mark) bool { return same(old, new) })
		})
		gained := slices.ContainsFunc(marks, func(new orm.Mark) bool {
			return len(b.coverage(b.origin, new.Class).possible) > 0 && !slices.ContainsFunc(olds, func(old orm.Mark) bool { return same(old, new) })
		})
		used := slices.ContainsFunc(olds, func(old orm.Mark) bool { return len(b.extent(old.Class)) > 0 }) || candidate.Column == marks[0].Column
		if !lost && !gained && used && (candidate.Label == "") == (marks[0].Label == "") {
			return candidate.Column
		}
	}
	return ""
}
