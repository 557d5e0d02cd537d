package online

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// routine is what the triggers of one table do.
type routine struct {
	*Table
	// The BEFORE trigger runs toOld and then toNew for an insert or an update, and
	// beforeDelete for a delete. The AFTER trigger runs after or afterDelete.
	toOld, toNew, beforeDelete, after, afterDelete code

	// early comes first in the BEFORE trigger, and may end it.
	early code
	// links counts the links and fans that the table is an end of. Of those, the postponed
	// ones each have a condition which says that an insert is the old version's.
	links, postponed int
	byOldVersion     []string

	marked    bool
	variables []string  // declarations, each beginning with the name
	states    []*Column // that bridges keep in the table
	watches   []watch
	filled    []*Column // the new columns that the backfill may write
	turns     []trigger
	installed []trigger
}

// watch is a column whose default leaves word that an insert has left it out.
// Nothing else tells that from an explicit NULL, or from the same value given.
type watch struct {
	*Column
	setting, variable string
}

type trigger struct{ name, event, level, call string }

func (s *Sync) on(t *Table) *routine {
	if s.routineOf[t] == nil {
		s.routineOf[t] = &routine{Table: t, variables: []string{"ignored text;"}}
		s.routines = append(s.routines, s.routineOf[t])
	}
	return s.routineOf[t]
}

func (r *routine) declare(declarations ...string) {
	for _, d := range declarations {
		if !slices.Contains(r.variables, d) {
			r.variables = append(r.variables, d)
		}
	}
}

// stale says whether the write is the first to a row that was there before expand.
func (r *routine) stale() string {
	if r.New {
		return never
	}
	r.marked = true
	r.declare("stale boolean := " + updating + " AND " + oldRow + "." + sqltext.Ident(Marker) + " IS NULL;")
	return "stale"
}

// processed says whether a row has been brought into step.
func (r *routine) processed(row string) string {
	if r.New {
		return always
	}
	r.marked = true
	return row + "." + sqltext.Ident(Marker)
}

func (r *routine) fills(columns ...*Column) {
	for _, c := range columns {
		if c.New && !slices.Contains(r.filled, c) {
			r.filled = append(r.filled, c)
		}
	}
}

// state adds a flag of the current bridge's own to the table.
func (s *Sync) state(t *Table, stem string) *Column {
	c := &Column{Name: s.name("lockstep_" + stem), Type: "boolean", New: true}
	s.on(t).states = append(s.on(t).states, c)
	return c
}

// given says, in the BEFORE trigger of an insert, whether the writer has named the column.
func (s *Sync) given(t *Table, c *Column) string {
	r := s.on(t)
	i := slices.IndexFunc(r.watches, func(w watch) bool { return w.Column == c })
	if i < 0 {
		s.watched++
		n := strconv.Itoa(s.watched)
		w := watch{c, sqltext.Literal("lockstep.omitted_" + n), "given_" + n}
		i, r.watches = len(r.watches), append(r.watches, w)
		if w.evident() {
			r.declare(w.variable + " boolean := " + c.in(newRow) + " IS NOT NULL;")
		} else {
			r.declare(w.variable + " boolean := current_setting(" + w.setting + ", true) IS DISTINCT FROM 'on';")
		}
	}
	return r.watches[i].variable
}

// evident reports whether a NULL is all the word that is needed.
func (w watch) evident() bool { return w.Required && w.Default == "" }

func (r *routine) telltales() []watch {
	return filter(r.watches, func(w watch) bool { return !w.evident() })
}

func (r *routine) ownColumns() []string {
	if r.marked {
		return append([]string{Marker}, names(r.states)...)
	}
	return names(r.states)
}

func (r *routine) alter(actions []string) string {
	return "ALTER TABLE " + r.ident() + " " + strings.Join(actions, ",\n  ")
}

// prepare returns the statements that give the table what its triggers need.
func (r *routine) prepare() []Statement {
	var statements []Statement
	if own := r.ownColumns(); len(own) > 0 {
		statements = append(statements, Statement{SQL: r.alter(each(own, func(name string) string { return "ADD COLUMN " + sqltext.Ident(name) + " boolean" }))})
	}
	if watches := r.telltales(); len(watches) > 0 {
		statements = append(statements, Statement{"These defaults also tell the trigger that an insert has left the column out.", r.alter(each(watches, func(w watch) string {
			value := "NULL"
			if w.Default != "" {
				value = "(" + w.Default + ")"
			}
			return "ALTER COLUMN " + sqltext.Ident(w.Name) + " SET DEFAULT CASE WHEN set_config(" + w.setting + ", 'on', true) = 'on' THEN " + value + "::" + w.Type + " END"
		}))})
	}
	return statements
}

