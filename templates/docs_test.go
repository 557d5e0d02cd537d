package templates_test

import (
	"flag"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/stagetest"
	"github.com/lockstep-go/lockstep/templates"
)

var update = flag.Bool("update", false, "rewrite the SQL of the examples in the docs")

// example matches a struct diff, its statements, and their SQL, with any prose between them.
var example = regexp.MustCompile("(?s)```diff\n(.*?)```\n(.*?)```text\n(.*?)```\n(.*?)```sql\n(.*?)```\n")

// TestDocs checks that each example shows the statements and the SQL that its diff gives.
func TestDocs(t *testing.T) {
	for _, path := range []string{"../README.md", "../docs/refactorings.md"} {
		page, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if !example.Match(page) {
			t.Errorf("%s has no example", path)
		}
		made := example.ReplaceAllStringFunc(string(page), func(text string) string {
			m := example.FindStringSubmatch(text)
			change := stagetest.Change(t, stagetest.Model(t, side(m[1], '+')), stagetest.Model(t, side(m[1], '-')), m[3])
			var statements string
			for _, s := range change.Statements {
				statements += s.String() + "\n"
			}
			sql := abridged(stagetest.Plan(t, change, "20261220101500").Up)
			if !*update && (statements != m[3] || sql != m[5]) {
				t.Errorf("%s is out of date; run go test ./templates -run Docs -update. It should show:\n%s\n%s", path, statements, sql)
			}
			return "```diff\n" + m[1] + "```\n" + m[2] + "```text\n" + statements + "```\n" + m[4] + "```sql\n" + sql + "```\n"
		})
		if *update {
			if err := os.WriteFile(path, []byte(made), 0o644); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestEveryRefactoringHasAScriptAndASection(t *testing.T) {
	page, err := os.ReadFile("../docs/refactorings.md")
	if err != nil {
		t.Fatal(err)
	}
	scripts, err := os.ReadDir("testdata")
	if err != nil {
		t.Fatal(err)
	}
	var names string
	for _, s := range scripts {
		names += " " + s.Name()
	}
	for _, template := range templates.Catalogue() {
		verb := string(template.Verb)
		// Two verbs that make a pair share a section and a script.
		section := regexp.MustCompile(`(?m)^## (\w+ and )?` + verb + `( and \w+)?$`)
		script := regexp.MustCompile(` (\w+_)?` + verb + `[._]`)
		if !section.Match(page) || !script.MatchString(names) {
			t.Errorf("%s needs a section in docs/refactorings.md and a script in testdata", verb)
		}
	}
}

// side returns the lines of a diff that do not start with the other side's sign.
func side(diff string, other byte) string {
	var source string
	for line := range strings.Lines(diff) {
		if line[0] != other {
			source += line[min(1, len(line)-1):]
		}
	}
	return source
}

var bookkeeping = regexp.MustCompile(`^(DO |SET |ANALYZE |SELECT set_config|SELECT setval)`)

// abridged returns a plan without its locks and bookkeeping, and with a comment for each guard on the rows.
func abridged(p *planner.Plan) string {
	var sql string
	for _, s := range p.Steps {
		switch {
		case s.Guard != nil && !strings.Contains(s.SQL, "pg_attribute") && !strings.Contains(s.SQL, "pg_constraint"):
			sql += "-- Stops on " + s.Guard.Problem + ".\n"
		case s.Phase != planner.Lock && !bookkeeping.MatchString(s.SQL):
			sql += s.SQL + ";\n"
		}
	}
	return sql
}
