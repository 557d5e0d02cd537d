package scratch

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
)

func TestDatabasesComeAndGo(t *testing.T) {
	server, err := Start(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	t.Setenv(URLVariable, server.URL())
	borrowed, err := Start(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	url, drop, err := borrowed.NewDatabase(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if err := borrowed.Close(); err != nil {
		t.Fatal(err)
	}
	conn, err := pgx.Connect(t.Context(), url)
	if err != nil {
		t.Fatalf("closing a borrowed server stopped it: %v", err)
	}
	defer conn.Close(t.Context())
	drop()
	if _, err := pgx.Connect(t.Context(), url); err == nil || !strings.Contains(err.Error(), "does not exist") {
		t.Fatalf("after drop: %v", err)
	}
}

func TestBadSettings(t *testing.T) {
	t.Setenv(URLVariable, "postgres://me:se/cret@127.0.0.1:port/db")
	if _, err := Start(t.Context()); err == nil || strings.Contains(err.Error(), "cret") || !strings.Contains(err.Error(), URLVariable) {
		t.Errorf("bad URL: %v", err)
	}
	t.Setenv(URLVariable, "")
	t.Setenv("PG_BIN", t.TempDir())
	if _, err := Start(t.Context()); err == nil || !strings.Contains(err.Error(), "PG_BIN") {
		t.Errorf("bad PG_BIN: %v", err)
	}
}

func TestWithDatabase(t *testing.T) {
	for address, want := range map[string]string{
		"postgres://u:p@h/old?sslmode=disable": "postgres://u:p@h/new?sslmode=disable",
		"postgresql://h?dbname=old":            "postgresql://h/new",
		"host=h dbname=old":                    "host=h dbname=old dbname=new",
	} {
		if got := withDatabase(address, "new"); got != want {
			t.Errorf("%s: got %s, want %s", address, got, want)
		}
	}
}