func (r *routine) detach() []string {
	return each(r.installed, func(t trigger) string { return "DROP TRIGGER " + sqltext.Ident(t.name) + " ON " + r.ident() })
}

// clean undoes prepare.
func (r *routine) clean() []string {
	actions := each(r.ownColumns(), func(name string) string { return "DROP COLUMN " + sqltext.Ident(name) })
	for _, w := range r.telltales() {
		action := " DROP DEFAULT"
		if w.Default != "" {
			action = " SET DEFAULT (" + w.Default + ")"
		}
		actions = append(actions, "ALTER COLUMN "+sqltext.Ident(w.Name)+action)
	}
	if len(actions) == 0 {
		return nil
	}
	return []string{r.alter(actions)}
}

// triggers defines the table's functions, and returns the statements that attach
// them. Triggers fire in the order of their names: ours see what the user's own have made of a row.
func (r *routine) triggers(s *Sync) []Statement {
	r.attach(s, "BEFORE", r.before(), r.beforeDelete, newRow, oldRow)
	r.attach(s, "AFTER", r.after, r.afterDelete, "NULL", "NULL")
	r.installed = append(r.installed, r.turns...)
	return each(r.installed, func(t trigger) Statement {
		return Statement{SQL: "CREATE TRIGGER " + sqltext.Ident(t.name) + " " + t.event + " ON " + r.ident() + "\nFOR EACH " + t.level + " EXECUTE FUNCTION " + t.call}
	})
}

func (r *routine) before() code {
	var c code
	for _, w := range r.telltales() {
		c = append(c, "ignored := set_config("+w.setting+", '', true);")
	}
	c = append(c, r.early...)
	if !r.New && (r.marked || len(r.filled) > 0) {
		r.declare("unstamped " + r.ident() + "%ROWTYPE;")
		// Assigning OLD whole and then one field crashes PostgreSQL if that column was added with a default.
		restore := code{"unstamped := ROW(OLD.*);", "ASSERT unstamped *= OLD, 'the table was altered during the backfill; apply again';"}
		for _, column := range r.filled {
			restore = append(restore, column.in("unstamped")+" := "+column.in(newRow)+";")
		}
		restore = append(restore, "NEW := unstamped;")
		c = append(c, about("The backfill is no change to the row: take back what other triggers have stamped on it.",
			when(and(updating, "current_setting('"+backfilling+"', true) = 'on'"), restore))...)
	}
	c = slices.Concat(c, r.toOld, r.toNew)
	if r.marked {
		c = append(c, r.processed(newRow)+" := true;")
	}
	return c
}

const asOwner = " SECURITY DEFINER SET search_path FROM CURRENT"

func (r *routine) attach(s *Sync, timing string, onWrite, onDelete code, written, deleted string) {
	var events []string
	var body code
	if len(onWrite) > 0 {
		events, body = append(events, "INSERT", "UPDATE"), slices.Concat(onWrite, code{"RETURN " + written + ";"})
	}
	if len(onDelete) > 0 {
		onDelete = slices.Concat(onDelete, code{"RETURN " + deleted + ";"})
		if events = append(events, "DELETE"); len(body) > 0 {
			onDelete = when(deleting, onDelete)
		}
		body = slices.Concat(onDelete, body)
	}
	if len(events) == 0 {
		return
	}
	suffix := strings.ToLower(timing)
	name := sqltext.Fit("lockstep_" + suffix + "_" + r.Name)
	s.function("", name, "", "trigger", asOwner, slices.Concat(r.declarations(body), code{"BEGIN"}, body.indented(), code{"END"}))
	r.installed = append(r.installed, trigger{"zz_lockstep_" + suffix, timing + " " + strings.Join(events, " OR "), "ROW", sqltext.Ident(name) + "()"})
}

// declarations returns those of the variables that body uses.
func (r *routine) declarations(body code) code {
	used := sqltext.Names(strings.Join(body, "\n"))
	variables := filter(r.variables, func(d string) bool { return slices.Contains(used, strings.Fields(d)[0]) })
	return slices.Concat(code{"#variable_conflict use_column", "DECLARE"}, code(variables).indented())
}
