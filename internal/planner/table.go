package planner

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// table is how one table of the new schema comes about.
type table struct {
	*orm.Table
	// from is the old table that it continues, and stay the branch of the rows that stay there.
	from *orm.Table
	stay *branch
	// arrivals are the branches that are inserted.
	arrivals []*branch
	// restored tables get rows or values back from an archive.
	restored bool
	columns  []*column
	work     string // its name while values are copied
}

// fate is the cheapest way in which a column gets its values.
type fate int

const (
	added       fate = iota // a new column, which is filled
	constant                // a new column with one value, which its default gives it
	kept                    // an old column as it is
	retyped                 // an old column, by ALTER … USING
	overwritten             // an old column, by UPDATE
)

type column struct {
	*orm.Column
	fate  fate
	from  *orm.Column // of a column that is kept, retyped or overwritten
	value term        // in the rows that stay
	work  string
	// filled says that the lineage gives every row a value.
	filled bool
	// backfilled says that a Go step has copied its values before the migration's lock is taken.
	backfilled bool
	// rewritten says that an added column is filled by ALTER … USING, and not by UPDATE.
	rewritten bool
	// loose is the column, less its name and type, from when the way is cleared until constraints are added.
	loose orm.Column
}

func (t *table) empty() bool { return t.from == nil && len(t.arrivals) == 0 && !t.restored }
func (t *table) gains() bool { return len(t.arrivals) > 0 || t.restored }
func (t *table) loses() bool { return t.stay != nil && t.stay.rows != always }

func (t *table) has(fates ...fate) bool {
	return slices.ContainsFunc(t.columns, func(c *column) bool { return slices.Contains(fates, c.fate) })
}

// written reports whether rows of a table that was there are inserted, updated or deleted.
func (t *table) written() bool {
	return t.from != nil && (t.gains() || t.loses() || t.has(added, overwritten))
}

func (t *table) column(name string) *column {
	return t.columns[slices.IndexFunc(t.columns, func(c *column) bool { return c.Name == name })]
}

// heir returns the column that continues an old one, or nil if that is dropped.
func (t *table) heir(old string) *column {
	if i := slices.IndexFunc(t.columns, func(c *column) bool { return c.from != nil && c.from.Name == old }); i >= 0 {
		return t.columns[i]
	}
	return nil
}

// dropped returns the old columns that have no heir.
func (t *table) dropped() []string {
	var names []string
	for _, c := range t.from.Columns {
		if t.heir(c.Name) == nil {
			names = append(names, c.Name)
		}
	}
	return names
}

func (t *table) branches() []*branch {
	if t.stay == nil {
		return t.arrivals
	}
	return append([]*branch{t.stay}, t.arrivals...)
}

