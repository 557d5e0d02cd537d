package orm_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// database holds one schema at a time.
type database struct {
	conn, rival *pgx.Conn
	schema      *orm.Schema
	committed   []string
}

func open(t testing.TB) *database {
	url := pgtest.URL(t)
	return &database{conn: pgtest.ConnectTo(t, url), rival: pgtest.ConnectTo(t, url)}
}

func (db *database) exec(t testing.TB, statements ...string) {
	t.Helper()
	for _, sql := range statements {
		if _, err := db.conn.Exec(t.Context(), sql); err != nil {
			t.Fatalf("%s\n%v", sql, err)
		}
	}
}

func (db *database) create(t testing.TB, s *orm.Schema) {
	t.Helper()
	db.schema, db.committed = s, nil
	db.exec(t, "ROLLBACK", "DROP SCHEMA IF EXISTS tested CASCADE", "CREATE SCHEMA tested", "SET search_path = tested")
	db.exec(t, ddl.CreateSchema(s)...)
	for _, r := range s.Rules {
		db.exec(t, slices.Concat(r.Drop, r.Create)...)
	}
}

func (db *database) commit(t testing.TB, sql string) {
	t.Helper()
	db.exec(t, sql)
	db.committed = append(db.committed, sql)
}

// restore undoes what did not go through commit.
func (db *database) restore(t testing.TB) {
	t.Helper()
	var names []string
	for _, table := range db.schema.Tables {
		names = append(names, table.Name)
	}
	db.exec(t, "TRUNCATE "+sqltext.Idents(names)+" RESTART IDENTITY")
	db.exec(t, db.committed...)
}

func (db *database) query(t testing.TB, sql string) string {
	t.Helper()
	results, err := db.conn.PgConn().Exec(t.Context(), sql).ReadAll()
	if err != nil {
		t.Fatalf("%s\n%v", sql, err)
	}
	var lines []string
	for _, row := range results[0].Rows {
		values := make([]string, len(row))
		for i, value := range row {
			values[i] = cmp.Or(string(value), "NULL")
		}
		lines = append(lines, strings.Join(values, "|"))
	}
	return strings.Join(lines, "\n")
}

func (db *database) expectNoViolations(t testing.TB) {
	t.Helper()
	for _, r := range db.schema.Rules {
		if r.Violations != "" && db.query(t, r.Violations) != "" {
			t.Errorf("%s finds rows in a sound database", r.Violations)
		}
	}
}

// expectRefused requires that sql breaks a constraint whose name contains
// fragment. If that is a rule, its query must find what sql does with triggers off.
func (db *database) expectRefused(t testing.TB, fragment, sql string) {
	t.Helper()
	_, err := db.conn.Exec(t.Context(), sql)
	refusal := violation(err)
	if refusal == nil || !strings.Contains(cmp.Or(refusal.ConstraintName, "not null"), fragment) {
		t.Fatalf("%s\nshould violate %s, got %v", sql, fragment, err)
	}
	for _, r := range db.schema.Rules {
		if r.Name != refusal.ConstraintName {
			continue
		}
		db.exec(t, "BEGIN")
		for _, table := range r.Tables {
			db.exec(t, "ALTER TABLE "+sqltext.Ident(table.Name)+" DISABLE TRIGGER USER")
		}
		if db.exec(t, sql); db.query(t, r.Violations) == "" {
			t.Errorf("%s\nis not found by %s", sql, r.Violations)
		}
		db.exec(t, "ROLLBACK")
	}
}

// expectRace runs second while first has passed its checks but not committed.
func (db *database) expectRace(t testing.TB, first, second string, conflict bool) {
	t.Helper()
	db.exec(t, "BEGIN", first, "SET CONSTRAINTS ALL IMMEDIATE")
	done := make(chan error, 1)
	go func() {
		_, err := db.rival.Exec(t.Context(), "SET LOCAL search_path = tested; "+second)
		done <- err
	}()
	waited := false
	for len(done) == 0 && !waited {
		time.Sleep(time.Millisecond)
		waited = db.query(t, "SELECT 1 FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))") != ""
	}
	db.exec(t, "COMMIT")
	if err := <-done; conflict && violation(err) == nil || !conflict && (err != nil || waited) {
		t.Errorf("%s\nbeside %s\nwaited: %t, error: %v", second, first, waited, err)
	}
	db.expectNoViolations(t)
	db.restore(t)
}
