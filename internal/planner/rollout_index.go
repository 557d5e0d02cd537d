package planner

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// build is an index on a table that may be large.
type build struct {
	table string
	*orm.Constraint
	// passing indexes serve only until contract, and do not go with a column or a table.
	passing bool
}

// builds returns the indexes of the new constraints, and those that the new version and the triggers need meanwhile.
func (r *rollout) builds() []build {
	var builds []build
	add := func(table string, c *orm.Constraint) {
		if c.Kind < orm.UniqueIndex {
			c.Kind = orm.UniqueIndex
		}
		builds = append(builds, build{table: table, Constraint: c})
	}
	r.eachDue(Index, func(t *table, c *orm.Constraint) { add(t.work, r.inPlace(t, c)) })
	for _, t := range r.tables {
		for _, c := range t.Constraints {
			if c.Kind <= orm.Index && slices.ContainsFunc(c.Columns, func(name string) bool { return r.aliases[t.column(name)] != nil }) {
				add(t.work, r.onAliases(t, c))
			}
		}
	}
	for _, v := range []struct {
		tables []*orm.Table
		version
	}{{r.old.Tables, r.up.from}, {r.new.Tables, r.up.to}} {
		for _, t := range v.tables {
			if l := v.version[t.Name]; r.lookups[l.Table] != nil {
				c := &orm.Constraint{Name: sqltext.Fit("lockstep_lookup_" + l.Name), Kind: orm.Index, Method: "hash", Columns: []string{r.lookups[l.Table].Name}}
				builds = append(builds, build{l.Name, c, l.New})
			}
		}
	}
	return builds
}

// onAliases returns an index like c for the new version's queries, which name a renamed column's twin.
func (r *rollout) onAliases(t *table, c *orm.Constraint) *orm.Constraint {
	twin := renamedIn(c, func(name string) string {
		if t.Table.Column(name) == nil || r.aliases[t.column(name)] != nil {
			return name
		}
		return t.column(name).work
	})
	twin.Name = sqltext.Fit("lockstep_twin_" + c.Name)
	return twin
}

func (b build) sql() string { return ddl.AddConstraint(b.table, b.Constraint) }

// index returns the file that builds them without blocking writes, and the one that drops them.
func index(builds []build) (up, down *Plan) {
	up, g := &Plan{}, &gentle{}
	var names []string
	for _, b := range builds {
		up.Steps = append(up.Steps, Step{Phase: Constrain, SQL: strings.Replace(b.sql(), "INDEX ", "INDEX CONCURRENTLY IF NOT EXISTS ", 1)})
		names = append(names, b.Name)
		g.lock(b.table)
	}
	invalid := check{cause: own("build indexes"), objects: true, problem: "indexes that a failed build has left invalid",
		rows:   "SELECT indexrelid::regclass::text FROM pg_index WHERE NOT indisvalid AND indexrelid IN (" + commas(mapped(names, regclass)) + ")",
		remedy: "Run REINDEX INDEX CONCURRENTLY on each, and apply again."}
	up.Steps = append(up.Steps, Step{Phase: Postcondition, Comment: "Stop if there are " + invalid.problem + ".", SQL: invalid.block(invalid.rows)})
	g.do(Drop, "DROP INDEX IF EXISTS "+sqltext.Idents(names))
	return up, g.plan()
}
