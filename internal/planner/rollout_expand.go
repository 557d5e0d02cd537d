package planner

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/online"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// gentle is a file in the making. It reads all that it must before it takes a lock, and is then quick.
type gentle struct {
	checks, changes []Step
	locks           []string
}

func (g *gentle) lock(relations ...string) {
	for _, name := range relations {
		g.locks = appendNew(g.locks, name)
	}
}

// do adds statements. They are all harmless: what they drop is Lockstep's own, or has been asked about.
func (g *gentle) do(phase Phase, statements ...string) {
	for _, sql := range statements {
		g.changes = append(g.changes, Step{Phase: phase, SQL: sql, Harmless: strings.Contains(sql, "DROP COLUMN") || strings.HasPrefix(sql, "DROP TABLE")})
	}
}

func (g *gentle) alter(phase Phase, table string, statements ...string) {
	if len(statements) > 0 {
		g.lock(table)
		g.do(phase, statements...)
	}
}

func (g *gentle) plan() *Plan {
	p := &Plan{Steps: slices.Clone(g.checks), Locks: g.locks}
	if len(g.locks) > 0 {
		lock := online.Lock(g.locks)
		p.Steps = append(p.Steps, Step{Phase: Lock, Comment: lock.Comment, SQL: lock.SQL})
	}
	p.Steps = append(p.Steps, g.changes...)
	return p
}

// expand returns the file that adds the new structure beside the old.
func (r *rollout) expand() *gentle {
	g := &gentle{}
	r.expandTypes(g)
	for _, old := range r.old.Tables {
		r.relaxTable(g, old)
	}
	for _, t := range r.tables {
		if t.from == nil {
			r.createTable(g, t)
		} else {
			r.addColumns(g, t)
		}
	}
	r.eachDue(Expand, func(t *table, c *orm.Constraint) {
		if c.Kind == orm.ForeignKey {
			r.addUnvalidated(g, t, c, t.from != nil)
		}
	})
	for _, t := range r.tables {
		if t.renamed() {
			r.createView(g, t)
		}
	}
	g.lock(r.existing(r.sync.Tables)...)
	for _, s := range r.sync.Install {
		g.changes = append(g.changes, Step{Phase: Constrain, Comment: s.Comment, SQL: s.SQL})
	}
	return g
}

func (r *rollout) existing(tables []string) []string {
	return slices.DeleteFunc(slices.Clone(tables), func(name string) bool { return r.oldTables[name] == nil })
}

func (r *rollout) eachDue(role Role, visit func(*table, *orm.Constraint)) {
	for _, t := range r.tables {
		for _, c := range t.Constraints {
			if r.due(t, c) == role {
				visit(t, c)
			}
		}
	}
}

// taken returns the steps that do adds to a phase, and takes them out of it.
func (r *rollout) taken(phase Phase, do func()) []Step {
	before := len(r.steps[phase])
	do()
	steps := slices.Clone(r.steps[phase][before:])
	r.steps[phase] = r.steps[phase][:before]
	return steps
}

const addValue = " ADD VALUE "

func addsValue(s Step) bool {
	return strings.HasPrefix(s.SQL, "ALTER TYPE ") && strings.Contains(s.SQL, `"`+addValue)
}

func (r *rollout) expandTypes(g *gentle) {
	g.changes = slices.Concat(r.taken(Create, r.createEnums), r.taken(Reshape, r.createSequences))
	for _, s := range r.taken(Reshape, r.alterEnums) {
		if addsValue(s) { // the way down cannot take it out again
			g.do(Create, strings.Replace(s.SQL, `"`+addValue, `"`+addValue+"IF NOT EXISTS ", 1))
		}
	}
}

func (r *rollout) relaxTable(g *gentle, old *orm.Table) {
	if r.loose[old] == nil {
		return
	}
	for _, c := range old.Constraints {
		if r.relaxed[c] {
			g.alter(Clear, old.Name, ddl.DropConstraint(old.Name, c))
		}
	}
	if !slices.Equal(old.Columns, r.loose[old].Columns) {
		g.alter(Clear, old.Name, ddl.AlterColumns(old, r.loose[old])...)
	}
	for _, c := range old.Columns {
		if r.continued[old] == nil && c.Sequence != "" { // triggers will take keys from it
			g.alter(Clear, old.Name, "SELECT setval("+regclass(c.Sequence)+", max("+sqltext.Ident(c.Name)+")) FROM "+sqltext.Ident(old.Name)+
				"\nHAVING max("+sqltext.Ident(c.Name)+") > coalesce(pg_sequence_last_value("+regclass(c.Sequence)+"), 0)")
		}
	}
}

func (r *rollout) createTable(g *gentle, t *table) {
	made := &orm.Table{Name: t.Name, Columns: mapped(t.columns, func(c *column) *orm.Column { return &c.loose })}
	var indexes []string
	for _, c := range t.Constraints {
		if now := r.inPlace(t, c); r.due(t, c) == Expand {
			if made.Constraints = append(made.Constraints, now); c.Kind == orm.Index || c.Kind == orm.UniqueIndex {
				indexes = append(indexes, ddl.AddConstraint(t.Name, now))
			}
		}
	}
	g.do(Create, append([]string{ddl.CreateTable(made)}, indexes...)...)
}

