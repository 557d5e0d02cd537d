package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// leftColumn marks the archived rows that left their table, and did not only lose some values.
const leftColumn = "lockstep_left"

// shelf is the part of an archive that comes from one table. It keeps the old keys and column names.
type shelf struct {
	lineage.Archive
	name  string
	table *orm.Table
	// place is set for a field; columns are those that the way down puts back into rows that stayed.
	place   *orm.Place
	columns []string
}

// whole reports whether the shelf takes whole rows, with any columns that the model does not know.
func (sh shelf) whole() bool { return sh.Class != nil || sh.table.Class == nil }

// shelves returns the tables that archives take, in the schema s that they were taken from.
func (p *planner) shelves(s *orm.Schema, archives []lineage.Archive) []shelf {
	var all []shelf
	add := func(a lineage.Archive, t *orm.Table, place *orm.Place, stem string, fields []model.Field) {
		sh := shelf{Archive: a, name: p.ownName("archive_" + stem), table: t, place: place}
		for _, c := range t.Columns {
			if slices.ContainsFunc(c.Fields, func(f model.Field) bool { return slices.Contains(fields, f) }) {
				sh.columns = append(sh.columns, c.Name)
			}
		}
		for slices.ContainsFunc(all, func(other shelf) bool { return other.name == sh.name }) {
			stem += "_"
			sh.name = p.ownName("archive_" + stem)
		}
		all = append(all, sh)
	}
	for _, a := range archives {
		fields := []model.Field{a.Field}
		if a.Class != nil {
			fields = s.Model.Visible(a.Class)
			var taken []model.Field // from the rows that stay
			for _, c := range lineage.Vacated(s.Model, a.Class) {
				taken = append(taken, c.Fields()...)
			}
			for _, t := range s.ClassTables(s.Model.Hierarchy(a.Class)) {
				if slices.ContainsFunc(s.Homes(a.Class), func(h orm.Home) bool { return !s.Apart(h.Table, t) }) && !s.Model.Disjoint(a.Class, t.Class) {
					add(a, t, nil, t.Name, taken)
				}
			}
		}
		for _, f := range fields {
			for _, place := range s.Places(f) {
				if place.Table.Class == nil {
					add(a, place.Table, &place, place.Table.Name, nil)
				} else if a.Class == nil {
					add(a, place.Table, &place, place.Table.Name+"_"+f.Column, fields)
				}
			}
		}
	}
	return all
}

// archive copies what the author archives into tables of our own.
func (p *planner) archive() {
	for _, sh := range p.shelves(p.old, p.l.Archives) {
		p.explain(Copy, sh.Statement, "CREATE TABLE "+sqltext.Ident(sh.name)+" AS\n"+p.shelved(sh))
		var actions []string
		for _, c := range sh.table.Columns {
			if c.Enum != nil && (sh.whole() || slices.Contains(sh.columns, c.Name) || slices.Contains(sh.table.Key, c.Name)) {
				actions = append(actions, "ALTER COLUMN "+sqltext.Ident(c.Name)+" TYPE "+sqlType{name: "text", array: c.Array}.String())
			}
		}
		if t := p.continued[sh.table]; t != nil && sh.whole() {
			for _, c := range t.columns {
				if c.from == nil { // this migration has added it
					actions = append(actions, "DROP COLUMN IF EXISTS "+sqltext.Ident(c.work))
				}
			}
		}
		if len(actions) > 0 { // so that the archive does not hold on to an enum type
			p.add(Copy, "ALTER TABLE "+sqltext.Ident(sh.name)+" "+commas(actions))
		}
		p.plan.Notes = append(p.plan.Notes, sh.Statement+": the data is kept in "+sh.name+".")
	}
}

func (p *planner) shelved(sh shelf) string {
	if !sh.whole() {
		alias := sqltext.Ident(sh.table.Name)
		return "SELECT " + sqltext.Idents(slices.Concat(sh.table.Key, sh.columns)) + "\nFROM " + alias + whereClause(marked(alias, sh.place.Home.Marks))
	}
	var o *object
	left := always
	if sh.table.Class != nil {
		o = p.scan(sh.table)
	} else {
		o, _ = p.scanLinks(sh.table.Field, *sh.place)
	}
	rows := always
	if sh.Class != nil {
		f := sh.table.Field
		carried := f.Class == sh.Class && len(p.uses[f]) > 0
		if rows = o.is(sh.Class); sh.table.Class != nil || !slices.Contains(lineage.Vacated(p.l.Old, sh.Class), f.Class) || carried {
			left = not(o.survives())
		}
	}
	return o.q.selects([]string{o.q.alias + ".*", "(" + string(left) + ") IS TRUE AS " + sqltext.Ident(leftColumn)}, rows)
}

// markRestored notes the tables that get rows or values back.
func (p *planner) markRestored() {
	for _, sh := range p.shelves(p.new, p.l.Restores) {
		p.tableOf[sh.table].restored = true
	}
}

// restore puts archived data back, once the tables have their old shape and keys again.
func (p *planner) restore() {
	shelves := p.shelves(p.new, p.l.Restores)
	var tables []string
	for _, sh := range shelves {
		if tables = appendNew(tables, sh.table.Name); p.tableOf[sh.table].from != nil {
			p.alters(p.tableOf[sh.table].from)
		}
	}
	p.withoutTriggers(Reshape, tables, func() {
		for _, sh := range shelves {
			p.unshelve(sh)
			p.leftovers = append(p.leftovers, sh.name)
		}
	})
}

func (p *planner) unshelve(sh shelf) {
	table, source := sqltext.Ident(sh.table.Name), sqltext.Ident(sh.name)+" AS archived"
	values := func(names []string) []string {
		return mapped(names, func(name string) string {
			if c := sh.table.Column(name); c.Enum != nil {
				return "archived." + sqltext.Ident(name) + "::" + ddl.TypeOf(c)
			}
			return "archived." + sqltext.Ident(name)
		})
	}
	left := condition("archived." + sqltext.Ident(leftColumn))
	if len(sh.columns) > 0 && p.tableOf[sh.table].branches() != nil {
		where := equal(sqltext.Qualified(table, sh.table.Key), values(sh.table.Key))
		if sh.Class != nil {
			where = and(where, "NOT "+left)
		}
		p.add(Reshape, "UPDATE "+table+"\nSET "+assignments(sh.columns, values(sh.columns))+"\nFROM "+source+whereClause(where))
	}
	if !sh.whole() {
		return
	}
	if sh.table.Class == nil { // its owner may have been deleted since
		owner := sh.place.Home.Table
		left = and(left, condition(tuple(values(sh.place.Owner))+" IN (SELECT "+sqltext.Idents(owner.Key)+" FROM "+sqltext.Ident(owner.Name)+")"))
	}
	names := columnNames(sh.table)
	p.add(Reshape, "INSERT INTO "+table+" ("+sqltext.Idents(names)+")\nSELECT "+wrapped(values(names), "  ")+"\nFROM "+source+whereClause(left))
	known := "ARRAY[" + commas(mapped(append(names, leftColumn), sqltext.Literal)) + "]"
	p.guardIn(Reshape, check{cause: sh.Cause, objects: true,
		rows:    "SELECT DISTINCT jsonb_object_keys(jsonb_strip_nulls(to_jsonb(archived.*) - " + known + "))\nFROM " + source + whereClause(condition("archived."+sqltext.Ident(leftColumn))),
		problem: "columns of " + sh.name + " with values that the model has no place for",
		remedy:  "Copy them elsewhere, and drop them from " + sh.name + " first."})
}
