package orm

import (
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// findOwners notes the stored ends whose inverse end is owned.
func (x *mapper) findOwners() {
	for _, c := range x.Model.Classes {
		for _, f := range declared(c) {
			if f.Stored() || !f.Association.Owned || !x.coversStoredEnd(f, "owned") {
				continue
			}
			stored := x.Model.StoredEnd(f)
			if whole := x.Model.Target(stored); whole != c {
				x.problems.Add(f.Pos, "%s is owned, but its other end %s refers to any %s; make that refer to %s, or declare %s in %s",
					f, ofField(stored), whole.Name, c.Name, f.Name, whole.Name)
			}
			x.partOf[stored] = f
		}
	}
}

// deleteParts adds the deletions that ON DELETE CASCADE cannot do.
func (x *mapper) deleteParts() {
	for _, n := range x.order {
		for _, f := range declared(n.Class) {
			if f.Association == nil {
				continue
			}
			for _, p := range x.Places(f) {
				for _, target := range p.Targets {
					x.deleteAlong(f, p, target)
				}
			}
		}
	}
}

func (x *mapper) deleteAlong(f model.Field, p Place, target Target) {
	holder := end{p.Home.Table, p.Home.Table.Key}
	if f.Many {
		holder.columns = p.Owner
	}
	referred := end{target.Table, target.Columns}
	when := x.tellingMarks(p)
	if f.Association.Owned {
		x.deleteWith(stem(p.Table, target.Columns, "owned"), about(f, "owns its %s", f.Association.Target), p.Table, when, holder, referred)
	}
	s := about(f, "deletes its %s with the target", f.Class.Name)
	if owner := x.partOf[f]; owner.Exists() {
		s = about(owner, "owns its %s", f.Class.Name)
	} else if f.Many || f.Association.OnDelete != model.Cascade {
		return
	}
	// The foreign key's own cascade is enough where it deletes the object's only topmost row.
	if f.Many || !slices.Equal(x.starts(holder.table), []*Table{holder.table}) {
		x.deleteWith(stem(p.Table, target.Columns, "cascade"), s, p.Table, when, referred, holder)
	}
}

// end is the columns of a row that hold the key of a class table.
type end struct {
	table   *Table
	columns []string
}

// starts returns the topmost tables in which an object with a row in t may have one.
func (x *mapper) starts(t *Table) []*Table {
	h := x.Model.Hierarchy(t.Class)
	if oneRowEach(h.Strategy) {
		return []*Table{t}
	}
	return slices.DeleteFunc(slices.Clone(x.keys[h].topmost), func(top *Table) bool { return x.Apart(top, t) })
}

// deleteWith deletes all of the object at part when a row of t goes and the one at whole is gone.
func (x *mapper) deleteWith(base string, s Subject, t *Table, marks []Mark, whole, part end) {
	p := program{
		tables:   []*Table{t, whole.table},
		triggers: []trigger{{table: t, event: "AFTER DELETE"}},
	}
	var set []string
	for _, e := range []end{whole, part} {
		if len(e.columns) > 0 && t.Column(e.columns[0]).Nullable {
			set = append(set, qualified("OLD", e.columns[0])+" IS NOT NULL")
		}
	}
	p.triggers[0].when = all(append(set, marked("OLD", marks))...)
	gone := ""
	if len(whole.columns) > 0 {
		gone = "NOT " + rows{table: whole.table, key: whole.table.Key}.include(sqltext.Qualified("OLD", whole.columns))
	}
	p.body = []string{"BEGIN"}
	for _, top := range x.starts(part.table) {
		p.tables = append(p.tables, top)
		p.body = append(p.body, fmt.Sprintf("  DELETE FROM %s%s;", from(top, "s"),
			where(equal(sqltext.Qualified("s", top.Key), sqltext.Qualified("OLD", part.columns)), gone)))
	}
	p.body = append(p.body, "  RETURN NULL;", "END")
	x.addRule(base, s, func(string) program { return p })
}
