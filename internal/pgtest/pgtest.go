package pgtest

import (
	"context"
	"fmt"
	"os"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/scratch"
)

var (
	started *scratch.Server
	start   = sync.OnceValues(func() (server *scratch.Server, err error) {
		started, err = scratch.Start(context.Background())
		return started, err
	})
)

// Main runs the tests, and then stops the server if one was started.
// The test binary exits with the tests' status when TestMain returns.
func Main(m *testing.M) {
	m.Run()
	if started == nil {
		return
	}
	if err := started.Close(); err != nil {
		fmt.Fprintln(os.Stderr, "stopping the scratch server:", err)
	}
}

// Server returns the test binary's server.
func Server() (*scratch.Server, error) { return start() }

// URL returns the address of a new, empty database, which is dropped when the test ends.
func URL(t testing.TB) string {
	t.Helper()
	server, err := Server()
	if err != nil {
		t.Fatal(err)
	}
	url, drop, err := server.NewDatabase(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(drop)
	return url
}

// Connect returns a connection to a new, empty database.
func Connect(t testing.TB) *pgx.Conn {
	t.Helper()
	return ConnectTo(t, URL(t))
}

// ConnectTo opens one more connection to a database, and closes it when the test ends.
func ConnectTo(t testing.TB, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close(context.Background()) })
	return conn
}
