package online_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/gen"
	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/project"
	"github.com/lockstep-go/lockstep/internal/scripttest"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/migrate"
)

func TestMain(m *testing.M) { scripttest.Main(m) }

// change is a refactoring, as a user would make it. Every struct is an entity.
type change struct{ old, new, do string }

// module is a user's module in which a change has been generated.
type module struct {
	testing.TB
	root string
	// before is the version of the first migration.
	before string
}

func (c change) generate(t testing.TB, online bool) (module, error) {
	m := module{TB: t, root: t.TempDir()}
	m.must(errors.Join(os.Mkdir(filepath.Join(m.root, "model"), 0o777), os.WriteFile(filepath.Join(m.root, "go.mod"), []byte("module app\n\ngo 1.26\n"), 0o666)))
	first, err := m.generate(c.old, project.GenerateOptions{})
	m.must(err)
	m.before = string(first.Records[0].Name.Version())
	do, err := statement.ParseFile("do", c.do)
	m.must(err)
	outcome, err := m.generate(c.new, project.GenerateOptions{Answering: project.Answering{Do: do}, Options: ledger.Options{Online: online}})
	if err == nil && len(outcome.Questions) > 0 {
		err = errors.New(outcome.Questions[0].Text)
	}
	return m, err
}

var undirected = regexp.MustCompile(`(?m)^(//lockstep:.*\n)*type \w+ struct`)

func (m module) generate(declarations string, o project.GenerateOptions) (*project.Outcome, error) {
	text := "package model\n\n" + undirected.ReplaceAllStringFunc(declarations, func(s string) string {
		if strings.HasPrefix(s, "//") {
			return s
		}
		return "//lockstep:entity\n" + s
	})
	m.must(os.WriteFile(filepath.Join(m.root, "model", "model.go"), []byte(text), 0o666))
	p, err := project.Open(filepath.Join(m.root, "model"))
	m.must(err)
	return p.Generate(m.Context(), o)
}

func (m module) must(err error) {
	m.Helper()
	if err != nil {
		m.Fatal(err)
	}
}

var (
	stepBefore  = regexp.MustCompile(`Before:\s*"(\d+)"`)
	stepTouches = regexp.MustCompile(`run\.Touch\(ctx, "(.*)"\)`)
)

// source returns what the generated package would, without the time that it takes to build it. The script test builds it.
func (m module) source() migrate.Source {
	folder := filepath.Join(m.root, "migrations")
	s := migrate.Source{Files: os.DirFS(folder)}
	files, _ := filepath.Glob(filepath.Join(folder, "2*_gen.go"))
	for _, name := range files {
		text, err := os.ReadFile(name)
		m.must(err)
		tables := strings.Split(string(stepTouches.FindSubmatch(text)[1]), `", "`)
		s.Steps = append(s.Steps, migrate.Step{Before: string(stepBefore.FindSubmatch(text)[1]), Name: "Backfill",
			Func: func(ctx context.Context, run *migrate.Run) error { return run.Touch(ctx, tables...) }})
	}
	return s
}

func (m module) up(conn *pgx.Conn, options ...migrate.Option) error {
	return migrate.Up(m.Context(), conn, m.source(), options...)
}

// expand applies the files that come before the backfill.
func (m module) expand(conn *pgx.Conn) error {
	return migrate.Up(m.Context(), conn, migrate.Source{Files: m.source().Files})
}

func (m module) exec(conn *pgx.Conn, sql string) {
	m.Helper()
	if _, err := conn.Exec(m.Context(), sql, pgx.QueryExecModeSimpleProtocol); err != nil {
		m.Fatalf("%s: %v", sql, err)
	}
}

// rows returns the result of a query as "1|a; 2|NULL".
func (m module) rows(conn *pgx.Conn, query string) string {
	m.Helper()
	rows, _ := conn.Query(m.Context(), query, pgx.QueryExecModeSimpleProtocol)
	lines, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (string, error) {
		var values []string
		for _, value := range row.RawValues() {
			if value == nil {
				value = []byte("NULL")
			}
			values = append(values, string(value))
		}
		return strings.Join(values, "|"), nil
	})
	if err != nil {
		m.Fatalf("%s: %v", query, err)
	}
	return strings.Join(lines, "; ")
}

// schema returns all that is in the database, with anything that an online migration has left behind.
func (m module) schema(conn *pgx.Conn) catalog.Snapshot {
	m.Helper()
	s, err := catalog.Schema(m.Context(), conn)
	m.must(err)
	if left := m.rows(conn, `SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relname LIKE 'lockstep%'`); left != "" {
		m.Errorf("left behind: %s", left)
	}
	return s
}

// fresh returns the schema that the newest model gives an empty database.
func (m module) fresh(conn *pgx.Conn) catalog.Snapshot {
	m.Helper()
	data, err := os.ReadFile(filepath.Join(m.root, "migrations", ledger.LockFile))
	m.must(err)
	lock, err := ledger.DecodeLock(ledger.LockFile, data)
	m.must(err)
	ddl, err := gen.Schema(lock.Model())
	m.must(err)
	m.wipe(conn)
	m.exec(conn, string(ddl))
	return m.schema(conn)
}

func (m module) wipe(conn *pgx.Conn) {
	m.exec(conn, "DROP SCHEMA IF EXISTS public, atlas_schema_revisions CASCADE; CREATE SCHEMA public; DISCARD PLANS")
	m.must(conn.DeallocateAll(m.Context()))
}

func (m module) sameSchema(when string, want, got catalog.Snapshot) {
	m.Helper()
	if d := catalog.Compare(want, got); !d.Empty() {
		m.Errorf("%s:\n%s", when, d)
	}
}

func mention(err error, text string) error {
	if err == nil || !strings.Contains(err.Error(), text) {
		return fmt.Errorf("got the error %v, want one with %q", err, text)
	}
	return nil
}