// addedColumns returns the columns that expand adds to a table, aliases included, as they stand afterwards.
func (r *rollout) addedColumns(t *table) []*orm.Column {
	var columns []*orm.Column
	for _, c := range t.columns {
		if twin := c.loose; r.aliases[c] != nil {
			twin.Name, twin.Nullable, twin.Default, twin.Generation, twin.Sequence = c.Name, true, c.Default, "", ""
			columns = append(columns, &twin)
		} else if c.from == nil {
			columns = append(columns, &c.loose)
		}
	}
	return columns
}

// addColumns adds each with the value that the rows are to have, and only then gives it its default.
func (r *rollout) addColumns(g *gentle, t *table) {
	columns := r.addedColumns(t)
	if len(columns) == 0 {
		return
	}
	first := mapped(columns, func(c *orm.Column) *orm.Column {
		first := *c
		switch initial := r.initials[r.up.to[t.Name].columns[c.Name]]; initial {
		case null:
			first.Default = ""
		case "(" + c.Default + ")":
		default:
			first.Default = initial
		}
		return &first
	})
	g.alter(Create, t.work, ddl.AddColumns(t.work, first))
	g.do(Create, ddl.AlterColumns(&orm.Table{Columns: first}, &orm.Table{Name: t.work, Columns: columns})...)
}

// addUnvalidated adds a check or a foreign key. With later, it holds for new writes and the rows are not looked at yet.
func (r *rollout) addUnvalidated(g *gentle, t *table, c *orm.Constraint, later bool) {
	now := r.inPlace(t, c)
	sql := ddl.AddConstraint(t.work, now)
	if later {
		sql += " NOT VALID"
	}
	if g.do(Constrain, sql); t.from != nil {
		g.lock(t.work)
	}
	if now.References != nil {
		g.lock(r.existing([]string{now.References.Name})...)
	}
}

// createView shows a renamed table under its new name. PostgreSQL writes through such a view by itself.
func (r *rollout) createView(g *gentle, t *table) {
	view := sqltext.Ident(t.Name)
	list := mapped(t.columns, func(c *column) string {
		if c.work == c.Name {
			return sqltext.Ident(c.Name)
		}
		return sqltext.Ident(c.work) + " AS " + sqltext.Ident(c.Name)
	})
	g.changes = append(g.changes, Step{Phase: Create, Comment: "The new version finds " + t.work + " under its new name.",
		SQL: "CREATE OR REPLACE VIEW " + view + " AS\nSELECT " + wrapped(list, "  ") + " FROM " + sqltext.Ident(t.work)},
		Step{Phase: Create, Comment: "Let the table's privileges and policies decide who may use the view.", SQL: "DO " + sqltext.Dollar("view", `
BEGIN
  IF current_setting('server_version_num')::integer >= 150000 THEN
    ALTER VIEW `+view+` SET (security_invoker = true);
    GRANT SELECT, INSERT, UPDATE, DELETE ON `+view+` TO PUBLIC;
  END IF;
END `)})
}

func (r *rollout) views() []string {
	var names []string
	for _, t := range r.tables {
		if t.renamed() {
			names = append(names, t.Name)
		}
	}
	return names
}

// dismantle removes what serves only the time between expand and contract.
func (r *rollout) dismantle(g *gentle, sync []string) {
	if views := r.views(); len(views) > 0 {
		g.lock(views...)
		g.do(Clear, "DROP VIEW "+sqltext.Idents(views))
	}
	g.lock(r.sync.Tables...)
	g.do(Clear, sync...)
}

// unexpand returns the way from the expanded schema to the old one, which has had every write all along.
func (r *rollout) unexpand(expand *gentle) *Plan {
	g := &gentle{locks: slices.Clone(expand.locks)}
	r.dismantle(g, r.sync.Revert)
	var tables []string
	for _, t := range r.tables {
		if t.from == nil {
			tables = append(tables, t.Name)
		} else if columns := r.addedColumns(t); len(columns) > 0 {
			g.do(Drop, ddl.DropColumns(t.work, columnNames(&orm.Table{Columns: columns})))
		}
	}
	if g.lock(tables...); len(tables) > 0 {
		g.do(Drop, ddl.DropTables(tables))
	}
	for _, e := range r.enums {
		if e.old == nil {
			g.do(Drop, "DROP TYPE "+sqltext.Ident(e.work))
		}
	}
	for _, s := range r.new.Sequences {
		if r.sequences[s] == nil {
			g.do(Drop, "DROP SEQUENCE "+sqltext.Ident(s.Name))
		}
	}
	for _, old := range r.old.Tables {
		r.tighten(g, old)
	}
	p := g.plan()
	if slices.ContainsFunc(expand.changes, addsValue) {
		p.Notes = append(p.Notes, "Enum values that were added stay, as PostgreSQL cannot remove one.")
	}
	r.addLosses(p)
	return p
}

// tighten gives an old table back what relaxTable took.
func (r *rollout) tighten(g *gentle, old *orm.Table) {
	loose := r.loose[old]
	if loose == nil {
		return
	}
	t, cause := &table{Table: old}, "undo "+r.vacatingCause(old, columnNames(old)).Statement
	for i, c := range old.Columns {
		if !c.Nullable && loose.Columns[i].Nullable {
			g.changes = append(g.changes, stop(Postcondition, missing(cause, t, c.Name, old.Name+"."+c.Name)))
		}
	}
	if !slices.Equal(old.Columns, loose.Columns) {
		g.do(Constrain, ddl.AlterColumns(loose, old)...)
	}
	for _, c := range old.Constraints {
		if r.relaxed[c] {
			g.changes = append(g.changes, stop(Postcondition, violations(cause, t, c)))
			g.do(Constrain, ddl.AddConstraint(old.Name, c))
		}
	}
}
