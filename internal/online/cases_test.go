package online_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/internal/scripttest"
	"github.com/lockstep-go/lockstep/migrate"
)

// TestCases plays each case twice: on to the contract, and back down from before it.
//
// A case has the sections old, new and do, for the change, and these scripts:
// seed fills the old schema, early runs between expand and the backfill, both
// after the backfill, and contracted or undone at the end. A script's lines are
// SQL, or "query => rows", or "! SQL" that must fail, or "contract => text" or
// "down => text" for a run that must be refused with that text.
func TestCases(t *testing.T) {
	files, _ := filepath.Glob("testdata/cases/*.txtar")
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".txtar"), func(t *testing.T) {
			t.Parallel()
			archive, err := txtar.ParseFile(file)
			if err != nil {
				t.Fatal(err)
			}
			sections := map[string]string{}
			for _, f := range archive.Files {
				sections[f.Name] = string(f.Data)
			}
			m, err := change{sections["old"], sections["new"], sections["do"]}.generate(t, true)
			m.must(err)
			m.playCase(pgtest.Connect(t), sections)
		})
	}
}

func (m module) playCase(conn *pgx.Conn, sections map[string]string) {
	m.must(m.up(conn, migrate.To(m.before)))
	old := m.schema(conn)
	live := func() {
		m.play(conn, sections["seed"])
		m.must(m.expand(conn))
		m.play(conn, sections["early"])
		m.must(m.up(conn, migrate.BatchSize(2)))
		m.play(conn, sections["both"])
	}
	live()
	m.play(conn, sections["before down"])
	m.must(migrate.Down(m.Context(), conn, m.source()))
	m.play(conn, sections["undone"])
	m.sameSchema("after down", old, m.schema(conn))

	m.wipe(conn)
	m.must(m.up(conn, migrate.To(m.before)))
	live()
	m.play(conn, sections["before contract"])
	m.must(m.up(conn, migrate.Contract()))
	m.play(conn, sections["contracted"])
	contracted := m.schema(conn)
	if script, reversible := sections["undone afterwards"]; reversible {
		m.must(migrate.Down(m.Context(), conn, m.source(), migrate.Force()))
		m.play(conn, script)
		m.sameSchema("after down from the contract", old, m.schema(conn))
	}
	fresh := m.fresh(conn)
	m.sameSchema("after contract", fresh, contracted)

	m.wipe(conn)
	m.must(m.expand(conn))
	m.sameSchema("on an empty database", fresh, m.schema(conn))
}

func (m module) play(conn *pgx.Conn, script string) {
	m.Helper()
	for line := range strings.Lines(script) {
		sql, want, asks := strings.Cut(strings.TrimSpace(line), " =>")
		switch want = strings.TrimSpace(want); {
		case sql == "" || sql[0] == '#':
		case sql == "contract":
			m.must(mention(m.up(conn, migrate.Contract()), want))
		case sql == "down":
			m.must(mention(migrate.Down(m.Context(), conn, m.source()), want))
		case sql[0] == '!':
			_, err := conn.Exec(m.Context(), sql[1:], pgx.QueryExecModeSimpleProtocol)
			m.must(mention(err, "SQLSTATE 23"))
		case !asks:
			m.exec(conn, sql)
		default:
			if got := m.rows(conn, sql); got != want {
				m.Errorf("%s\n got %s\nwant %s", sql, got, want)
			}
		}
	}
}

func TestScripts(t *testing.T) { scripttest.Run(t, "testdata/scripts") }

func TestRefusals(t *testing.T) {
	const person, named = "type Person struct {\n ID int64\n Name string\n Nick string\n}\n", "type Person struct {\n ID int64\n Given string\n Nick string\n}\n"
	const account = "type Account struct {\n ID int64\n Name string\n}\n"
	const joined, leaf = "//lockstep:entity inheritance=joined\n", "//lockstep:entity abstract inheritance=leaf\n"
	child := func(name, parent, field string) string {
		return "type " + name + " struct {\n " + parent + "\n " + field + " *string\n}\n"
	}
	for name, c := range map[string]struct {
		change
		want string
	}{
		"detach": {change{joined + account + child("Trial", "Account", "Code"), joined + account + child("Trial", "ID int64\n Name string", "Code"), "detach Trial"}, "detach Trial cannot run online"},
		"shared column": {change{account + child("Trial", "Account", "Code") + child("Guest", "Account", "Code"),
			account + child("Trial", "Account", "Code") + child("Guest", "Account", "Pass"), "rename Guest.Code -> Guest.Pass"}, "different values in account.code"},
		"sequence": {change{leaf + account + child("Trial", "Account", "Code") + child("Guest", "Account", "Pass"),
			strings.ReplaceAll(leaf+account+child("Trial", "Account", "Code")+child("Guest", "Account", "Pass")+child("Staff", "Account", "Desk"), "Account", "Login"),
			"rename Account -> Login"}, "the sequence that numbers staff"},
		"to-many with a new key": {change{"type Node struct {\n ID int64\n Next *Node\n}\n", "type Node struct {\n ID string\n Next []Node\n}\n", ""}, "change their type too"},
		"merge":                  {change{account + strings.ReplaceAll(account, "Account", "Client"), account, "merge Account, Client -> Account"}, "ACCESS EXCLUSIVE lock on account, client"},
		"swap":                   {change{person, person + account, "rename Person.Name -> Person.Nick\nrename Person.Nick -> Person.Name"}, "different things by the name person."},
		"function":               {change{person, named, "convert Person.Name -> Person.Given go Shorten"}, "a trigger cannot call a Go function. It would take an ACCESS EXCLUSIVE lock on person"},
		"subquery":               {change{person, named, `convert Person.Name -> Person.Given using "(SELECT max(name) FROM person)" back "given"`}, "subquery"},
		"archive":                {change{person, "type Person struct {\n ID int64\n Name string\n}\n", "archive Person.Nick"}, "archive Person.Nick cannot run online"},
		"one way":                {change{person, named, `convert Person.Name -> Person.Given using "upper(name)"`}, "reverse expression"},
	} {
		t.Run(name, func(t *testing.T) {
			m, err := c.generate(t, true)
			m.must(mention(err, c.want))
			if files, _ := filepath.Glob(filepath.Join(m.root, "migrations", "*.sql")); len(files) != 1 {
				t.Errorf("files were written: %v", files)
			}
		})
	}
}
