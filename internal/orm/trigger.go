package orm

import (
	"fmt"
	"strings"

	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// program is one trigger function and the triggers that call it.
type program struct {
	tables     []*Table
	body       []string // lines of PL/pgSQL
	triggers   []trigger
	violations string
}

// trigger fires for each row. Where a program has several, each passes its number, from 1.
type trigger struct {
	table    *Table
	event    string // "AFTER DELETE"
	deferred bool
	when     string
}

// addRule adds the rule that write makes, once its name is known.
func (x *mapper) addRule(base string, s Subject, write func(name string) program) {
	x.pending = append(x.pending, func() {
		r := &Rule{Name: x.names.derive(base, s.Meaning), Subject: s}
		p := write(r.Name)
		r.Tables, r.Violations = distinct(p.tables), p.violations
		function := sqltext.Ident(r.Name)
		// The body names tables without their schema, and must find these ones whoever calls it.
		r.Create = []string{fmt.Sprintf("CREATE OR REPLACE FUNCTION %s() RETURNS trigger\nLANGUAGE plpgsql SET search_path FROM CURRENT AS %s",
			function, sqltext.Dollar("rule", "\n"+strings.Join(p.body, "\n")+"\n"))}
		onTable := map[*Table]int{}
		for i, t := range p.triggers {
			name, call := r.Name, function+"()"
			if onTable[t.table]++; onTable[t.table] > 1 {
				name = x.names.derive(fmt.Sprintf("%s_%d", r.Name, onTable[t.table]), t.table.Name)
			}
			if len(p.triggers) > 1 {
				call = fmt.Sprintf("%s('%d')", function, i+1)
			}
			r.Create = append(r.Create, t.create(name, call))
			r.Drop = append(r.Drop, fmt.Sprintf("DROP TRIGGER %s ON %s", sqltext.Ident(name), sqltext.Ident(t.table.Name)))
		}
		r.Drop = append(r.Drop, "DROP FUNCTION "+function+"()")
		x.Rules = append(x.Rules, r)
	})
}

func (t trigger) create(name, call string) string {
	kind, timing := "TRIGGER", ""
	if t.deferred {
		kind, timing = "CONSTRAINT TRIGGER", "DEFERRABLE INITIALLY DEFERRED "
	}
	lines := []string{
		fmt.Sprintf("CREATE %s %s %s ON %s", kind, sqltext.Ident(name), t.event, sqltext.Ident(t.table.Name)),
		timing + "FOR EACH ROW",
	}
	if t.when != "" {
		lines = append(lines, "WHEN ("+t.when+")")
	}
	return strings.Join(append(lines, "EXECUTE FUNCTION "+call), "\n  ")
}

func distinct(tables []*Table) []*Table {
	seen := make(map[*Table]bool, len(tables))
	var once []*Table
	for _, t := range tables {
		if !seen[t] {
			seen[t], once = true, append(once, t)
		}
	}
	return once
}
