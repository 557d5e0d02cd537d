package migrate_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/migrate"
)

func TestUpToAVersionAndOn(t *testing.T) {
	conn, source := pgtest.Connect(t), three().source(t)
	wantStates(t, conn, source, "pending pending pending")
	must(t, migrate.Up(t.Context(), conn, source, migrate.DryRun()))
	wantRows(t, conn, "SELECT count(*) FROM pg_tables WHERE tablename IN ('t', 'atlas_schema_revisions')", "0")
	mustFail(t, migrate.Up(t.Context(), conn, source, migrate.To("7")), `version "7"`)

	var log bytes.Buffer
	exec(t, conn, "SET lock_timeout = '7s'")
	must(t, migrate.Up(t.Context(), conn, source, migrate.To("2"), migrate.Logger(slog.New(slog.NewTextHandler(&log, nil)))))
	wantStates(t, conn, source, "applied applied pending")
	if !strings.Contains(log.String(), `msg="migrate: file applied" file=2_two.sql`) {
		t.Errorf("log:\n%s", &log)
	}
	for range 2 {
		must(t, migrate.Up(t.Context(), conn, source))
	}
	wantRows(t, conn, "SELECT n FROM t ORDER BY n", "1", "2", "3")
	wantRows(t, conn, "SELECT current_setting('lock_timeout'), count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()", "7s|0")
}

func TestTenReplicasMigrateOnce(t *testing.T) {
	files := three()
	files["4_index.sql"] = "-- atlas:txmode none\n\nSELECT pg_sleep(0.1);\nCREATE INDEX CONCURRENTLY t_n ON t (n);\nSET application_name = 'leak';\n"
	url, source := pgtest.URL(t), files.source(t)
	var replicas sync.WaitGroup
	for range 10 {
		pool, err := pgxpool.New(t.Context(), url)
		must(t, err)
		defer pool.Close()
		replicas.Go(func() {
			var name string
			err := errors.Join(migrate.Up(t.Context(), pool, source), pool.QueryRow(t.Context(), "SHOW application_name").Scan(&name))
			if err != nil || name == "leak" {
				t.Error(name, err)
			}
		})
	}
	replicas.Wait()
	wantRows(t, pgtest.ConnectTo(t, url), "SELECT n FROM t ORDER BY n", "1", "2", "3")
}

func TestFailedFileLeavesNothing(t *testing.T) {
	for text, mention := range map[string]string{
		"INSERT INTO t VALUES (2);\n\n-- Why.\nSELECT 1 / 0;\n":                                               "2_two.sql:4: ERROR: division by zero",
		"ALTER TABLE t ADD UNIQUE (n) DEFERRABLE INITIALLY DEFERRED;\nINSERT INTO t VALUES (1);\n":            "2_two.sql: ERROR: duplicate key",
		"INSERT INTO t VALUES (2);\nDO $$ BEGIN RAISE 'not a contract' USING ERRCODE = 'LS002'; END $$;\n":    "not a contract",
		"-- lockstep:needs-go F\n\nDO $$ BEGIN RAISE 'run lockstep apply' USING ERRCODE = 'LS001'; END $$;\n": "run lockstep apply",
		"-- lockstep:adopted\n\nCREATE TABLE t ();\n":                                                         "lockstep baseline",
		"-- atlas:txmode none\n\nBEGIN;\nINSERT INTO t VALUES (2);\n":                                         "never committed",
		"INSERT INTO t VALUES (2);\nSELECT 'open;\n":                                                          "2_two.sql: ",
	} {
		conn, files := pgtest.Connect(t), three()
		files["2_two.sql"] = text
		mustFail(t, migrate.Up(t.Context(), conn, files.source(t)), mention)
		wantRows(t, conn, "SELECT n FROM t", "1")
		wantStates(t, conn, files.source(t), "applied pending pending")
	}
}

