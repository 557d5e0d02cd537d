package planner

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// check is a guard before it is written.
type check struct {
	cause *lineage.Cause
	// rows is a query whose first column names what is wrong: a key, as a rule.
	rows string
	// fails, if set, judges each row by its second column, and may raise an error instead of answering.
	fails           func(value string) condition
	problem, remedy string
	// objects says that the rows name things in the catalog.
	objects bool
	// before is rows as it can be asked before the migration, if that differs; "-" if it cannot be.
	before string
	// code is the SQLSTATE that it stops with, if that is not 23000.
	code string
}

// offending returns a query for the keys of the objects for which c holds; "" if there can be none.
func (o *object) offending(c condition) string {
	if c == never {
		return ""
	}
	return o.q.selects([]string{o.label()}, c)
}

func (p *planner) guard(c check) { p.guardIn(Precondition, c) }

func (p *planner) guardIn(phase Phase, c check) {
	if c.rows == "" || p.guarded[c.problem+c.rows] {
		return
	}
	p.guarded[c.problem+c.rows] = true
	g := &Guard{Statement: c.cause.Statement, Problem: c.problem, Remedy: c.remedy}
	if c.before == "" {
		c.before = p.withScratch(nil, c.rows)
	}
	if !p.scripted && p.knowable(c.before) {
		g.Rows, g.Preflight = p.beforeTypes(c.listing(c.before)), p.beforeTypes(c.block(c.before))
	}
	sql := c.block(c.rows)
	if phase == Precondition {
		sql = p.beforeTypes(sql)
	}
	comment := "Stop if there are " + c.problem + "."
	p.steps[phase] = append(p.steps[phase], Step{Phase: phase, Comment: comment, SQL: sql, Guard: g})
}

// knowable reports whether a query can run before the migration.
func (p *planner) knowable(sql string) bool {
	return !strings.Contains(sql, "lockstep_"+p.Version+"_") || p.definesAll(sql)
}

func (p *planner) definesAll(sql string) bool {
	for _, name := range regexp.MustCompile(`"lockstep_`+regexp.QuoteMeta(p.Version)+`_[^"]*"`).FindAllString(sql, -1) {
		if !strings.Contains(sql, name+" AS (") && !p.inherited(name) {
			return false
		}
	}
	return true
}

// inherited reports whether the migration that is being undone has made the table of that quoted name.
func (p *planner) inherited(name string) bool {
	for _, leftover := range p.leftovers {
		if sqltext.Ident(leftover) == name {
			return true
		}
	}
	return false
}

// listing returns a query for the offending rows.
func (c check) listing(rows string) string {
	if c.fails == nil {
		return rows
	}
	return "SELECT * FROM " + nested(rows) + " AS offending (key, value)\nWHERE " + string(c.fails("offending.value"))
}

// shown is how many offending keys a message gives.
const shown = "5"

// block returns the statement that stops the migration if rows finds any.
func (c check) block(rows string) string {
	find := "SELECT count(*), (array_agg(key::text ORDER BY key))[:" + shown + "] INTO lockstep_count, lockstep_keys\nFROM " + nested(rows) + " AS offending (key"
	declare := "lockstep_count bigint; lockstep_keys text[];"
	if c.fails == nil {
		find += ");"
	} else {
		declare += " lockstep_row record;"
		find = "BEGIN\n" + indented(find+", value)\nWHERE "+string(c.fails("offending.value"))+";", "  ") + "\n" + c.rowByRow(rows)
	}
	label := "Keys"
	if c.objects {
		label = "Found"
	}
	message := "concat(\n    " + sqltext.Literal("lockstep: "+c.cause.Statement+": "+c.problem+": ") + ", lockstep_count,\n    '. " + label +
		": ', array_to_string(lockstep_keys, ', '), " + sqltext.Literal(". "+c.remedy) + ")"
	raised := "integrity_constraint_violation"
	if c.code != "" {
		raised = "SQLSTATE " + sqltext.Literal(c.code)
	}
	stop := "IF lockstep_count > 0 THEN\n  RAISE " + raised + " USING MESSAGE = " + message + ";\nEND IF;"
	return "DO " + sqltext.Dollar("guard", "\nDECLARE "+declare+"\nBEGIN\n"+indented(find+"\n"+stop, "  ")+"\nEND ")
}

// rowByRow finds the rows on which a cast raises an error. It runs only once one has, so only when the migration will stop.
func (c check) rowByRow(rows string) string {
	return `EXCEPTION WHEN data_exception THEN
  lockstep_count := 0;
  FOR lockstep_row IN SELECT * FROM ` + indented(nested(rows), "  ")[2:] + ` AS offending (key, value) ORDER BY key LOOP
    BEGIN
      CONTINUE WHEN (` + string(c.fails("(lockstep_row.value)")) + `) IS NOT TRUE;
    EXCEPTION WHEN data_exception THEN NULL;
    END;
    lockstep_count := lockstep_count + 1;
    lockstep_keys := (lockstep_keys || lockstep_row.key::text)[:` + shown + `];
  END LOOP;
END;`
}

// Failure is what a guard found.
type Failure struct {
	Count int64
	Keys  []string // the first few
}

var failure = regexp.MustCompile(`(?s)^lockstep: .*: (\d+)\. (?:Keys|Found): (.*?)\. [A-Z]`)

// ParseFailure reads the message with which a guard has stopped.
func ParseFailure(message string) (Failure, bool) {
	m := failure.FindStringSubmatch(message)
	if m == nil {
		return Failure{}, false
	}
	count, err := strconv.ParseInt(m[1], 10, 64)
	return Failure{Count: count, Keys: strings.Split(m[2], ", ")}, err == nil
}
