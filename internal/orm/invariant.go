package orm

import (
	"fmt"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// invariant is a condition over several rows, which falls into independent
// cases: one for each key, or for each unique value. A write names the case
// that it touches. At commit, a trigger locks that case and then looks at it
// afresh, so of two transactions that break it together, the later one fails.
type invariant struct {
	code    condition
	watches []watch
	// broken returns a query with a row if the case that values name is broken.
	broken     func(values []string) string
	violations string
}

// condition is PostgreSQL's name for a SQLSTATE of class 23.
type condition string

const (
	checkViolation      condition = "check_violation"
	uniqueViolation     condition = "unique_violation"
	foreignKeyViolation condition = "foreign_key_violation"
)

// side says which version of a row names the case.
type side string

const (
	arriving side = "NEW" // inserted or updated
	leaving  side = "OLD" // deleted or updated
)

// watch is a kind of write that can break an invariant.
type watch struct {
	table      *Table
	side       side
	updateOnly bool
	columns    []string // an update matters only if it sets one of these
	values     []string // name the case; SQL over the unqualified columns
	when       string   // over NEW or OLD, as side says; empty for every row
	// shared says that writes of this kind cannot break a case among themselves.
	shared bool
}

// Each case takes an entry in PostgreSQL's lock table, which is small. So a
// transaction keeps a tally of the checks that it has queued, and past
// bulkChecks it takes one lock that shuts out all other checks instead. The
// tally is complete before the first check runs, so no lock is ever upgraded.
const (
	bulkChecks = 100
	bulkLock   = "1819239275, 1937007984" // "lock", "step"
	tally      = "current_setting('lockstep.checks', true)"
)

var addToTally = fmt.Sprintf("set_config('lockstep.checks', left(concat(%s, '.'), %d), true) <> ''", tally, bulkChecks+1)

func (x *mapper) enforce(base string, s Subject, in invariant) {
	x.addRule(base, s, func(name string) program {
		p := program{body: in.body(name, s), violations: in.violations}
		for _, w := range in.watches {
			p.tables, p.triggers = append(p.tables, w.table), append(p.triggers, w.trigger())
		}
		return p
	})
}

func (w watch) trigger() trigger {
	event := "UPDATE OF " + sqltext.Idents(w.columns)
	switch {
	case w.updateOnly:
	case w.side == arriving:
		event = "INSERT OR " + event
	default:
		event = "DELETE OR " + event
	}
	return trigger{table: w.table, event: "AFTER " + event, deferred: true, when: all(w.when, addToTally)}
}

func (in invariant) body(name string, s Subject) []string {
	values := sqltext.Qualified("touched", valueNames(len(in.watches[0].values)))
	lines := []string{"#variable_conflict use_column", "DECLARE", "  touched record;", "  locked text;", "BEGIN"}
	lines = append(lines, in.findCase()...)
	lines = append(lines, in.lockCase(name, values)...)
	return append(lines,
		"  IF EXISTS (",
		"    "+in.broken(values),
		"  ) THEN",
		fmt.Sprintf("    RAISE %s USING CONSTRAINT = %s, TABLE = TG_TABLE_NAME, SCHEMA = TG_TABLE_SCHEMA,", in.code, sqltext.Literal(name)),
		fmt.Sprintf("      MESSAGE = %s || touched::text;", sqltext.Literal(fmt.Sprintf("rule %s (%s) is violated by ", sqltext.Ident(name), s.Meaning))),
		"  END IF;",
		"  RETURN NULL;",
		"END")
}

func (in invariant) findCase() []string {
	first := in.watches[0].selectCase()
	if !slices.ContainsFunc(in.watches[1:], func(w watch) bool { return w.selectCase() != first }) {
		return []string{"  " + first}
	}
	lines := []string{"  CASE TG_ARGV[0]"}
	for i, w := range in.watches {
		lines = append(lines, fmt.Sprintf("    WHEN '%d' THEN %s", i+1, w.selectCase()))
	}
	return append(lines, "  END CASE;")
}

func (w watch) selectCase() string {
	if n := len(w.values); n <= len(w.columns) && slices.Equal(w.values, sqltext.Qualified("", w.columns[:n])) {
		return "touched := ROW(" + commas(sqltext.Qualified(string(w.side), w.columns[:n])) + ");"
	}
	return fmt.Sprintf("SELECT %s INTO touched FROM (SELECT %s) r;", aliased(w.values), commas(sqltext.Qualified(string(w.side), w.columns)))
}

// lockCase assigns where it could PERFORM, which would start the executor.
func (in invariant) lockCase(name string, values []string) []string {
	seed := fnv.New32a()
	seed.Write([]byte(name))
	id := fmt.Sprintf("hash_record_extended(ROW(%s), %d)", commas(in.hashable(values)), seed.Sum32())
	lock := func(suffix string) string {
		return fmt.Sprintf("    locked := pg_advisory_xact_lock_shared(%s);\n    locked := pg_advisory_xact_lock%s(%s);", bulkLock, suffix, id)
	}
	lines := []string{
		fmt.Sprintf("  IF length(%s) > %d THEN", tally, bulkChecks),
		fmt.Sprintf("    locked := pg_advisory_xact_lock(%s);", bulkLock),
	}
	for i, w := range in.watches {
		if w.shared {
			lines = append(lines, fmt.Sprintf("  ELSIF TG_ARGV[0] = '%d' THEN", i+1), lock("_shared"))
		}
	}
	return append(lines, "  ELSE", lock(""), "  END IF;")
}

// hashable casts the values of the few types that have equality but no hash function.
func (in invariant) hashable(values []string) []string {
	w := in.watches[0]
	cast := make([]string, len(values))
	for i, value := range values {
		cast[i] = value
		for _, name := range w.columns {
			c := w.table.Column(name)
			base, _, _ := strings.Cut(strings.Replace(string(c.Type), "(", " ", 1), " ")
			if sqltext.Ident(name) == w.values[i] && unhashable[base] {
				cast[i] += "::text"
			}
		}
	}
	return cast
}

var unhashable = setOf("bit money tsquery tsvector")

// valueNames are those that PostgreSQL gives the fields of a ROW.
func valueNames(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprint("f", i+1)
	}
	return names
}

// aliased lists values under the names of valueNames.
func aliased(values []string) string {
	items := sqltext.Qualified("", valueNames(len(values)))
	for i, value := range values {
		items[i] = value + " AS " + items[i]
	}
	return commas(items)
}