func TestTxModeNoneResumes(t *testing.T) {
	const start = "-- atlas:txmode none\n\nSET application_name = 'kept';\nINSERT INTO t VALUES (2);\nBEGIN;\nINSERT INTO t VALUES (20);\n"
	url, files := pgtest.URL(t), three()
	files["2_two.sql"] = start + "SELECT 1 / 0;\nCOMMIT;\n"
	mustFail(t, migrate.Up(t.Context(), pgtest.ConnectTo(t, url), files.source(t)), "2_two.sql:7")
	conn := pgtest.ConnectTo(t, url)
	m := wantStates(t, conn, files.source(t), "applied partial pending")[1]
	if m.Committed != 2 || m.Statements != 6 || !strings.Contains(m.Error, "division") {
		t.Errorf("%+v", m)
	}
	mustFail(t, migrate.Down(t.Context(), conn, files.source(t)), "only in part")

	files["2_two.sql"] = strings.Replace(start, "(2)", "(9)", 1) + "COMMIT;\n"
	mustFail(t, migrate.Up(t.Context(), conn, files.source(t)), "first 2 statements of 2_two.sql")
	files["2_two.sql"] = start + "COMMIT;\nINSERT INTO t SELECT 21 WHERE current_setting('application_name') = 'kept';\n"
	must(t, migrate.Up(t.Context(), conn, files.source(t)))
	wantRows(t, conn, "SELECT n FROM t ORDER BY n", "1", "2", "3", "20", "21")
	wantRows(t, conn, "SELECT applied, total, error, partial_hashes FROM "+revisions+" WHERE version = '2'", "6|6||null")
	wantStates(t, conn, files.source(t), "applied applied applied")
}

func TestInvalidIndexIsRebuilt(t *testing.T) {
	for _, name := range []string{`"An ""index"""`, "IF NOT EXISTS T_n"} {
		conn, files := pgtest.Connect(t), three()
		files["2_two.sql"] = "-- atlas:txmode none\n\nINSERT INTO t VALUES (1);\nCREATE UNIQUE INDEX CONCURRENTLY " + name + " ON public.\"t\"(n);\n"
		mustFail(t, migrate.Up(t.Context(), conn, files.source(t)), "could not create unique index")
		exec(t, conn, "DELETE FROM t")
		must(t, migrate.Up(t.Context(), conn, files.source(t)))
		wantRows(t, conn, "SELECT indisvalid FROM pg_index WHERE indrelid = 't'::regclass", "t")
	}
}

func TestWrongFolders(t *testing.T) {
	conn := pgtest.Connect(t)
	for mention, spoil := range map[string]func(fstest.MapFS){
		"2_two.sql was edited":    func(f fstest.MapFS) { f["2_two.sql"].Data = []byte("SELECT;") },
		"2_two.sql was removed":   func(f fstest.MapFS) { delete(f, "2_two.sql") },
		"3_three.sql was removed": func(f fstest.MapFS) { delete(f, "3_three.sql") },
		"4.sql was added":         func(f fstest.MapFS) { f["4.sql"] = &fstest.MapFile{} },
		"same version":            func(f fstest.MapFS) { f["2_twin.sql"] = &fstest.MapFile{} },
		"unequal length":          func(f fstest.MapFS) { f["25_odd.sql"] = &fstest.MapFile{} },
		"does not exist":          func(f fstest.MapFS) { delete(f, "atlas.sum") },
		"lockstep rebase":         func(f fstest.MapFS) { f["atlas.sum"].Data = []byte("<<<<<<< HEAD\n=======\n") },
	} {
		source := three().source(t)
		spoil(source.Files.(fstest.MapFS))
		mustFail(t, migrate.Up(t.Context(), conn, source), mention)
	}
	mustFail(t, migrate.Up(t.Context(), conn, three().source(t, migrate.Step{Before: "9", Name: "Lost"})), "Lost")
	mustFail(t, migrate.Up(t.Context(), conn, three().source(t), migrate.BatchSize(0)), "batch size")
	wantStates(t, conn, three().source(t), "pending pending pending")
	exec(t, conn, "BEGIN")
	mustFail(t, migrate.Up(t.Context(), conn, three().source(t)), "in a transaction")
}

