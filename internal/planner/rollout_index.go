package planner

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/online"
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
	for i, bridge := range r.bridges {
		if rows := searched(bridge); rows != nil && !r.indexes(*rows) {
			name := sqltext.Fit("lockstep_link_" + strconv.Itoa(i+1) + "_" + rows.Name)
			builds = append(builds, build{rows.Name, &orm.Constraint{Name: name, Kind: orm.Index, Columns: rows.Names()}, true})
		}
	}
	return builds
}

// searched returns the rows that a bridge's triggers look up by a reference, or nil.
func searched(bridge online.Bridge) *online.Rows {
	switch b := bridge.(type) {
	case *online.Link:
		return &b.Child.Rows
	case *online.Fan:
		return &b.Elements
	}
	return nil
}

// indexes reports whether either model has an index that finds the rows. Not every dialect indexes its references.
func (r *rollout) indexes(rows online.Rows) bool {
	by := rows.Names()
	serves := func(tables []*orm.Table, v version) bool {
		return slices.ContainsFunc(tables, func(t *orm.Table) bool {
			return v[t.Name].Table == rows.Table && slices.ContainsFunc(t.Constraints, func(c *orm.Constraint) bool {
				return c.Kind <= orm.Index && c.Condition == "" && !r.relaxed[c] && len(c.Columns) >= len(by) && slices.Equal(v[t.Name].names(c.Columns[:len(by)]), by)
			})
		})
	}
	return serves(r.old.Tables, r.up.from) || serves(r.new.Tables, r.up.to)
}

// indexed returns the steps that tell the triggers that the builds are done.
func (r *rollout) indexed() []Step {
	return mapped(r.sync.Indexed, func(s online.Statement) Step { return Step{Phase: Postcondition, Comment: s.Comment, SQL: s.SQL} })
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