func (p *planner) planTables() {
	type candidate struct {
		*table
		branch *branch
		score  int
	}
	var candidates []candidate
	for _, new := range p.new.Tables {
		t := &table{Table: new}
		if new.Class != nil {
			t.arrivals = p.classBranches(new)
		} else {
			t.arrivals = p.sideBranches(new)
		}
		p.tables, p.tableOf[new] = append(p.tables, t), t
		for _, b := range t.arrivals {
			if score := p.continuity(t, b); score > 0 {
				candidates = append(candidates, candidate{t, b, score})
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	for _, c := range candidates {
		if c.from == nil && p.continued[c.branch.scanned] == nil {
			c.from, c.stay, p.continued[c.branch.scanned] = c.branch.scanned, c.branch, c.table
			c.arrivals = slices.DeleteFunc(c.arrivals, func(b *branch) bool { return b == c.branch })
		}
	}
	p.markRestored()
	for _, t := range p.tables {
		p.planColumns(t)
	}
}

// continuity rates how well t would continue the table that b scans; 0 if it should not.
func (p *planner) continuity(t *table, b *branch) int {
	if b.scanned == nil || b.origin.Extracted && t.Class != nil {
		return 0
	}
	score := 0
	if b.rows == always {
		score += 1 << 17
	}
	if b.scanned.Name == t.Name {
		score += 1 << 21
	}
	if t.Class != nil {
		if likeness := p.likeness(b.origin, b.scanned, t.Class); score > 0 || likeness >= 1<<19 && !slices.ContainsFunc(b.origin.Members, func(m lineage.Member) bool { return m.New == t.Class && m.Listed != nil }) {
			score += likeness
		}
	}
	if score > 0 && !b.origin.Renumber {
		score += 1 << 18
	}
	return score
}

func (p *planner) planColumns(t *table) {
	if t.work = p.workName(t.Name); t.from != nil {
		t.work = t.from.Name
	}
	for i, c := range t.Columns {
		filled := !t.restored && !slices.ContainsFunc(t.branches(), func(b *branch) bool { return !b.values[i].notNull })
		t.columns = append(t.columns, &column{Column: c, work: c.Name, filled: filled})
		if t.stay != nil {
			t.columns[i].value = t.stay.values[i]
		}
	}
	if t.from == nil {
		return
	}
	// Several columns may be read from one. The key has first call on it, then the column of its name.
	order := slices.Clone(t.columns)
	priority := func(c *column) int {
		return 2*rank(t.Class == nil || !slices.Contains(t.Key, c.Name)) + rank(!strings.Contains(c.value.sql, t.stay.q.alias+"."+sqltext.Ident(c.Name)))
	}
	slices.SortStableFunc(order, func(a, b *column) int { return priority(a) - priority(b) })
	for _, c := range order {
		p.inherit(t, c)
	}
	for _, c := range t.columns {
		switch {
		case c.from != nil:
			c.work = c.from.Name
		case c.value.constant && len(t.arrivals) == 0:
			c.fate = constant
		case t.from.Column(c.Name) != nil:
			c.work = sqltext.Fit("lockstep_new_" + c.Name)
		}
	}
}

// qualified returns how the values of the rows that stay refer to an old column.
func (t *table) qualified(old *orm.Column) string {
	return t.stay.q.alias + "." + sqltext.Ident(old.Name)
}

// readsNothing reports whether an expression of ours has no column and no subquery.
func readsNothing(sql string) bool {
	return !strings.Contains(sql, `"."`) && !strings.Contains(sql, "SELECT ")
}

// inherit lets c continue an old column where that is possible.
func (p *planner) inherit(t *table, c *column) {
	isKey := t.Class != nil && slices.Contains(t.Key, c.Name)
	for _, old := range t.from.Columns {
		if c.value.sql == t.qualified(old) && t.heir(old.Name) == nil && p.columnType(old) == c.value.typ && (isKey || t.Class == nil || p.heirOf(t, c, old) || !slices.Contains(t.from.Key, old.Name)) {
			c.fate, c.from = kept, old
			return
		}
	}
	for _, old := range t.from.Columns {
		if t.heir(old.Name) != nil || !p.heirOf(t, c, old) {
			continue
		}
		rest := strings.ReplaceAll(c.value.sql, t.qualified(old), "")
		pure := rest != c.value.sql && readsNothing(rest)
		switch same := p.columnType(old) == p.columnType(c.Column); {
		case p.replaces(t, c, old):
			p.plan.Notes = append(p.plan.Notes, t.from.Name+"."+old.Name+" is replaced by a new column. Privileges and comments on the column are not carried.")
		case !same && pure && len(t.arrivals) == 0:
			c.fate, c.from = retyped, old
		case same && !isKey && (t.Class == nil || !slices.Contains(t.from.Key, old.Name)):
			c.fate, c.from = overwritten, old
		default:
			continue
		}
		return
	}
}

// heirOf reports whether c stands for the same thing as an old column of its table.
func (p *planner) heirOf(t *table, c *column, old *orm.Column) bool {
	if t.Class == nil {
		place, was := placeIn(p.new, t.Field, t.Table), placeIn(p.old, t.from.Field, t.from)
		role := func(place orm.Place, name string) [2]int {
			return [2]int{slices.Index(append([]string{place.Position, place.Column}, place.Owner...), name),
				slices.IndexFunc(place.Targets, func(target orm.Target) bool { return slices.Contains(target.Columns, name) })}
		}
		return role(place, c.Name) == role(was, old.Name) && (role(place, c.Name)[1] < 0 || len(place.Targets[0].Columns) == 1 || strings.Contains(c.value.sql, sqltext.Ident(old.Name)))
	}
	news, olds := p.fieldsIn(p.new, t.Table, c.Column), p.fieldsIn(p.old, t.from, old)
	if len(news) == 0 || len(olds) == 0 {
		return len(news)+len(olds) == 0 && c.Name == old.Name
	}
	return slices.ContainsFunc(olds, func(f model.Field) bool {
		return slices.ContainsFunc(p.uses[f], func(u use) bool {
			single := f.Association == nil && u.field.Association == nil || c.Name == old.Name || strings.Contains(c.value.sql, sqltext.Ident(old.Name)) || len(p.old.Places(f)[0].Targets) == 1 && len(p.old.Places(f)[0].Targets[0].Columns) == 1
			return slices.Contains(news, u.field) && u.Mapping == nil && u.Only == nil && single && (!u.Computed() || c.Name == old.Name)
		})
	})
}

// fieldsIn returns the fields that a column of a class table stores, those of the key included.
func (p *planner) fieldsIn(s *orm.Schema, t *orm.Table, c *orm.Column) []model.Field {
	i := slices.Index(t.Key, c.Name)
	if i < 0 {
		return c.Fields
	}
	for _, f := range s.Model.Key(t.Class) {
		width := 1
		if f.Association != nil {
			width = len(s.Places(f)[0].Targets[0].Columns)
		}
		if i -= width; i < 0 {
			return []model.Field{f}
		}
	}
	return nil
}

func (p *planner) indexNames() {
	p.oldNames, p.oldTables = map[string]bool{}, map[string]*orm.Table{}
	for _, t := range p.old.Tables {
		p.oldNames[t.Name], p.oldTables[t.Name] = true, t
		for _, c := range t.Constraints {
			p.oldNames[c.Name] = true
		}
		for _, c := range t.Columns {
			p.oldNames[c.Sequence] = true
		}
	}
	for _, e := range p.old.Enums {
		p.oldNames[e.Name] = true
	}
	for _, v := range p.old.Views {
		p.oldNames[v.Name] = true
	}
	for _, r := range p.old.Rules { // a constraint trigger takes a constraint's name
		p.oldNames[r.Name] = true
	}
}

// workName returns name, or a stand-in for it while something old has it.
func (p *planner) workName(name string) string {
	if p.oldNames[name] {
		return sqltext.Fit("lockstep_new_" + name)
	}
	return name
}
