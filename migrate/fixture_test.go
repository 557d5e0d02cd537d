package migrate_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	atlas "ariga.io/atlas/sql/migrate"
	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/migrate"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const revisions = "atlas_schema_revisions.atlas_schema_revisions"

// texts are the files of a folder, by name.
type texts map[string]string

// dir returns the top-level files with their sum.
func (files texts) dir(t testing.TB) *atlas.MemDir {
	t.Helper()
	dir := &atlas.MemDir{}
	for name, text := range files {
		if !strings.Contains(name, "/") {
			must(t, dir.WriteFile(name, []byte(text)))
		}
	}
	sum, err := dir.Checksum()
	must(t, err)
	must(t, atlas.WriteSumFile(dir, sum))
	return dir
}

func (files texts) source(t testing.TB, steps ...migrate.Step) migrate.Source {
	t.Helper()
	sum, err := files.dir(t).Checksum()
	must(t, err)
	text, err := sum.MarshalText()
	must(t, err)
	folder := fstest.MapFS{"atlas.sum": {Data: text}}
	for name, text := range files {
		folder[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return migrate.Source{Files: folder, Steps: steps}
}

// three returns a folder whose every file leaves a trace of each time that it runs.
func three() texts {
	return texts{
		"1_create.sql":      "CREATE TABLE t (n int);\nINSERT INTO t VALUES (1);\n",
		"2_two.sql":         "INSERT INTO t VALUES (2);\n",
		"3_three.sql":       "INSERT INTO t VALUES (3);\n",
		"down/1_create.sql": "DROP TABLE t;\n",
		"down/2_two.sql":    "DELETE FROM t WHERE n = 2;\n",
		"down/3_three.sql":  "DELETE FROM t WHERE n = 3;\n",
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustFail(t *testing.T, err error, mentions ...string) {
	t.Helper()
	for _, word := range mentions {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Fatalf("got error %v, want one that mentions %q", err, word)
		}
	}
}

func exec(t *testing.T, conn *pgx.Conn, sql string) {
	t.Helper()
	_, err := conn.Exec(t.Context(), sql)
	must(t, err)
}

// wantRows compares the rows of a query, with their values joined by "|".
func wantRows(t *testing.T, conn *pgx.Conn, query string, want ...string) {
	t.Helper()
	rows, _ := conn.Query(t.Context(), query, pgx.QueryExecModeSimpleProtocol)
	got, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (string, error) {
		var values []string
		for _, value := range row.RawValues() {
			values = append(values, string(value))
		}
		return strings.Join(values, "|"), nil
	})
	must(t, err)
	if !slices.Equal(got, want) {
		t.Fatalf("%s: got %q, want %q", query, got, want)
	}
}

func wantStates(t *testing.T, conn *pgx.Conn, source migrate.Source, want string) []migrate.Migration {
	t.Helper()
	list, err := migrate.Status(t.Context(), conn, source)
	var states []migrate.State
	for _, m := range list {
		states = append(states, m.State)
	}
	if got := fmt.Sprint(states); got != "["+want+"]" {
		t.Fatalf("states %s (%v), want [%s]", got, err, want)
	}
	return list
}

// on calls react with each event of a kind.
func on(kind migrate.EventKind, react func(migrate.Event)) migrate.Option {
	return migrate.Progress(func(e migrate.Event) {
		if e.Kind == kind {
			react(e)
		}
	})
}
