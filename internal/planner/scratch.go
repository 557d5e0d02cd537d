package planner

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// scratch is a table of Lockstep's own that is filled from the old data before anything is copied.
type scratch struct {
	name, query string
	// key are the columns with the old key, and new those with the new one, where it has them.
	key, new []string
	// spellings make text of a record's enum columns, once the migration has read them.
	spellings []string
}

func (s *scratch) source() string { return sqltext.Ident(s.name) }

// temporary makes a scratch table that is dropped when the migration ends.
func (p *planner) temporary(stem, query string, key []string, comment string) *scratch {
	name := sqltext.Fit("lockstep_" + stem)
	for n := 2; slices.Contains(p.leftovers, name); n++ {
		name = sqltext.Fit("lockstep_" + stem + "_" + strconv.Itoa(n))
	}
	p.leftovers = append(p.leftovers, name)
	return p.fill("CREATE TEMPORARY TABLE ", &scratch{name: name, query: query, key: key}, comment)
}

// permanent makes the scratch table of a record, which the way down reads. Its keys have the types old and new.
func (p *planner) permanent(r *lineage.Record, query string, old, new []sqlType, comment string) *scratch {
	key := numbered("old_key", max(1, len(old))) // a row with no key is known by its place
	if r.Temporary {
		return p.temporary(r.Name, query, key, comment)
	}
	p.plan.Notes = append(p.plan.Notes, "The table "+p.recordName(r)+" keeps old and new keys for the way down; drop it once you need neither.")
	s := &scratch{name: p.recordName(r), query: query, key: key}
	for i, name := range key[:len(old)] {
		if old[i].enum != nil {
			s.spellings = append(s.spellings, "ALTER COLUMN "+sqltext.Ident(name)+" TYPE text")
		}
	}
	for i, name := range numbered("new_key", len(new)) {
		if column := sqltext.Ident(name); new[i].enum != nil {
			s.spellings = append(s.spellings, "ALTER COLUMN "+column+" TYPE text USING "+p.asNew(term{sql: column, typ: new[i]}))
		}
	}
	return p.fill("CREATE TABLE ", s, comment)
}

// spellRecords keeps the records from holding on to an enum type, which could then never be dropped.
func (p *planner) spellRecords() {
	for _, s := range p.scratch {
		if len(s.spellings) > 0 {
			p.add(Reshape, "ALTER TABLE "+s.source()+" "+commas(s.spellings))
		}
	}
}

// recorded joins the row that the migration which is being undone has recorded for the object.
func (o *object) recorded(r *lineage.Record, alias string) *join {
	key := mapped(o.key, func(k term) string {
		if k.typ.enum != nil {
			return k.sql + "::text"
		}
		return k.sql
	})
	return o.q.joinOn(sqltext.Ident(o.recordName(r)), alias, numbered("new_key", len(key)), key, false)
}

func (p *planner) fill(create string, s *scratch, comment string) *scratch {
	p.scratch = append(p.scratch, s)
	p.explain(Precondition, comment, create+s.source()+" AS\n"+p.beforeTypes(s.query))
	p.add(Precondition, "ANALYZE "+s.source())
	return s
}

func (p *planner) recordName(r *lineage.Record) string { return p.ownName(r.Name) }

// ownName returns the name of a table that outlives this migration.
func (p *planner) ownName(stem string) string {
	return sqltext.Fit("lockstep_" + p.Version + "_" + stem)
}

// makeRecords makes the records that nothing on the way up may ask for.
func (p *planner) makeRecords() {
	for _, r := range p.l.Records {
		if r.Origin != nil && r.Origin.Record == r {
			p.keyMap(r.Origin)
		} else {
			p.roster(r)
		}
	}
}

// listed says whether a record lists the object.
func (o *object) listed(r *lineage.Record) condition {
	if r.Inverted {
		return notNull(o.recorded(r, "listed").column(numbered("new_key", len(o.key))[0]))
	}
	roster := o.roster(r)
	return notNull(o.q.joinOn(roster.source(), "listed", roster.key, sqlOf(o.key), false).column(roster.key[0]))
}

// roster returns the table of a record that is not a key map.
func (p *planner) roster(r *lineage.Record) *scratch {
	if p.rosters[r] != nil {
		return p.rosters[r]
	}
	o := p.open(r.Class)
	old := p.keyTypes(p.old, p.l.Old.Hierarchy(r.Class))
	list := named(sqlOf(o.key), numbered("old_key", len(o.key)))
	if r.Origin == nil {
		p.rosters[r] = p.permanent(r, o.q.selects(list, condition(o.evaluate(r.Class, r.Where))), old, nil, "The rows of "+string(r.Class.Name)+" that meet the condition.")
		p.guardApart(r)
		return p.rosters[r]
	}
	in := instance{object: o, origin: r.Origin}
	list = append(list, named(sqlOf(in.newKey()), numbered("new_key", len(in.newKey())))...)
	kept := or(mapped(r.Origin.To.Roots, in.isA)...)
	p.rosters[r] = p.permanent(r, o.q.selects(list, kept), old, p.keyTypes(p.new, r.Origin.To), "Which rows were instances of "+string(r.Class.Name)+".")
	return p.rosters[r]
}

func (p *planner) guardApart(r *lineage.Record) {
	for _, other := range r.Apart {
		o := p.open(r.Class)
		p.guard(check{cause: r.Cause, rows: o.offending(and(o.listed(r), o.listed(other))),
			problem: "rows of " + string(r.Class.Name) + " that also meet the condition of " + other.Statement,
			remedy:  "Make the conditions exclude each other."})
	}
}

// withScratch returns query in a form that needs none of the scratch tables.
func (p *planner) withScratch(definitions []string, query string) string {
	text := strings.Join(definitions, " ") + query
	for _, s := range slices.Backward(p.scratch) {
		if strings.Contains(text, s.source()) {
			definitions, text = slices.Insert(definitions, 0, s.source()+" AS "+nested(s.query)), text+s.query
		}
	}
	if len(definitions) == 0 {
		return query
	}
	return "WITH " + commas(definitions) + "\nSELECT * FROM " + nested(query) + " AS found"
}

// dropLeftovers drops those of our tables that are still there.
func (p *planner) dropLeftovers(phase Phase) {
	if rest := p.leftovers[p.swept:]; len(rest) > 0 {
		p.harmless(phase, ddl.DropTables(rest))
	}
	p.swept = len(p.leftovers)
}
