package online

import (
	"slices"
	"strconv"

	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// Marker is the column that is NULL in the rows that await the backfill.
// Setting it makes the triggers bring a row into step.
const Marker = "lockstep_synced"

// backfilling is the setting by which the backfill tells its updates from the application's.
const backfilling = "lockstep.backfill"

// Bridge is a correspondence between an old place and a new one: a *Mirror, a *Link or a *Fan.
type Bridge interface{ build(*Sync) }

// Statement is SQL without its final semicolon, and what to tell the reader about it.
type Statement struct{ Comment, SQL string }

// Check is a query whose rows, named by their first column, stand in the way of something.
type Check struct{ Statement, Rows, Problem, Remedy string }

// Sync is all that keeps the two sides of some bridges in step.
type Sync struct {
	// Install follows the new tables and columns. Remove undoes it at contract,
	// and Revert on the way down, where it also takes out of old columns what
	// was filled in for the new model's sake.
	Install        []Statement
	Remove, Revert []string
	// Indexed follows the concurrent index builds.
	Indexed []Statement
	// Tables have triggers, and Backfilled are those of them with a Marker.
	Tables, Backfilled []string
	// Agreements find rows for which the old place must not be dropped, and
	// Losses those for which the new one must not.
	Agreements, Losses []Check

	utc       bool
	routines  []*routine
	routineOf map[*Table]*routine
	// The statements that Install begins with, and the functions and tables that they make.
	definitions      []Statement
	functions, aside []string
	restores         []string

	// What must reach the new place before contract, and the old one before down.
	arrivals, returns []*reach

	formulas, bridges, watched int
}

// New writes the SQL for bridges. utc says that a cast depends on the time zone.
func New(bridges []Bridge, utc bool) *Sync {
	s := &Sync{utc: utc, routineOf: map[*Table]*routine{}}
	for _, b := range bridges {
		s.bridges++
		b.build(s)
	}
	if len(s.routines) == 0 {
		return s
	}
	s.checkReaches()
	var triggers []Statement
	var detach, clean []string
	for _, r := range s.routines {
		s.Tables = append(s.Tables, r.Name)
		if r.marked {
			s.Backfilled = append(s.Backfilled, r.Name)
		}
		s.postpone(r)
		s.Install = append(s.Install, r.prepare()...)
		triggers = append(triggers, r.triggers(s)...)
		detach, clean = append(detach, r.detach()...), append(clean, r.clean()...)
	}
	pin := Statement{"The trigger functions run as their owner, on this search path, so writers need no new privileges.",
		"SELECT set_config('search_path', concat_ws(', ', nullif(array_to_string(ARRAY(SELECT quote_ident(unnest(current_schemas(false)))), ', '), ''), 'pg_temp'), true)"}
	s.Install = slices.Concat(s.Install, []Statement{pin}, s.definitions, triggers)
	clean = append(clean, "DROP FUNCTION "+commas(s.functions))
	if len(s.aside) > 0 {
		clean = append(clean, "DROP TABLE "+sqltext.Idents(s.aside))
	}
	if len(s.restores) > 0 { // a table with pending triggers cannot be altered
		s.restores = append(s.restores, "SET CONSTRAINTS ALL IMMEDIATE")
	}
	s.Remove, s.Revert = slices.Concat(detach, clean), slices.Concat(detach, s.restores, clean)
	return s
}

// Unprocessed returns a query for the rows of a table that await the backfill.
func Unprocessed(table string) string {
	return "SELECT FROM " + sqltext.Ident(table) + " WHERE " + sqltext.Ident(Marker) + " IS NULL"
}

func (s *Sync) zone() string {
	if s.utc {
		return " SET TimeZone = 'UTC'"
	}
	return ""
}

// function defines a function. It replaces, because Atlas leaves functions behind in a dev database.
func (s *Sync) function(comment, name, parameters, result, options string, body code) {
	signature := sqltext.Ident(name) + "(" + parameters + ")"
	s.functions = append(s.functions, signature)
	s.definitions = append(s.definitions, Statement{comment,
		"CREATE OR REPLACE FUNCTION " + signature + " RETURNS " + result + "\nLANGUAGE plpgsql" + options + " AS " + body.quoted("function")})
}

// table makes a table of the current bridge's own.
func (s *Sync) table(comment, stem string, columns []*Column) *Table {
	t := &Table{Name: s.name("lockstep_" + stem)}
	s.aside = append(s.aside, t.Name)
	definitions := each(columns, func(c *Column) string { return sqltext.Ident(c.Name) + " " + c.Type })
	s.definitions = append(s.definitions, Statement{comment, "CREATE TABLE " + t.ident() + " (" + commas(definitions) + ")"})
	return t
}

// name returns a name that belongs to the current bridge.
func (s *Sync) name(stem string) string { return stem + "_" + strconv.Itoa(s.bridges) }

func (s *Sync) agreement(c Check) {
	if c.Rows != "" {
		s.Agreements = append(s.Agreements, c)
	}
}

func (s *Sync) loss(statement, rows, what string) {
	if rows != "" {
		s.Losses = append(s.Losses, Check{Statement: statement, Rows: rows, Problem: what})
	}
}

// disagreement is the check that two places hold the same.
func disagreement(statement, rows string, t *Table) Check {
	return Check{statement, rows, "rows of " + t.Name + " whose old and new values disagree",
		"Decide which is right and write that value to the other place, with triggers enabled."}
}

// failures is the check that the user's SQL has given a value wherever it was asked for one.
func failures(statement, rows string, t *Table) Check {
	return Check{statement, rows, "rows of " + t.Name + " on which the expression raises an error", "Correct their values."}
}

// echo is a bridge's flag, which is set while it writes.
type echo struct{ setting, variable string }

func (s *Sync) echo() echo { return echo{sqltext.Literal(s.name("lockstep.sync")), s.name("direct")} }

// direct says that the write which fired the trigger is not the bridge's own.
func (e echo) direct() string { return e.variable }

func (e echo) declaration() string {
	return e.variable + " boolean := current_setting(" + e.setting + ", true) IS DISTINCT FROM 'on';"
}

// quietly runs statements under the flag. It leaves FOUND as they do.
func (e echo) quietly(bodies ...code) code {
	body := slices.Concat(bodies...)
	if len(body) == 0 {
		return nil
	}
	return slices.Concat(code{"ignored := set_config(" + e.setting + ", 'on', true);"}, body,
		code{"ignored := set_config(" + e.setting + ", " + pick(e.variable, "''", "'on'") + ", true);"})
}
