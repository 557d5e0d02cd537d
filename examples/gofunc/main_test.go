package main

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/examples/gofunc/migrations"
	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/migrate"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func TestNamesAreSplitAndJoinedAgain(t *testing.T) {
	url, conn := beforeTheSplit(t)
	exec(t, conn, `INSERT INTO person VALUES (1, 'Ada King Lovelace'), (2, 'Plato'), (3, '')`)
	if err := run(t.Context(), url); err == nil || !strings.Contains(err.Error(), "Person 3: the name is empty") {
		t.Fatalf("got %v, want an error that names the row", err)
	}
	exec(t, conn, `UPDATE person SET name = 'Emmy Noether' WHERE id = 3`)
	must(t, run(t.Context(), url))
	const people = `SELECT string_agg(person::text, ' ' ORDER BY id) FROM person`
	want(t, conn, people, `(1,"Ada King",Lovelace) (2,,Plato) (3,Emmy,Noether)`)

	must(t, migrations.Down(t.Context(), conn, migrate.To(firstVersion(t, conn))))
	want(t, conn, people, `(1,"Ada King Lovelace") (2,Plato) (3,"Emmy Noether")`)
}

// beforeTheSplit returns a database that has had the first migration only.
func beforeTheSplit(t testing.TB) (string, *pgx.Conn) {
	url := pgtest.URL(t)
	conn := pgtest.ConnectTo(t, url)
	must(t, migrations.Up(t.Context(), conn, migrate.To(firstVersion(t, conn))))
	return url, conn
}

func firstVersion(t testing.TB, conn *pgx.Conn) string {
	all, err := migrations.Status(t.Context(), conn)
	must(t, err)
	return all[0].Version
}

func want(t testing.TB, conn *pgx.Conn, query, want string) {
	t.Helper()
	var got string
	must(t, conn.QueryRow(t.Context(), query).Scan(&got))
	if got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
}

func exec(t testing.TB, conn *pgx.Conn, sql string, arguments ...any) {
	t.Helper()
	_, err := conn.Exec(t.Context(), sql, arguments...)
	must(t, err)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