func TestChangedHistory(t *testing.T) {
	conn := pgtest.Connect(t)
	must(t, migrate.Up(t.Context(), conn, three().source(t)))
	for _, c := range []struct {
		change          func(texts)
		mention, states string
	}{
		{func(f texts) { f["2_two.sql"] += "SELECT;\n" }, "2_two.sql, or", "applied changed changed"},
		{func(f texts) { f["0_late.sql"] = "SELECT;\n" }, "0_late.sql is pending", "pending changed changed changed"},
		{func(f texts) { delete(f, "3_three.sql"); f["4_new.sql"] = "SELECT;\n" }, "3_three.sql is applied, but", "applied applied unknown pending"},
	} {
		files := three()
		c.change(files)
		err := migrate.Up(t.Context(), conn, files.source(t))
		if !errors.Is(err, migrate.ErrHistory) {
			t.Fatalf("%s: %v", c.mention, err)
		}
		mustFail(t, err, c.mention)
		wantStates(t, conn, files.source(t), c.states)
	}
	older := three()
	delete(older, "3_three.sql")
	must(t, migrate.Up(t.Context(), conn, older.source(t)))
	mustFail(t, migrate.Down(t.Context(), conn, older.source(t)), "not in the folder")
}

func TestLockTimeoutRetries(t *testing.T) {
	for _, directive := range []string{"", "-- atlas:txmode none\n\n"} {
		url, files := pgtest.URL(t), three()
		files["2_two.sql"] = directive + "INSERT INTO t VALUES (2);\nALTER TABLE t ADD note text;\n"
		conn, rival, source := pgtest.ConnectTo(t, url), pgtest.ConnectTo(t, url), files.source(t)
		must(t, migrate.Up(t.Context(), conn, source, migrate.To("1")))
		exec(t, rival, "BEGIN; SELECT FROM t")
		mustFail(t, migrate.Up(t.Context(), conn, source, migrate.LockTimeout(time.Microsecond, 1)), "lock timeout", "after 2 tries")
		must(t, migrate.Up(t.Context(), conn, source, migrate.LockTimeout(20*time.Millisecond, 5),
			on(migrate.Retrying, func(migrate.Event) { exec(t, rival, "COMMIT") })))
		wantRows(t, conn, "SELECT n FROM t ORDER BY n", "1", "2", "3")
	}
}

func TestCancelInMidStatement(t *testing.T) {
	url, files := pgtest.URL(t), three()
	files["2_two.sql"] += "SELECT pg_sleep(600);\n"
	conn, watcher := pgtest.ConnectTo(t, url), pgtest.ConnectTo(t, url)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, source := make(chan error), files.source(t)
	go func() { result <- migrate.Up(ctx, conn, source) }()
	for sleeping := false; !sleeping; time.Sleep(5 * time.Millisecond) {
		must(t, watcher.QueryRow(t.Context(), "SELECT count(*) > 0 FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND datname = current_database()").Scan(&sleeping))
	}
	must(t, migrate.Up(t.Context(), watcher, source, migrate.To("1"))) // nothing to do, so no wait

	waiting, giveUp := context.WithCancel(t.Context())
	defer giveUp()
	if err := migrate.Up(waiting, watcher, source, on(migrate.Waiting, func(migrate.Event) { giveUp() })); !errors.Is(err, context.Canceled) {
		t.Fatalf("waiting: %v", err)
	}
	cancel()
	if err := <-result; !errors.Is(err, context.Canceled) {
		t.Fatalf("running: %v", err)
	}
	must(t, migrate.Up(t.Context(), watcher, three().source(t)))
	wantRows(t, watcher, "SELECT n FROM t ORDER BY n", "1", "2", "3")
}
