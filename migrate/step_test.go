package migrate_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/migrate"
)

const (
	heldGuard = `DO $$ BEGIN
  IF current_setting('lockstep.contract', true) IS DISTINCT FROM 'on' AND EXISTS (SELECT FROM t) THEN
    RAISE 'held' USING ERRCODE = 'LS002';
  END IF;
END $$;
`
	contractBody = `LOCK TABLE t;
DO $$ BEGIN
  IF EXISTS (SELECT FROM t WHERE twice IS DISTINCT FROM 2 * n) THEN
    RAISE 'unprocessed' USING ERRCODE = 'LS001';
  END IF;
END $$;
ALTER TABLE t DROP n;
`
)

// doubling returns a folder in which a Go step replaces a column.
func doubling() texts {
	return texts{
		"1_create.sql":      "CREATE TABLE t (id int PRIMARY KEY, n int);\nINSERT INTO t SELECT i, i FROM generate_series(1, 10) i;\n",
		"2_expand.sql":      "ALTER TABLE t ADD twice int;\n",
		"3_contract.sql":    "-- lockstep:needs-go Double\n\n" + contractBody,
		"down/2_expand.sql": "ALTER TABLE t DROP twice;\n",
	}
}

// double returns the step of doubling, which calls after once it has handled every row.
func double(after func(*migrate.Run) error) migrate.Step {
	return migrate.Step{Before: "3", Name: "Double", Func: func(ctx context.Context, run *migrate.Run) error {
		for done, n := int64(0), int64(1); n > 0; {
			err := run.Batch(ctx, func(tx pgx.Tx) error {
				tag, err := tx.Exec(ctx, `UPDATE t SET twice = 2 * n
					WHERE id IN (SELECT id FROM t WHERE twice IS DISTINCT FROM 2 * n ORDER BY id LIMIT $1)`, run.BatchSize)
				n = tag.RowsAffected()
				return err
			})
			if done += n; err == nil {
				err = run.Report(ctx, done, 10)
			}
			if err != nil {
				return err
			}
		}
		return after(run)
	}}
}

func succeed(*migrate.Run) error { return nil }

func TestStepWinsAgainstConstantWriter(t *testing.T) {
	url := pgtest.URL(t)
	conn, writer := pgtest.ConnectTo(t, url), pgtest.ConnectTo(t, url)
	exec(t, writer, "SET lock_timeout = '20ms'")
	written, refused := 0, 0
	step := double(func(*migrate.Run) error {
		if _, err := writer.Exec(t.Context(), "UPDATE t SET n = n + 100 WHERE id = 1"); err == nil {
			written++
		} else {
			refused++
		}
		return nil
	})
	must(t, migrate.Up(t.Context(), conn, doubling().source(t, step), migrate.BatchSize(3)))
	if written != 4 || refused != 1 {
		t.Errorf("%d writes went through and %d were locked out, want 4 and 1", written, refused)
	}
	wantRows(t, conn, "SELECT max(twice), count(*) FILTER (WHERE twice = 2 * id) FROM t", "802|9")
	wantRows(t, conn, "SELECT count(*) FROM pg_tables WHERE tablename LIKE 'lockstep%'", "0")
}

func TestLockedStepsPrecedeEveryGuard(t *testing.T) {
	url, files := pgtest.URL(t), doubling()
	conn, writer := pgtest.ConnectTo(t, url), pgtest.ConnectTo(t, url)
	files["3_contract.sql"] = `LOCK TABLE t;
DO $$ BEGIN IF (SELECT twice <> 2 * n FROM t WHERE id = 4) THEN RAISE 'first' USING ERRCODE = 'LS001'; END IF; END $$;
` + contractBody
	round := 0
	step := double(func(*migrate.Run) (err error) {
		if round++; round <= 4 { // so the first guard objects only on the last try
			_, err = writer.Exec(t.Context(), "UPDATE t SET n = 0 WHERE id = $1", round)
		}
		return err
	})
	must(t, migrate.Up(t.Context(), conn, files.source(t, step)))
	wantRows(t, conn, "SELECT sum(twice) FROM t", "90")
}

func TestStepThatNeverSatisfiesItsGuard(t *testing.T) {
	conn, calls := pgtest.Connect(t), 0
	lazy := migrate.Step{Before: "3", Name: "Double", Func: func(context.Context, *migrate.Run) error { calls++; return nil }}
	mustFail(t, migrate.Up(t.Context(), conn, doubling().source(t, lazy)), "3_contract.sql:4", "unprocessed")
	if calls != 5 {
		t.Errorf("%d calls, want 5", calls)
	}
	wantRows(t, conn, "SELECT sum(n) FROM t", "55")
}

func TestFailedStepResumes(t *testing.T) {
	conn := pgtest.Connect(t)
	for mention, fail := range map[string]func(*migrate.Run) error{
		"Go step Double: row 7": func(*migrate.Run) error { return errors.New("row 7") },
		"panic: row 8":          func(*migrate.Run) error { panic("row 8") },
		"transaction open":      func(run *migrate.Run) error { _, err := run.Conn.Begin(t.Context()); return err },
	} {
		source := doubling().source(t, double(fail))
		mustFail(t, migrate.Up(t.Context(), conn, source), mention)
		if step := wantStates(t, conn, source, "applied applied backfilling")[2].Steps[0]; step.Running || step.Finished {
			t.Errorf("%+v", step)
		}
	}
	must(t, migrate.Up(t.Context(), conn, doubling().source(t, double(succeed))))
	wantRows(t, conn, "SELECT sum(twice) FROM t", "110")
}

func TestProgressIsVisibleAndThrottleYieldsToCancel(t *testing.T) {
	url, source := pgtest.URL(t), doubling().source(t, double(succeed))
	conn, watcher := pgtest.ConnectTo(t, url), pgtest.ConnectTo(t, url)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := migrate.Up(ctx, conn, source, migrate.BatchSize(4), on(migrate.StepAdvanced, func(migrate.Event) {
		step := wantStates(t, watcher, doubling().source(t), "applied applied backfilling")[2].Steps[0]
		if step.Name != "Double" || step.Done != 4 || step.Total != 10 || !step.Running {
			t.Errorf("%+v", step)
		}
		cancel()
	}))
	if !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	wantRows(t, conn, "SELECT count(twice) FROM t", "4")

	ctx, cancel = context.WithCancel(t.Context())
	result := make(chan error)
	go func() { result <- migrate.Up(ctx, conn, source, migrate.BatchSize(4), migrate.Throttle(time.Hour)) }()
	for done := 0; done < 8; time.Sleep(5 * time.Millisecond) {
		must(t, watcher.QueryRow(t.Context(), "SELECT count(twice) FROM t").Scan(&done))
	}
	cancel()
	if err := <-result; !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	wantRows(t, watcher, "SELECT count(twice) FROM t", "8")
}

func TestStepRetriesAfterLockTimeout(t *testing.T) {
	step := double(succeed)
	batches := step.Func
	step.Func = func(ctx context.Context, run *migrate.Run) error {
		if _, err := run.Conn.Exec(ctx, "SELECT count(*) FROM t"); err != nil {
			return err
		}
		return batches(ctx, run)
	}
	// The first rival holds up a batch, and the second the query before the batches.
	for _, lock := range []string{"", "LOCK TABLE t;"} {
		url, source := pgtest.URL(t), doubling().source(t, step)
		conn, rival := pgtest.ConnectTo(t, url), pgtest.ConnectTo(t, url)
		must(t, migrate.Up(t.Context(), conn, source, migrate.To("2")))
		exec(t, rival, "BEGIN;"+lock+"UPDATE t SET n = 105 WHERE id = 5")
		mustFail(t, migrate.Up(t.Context(), conn, source, migrate.LockTimeout(time.Millisecond, 0)), "Go step Double", "lock timeout")
		must(t, migrate.Up(t.Context(), conn, source, migrate.LockTimeout(20*time.Millisecond, 5),
			on(migrate.Retrying, func(migrate.Event) { exec(t, rival, "COMMIT") })))
		wantRows(t, conn, "SELECT sum(twice) FROM t", "310")
	}
}

func TestEveryQueryMode(t *testing.T) {
	files := online()
	files["4_later.sql"] = "CREATE FUNCTION f(int) RETURNS int RETURN $1 + 1;\nCREATE FUNCTION g(int) RETURNS int LANGUAGE sql AS $$ SELECT $1 $$;\n"
	files["down/4_later.sql"] = "-- lockstep:destroys Nothing.\n-- lockstep:unless-empty SELECT FROM t WHERE twice < 0\n\nDROP FUNCTION f, g;\n"
	for _, mode := range []pgx.QueryExecMode{pgx.QueryExecModeCacheDescribe, pgx.QueryExecModeExec, pgx.QueryExecModeSimpleProtocol} {
		config, err := pgx.ParseConfig(pgtest.URL(t))
		must(t, err)
		config.DefaultQueryExecMode = mode
		conn, err := pgx.ConnectConfig(t.Context(), config)
		must(t, err)
		defer conn.Close(t.Context())
		source := files.source(t, double(succeed))
		must(t, migrate.Up(t.Context(), conn, source))
		wantStates(t, conn, source, "applied applied held pending")
		must(t, migrate.Up(t.Context(), conn, source, migrate.Contract()))
		wantRows(t, conn, "SELECT sum(g(f(twice))) FROM t", "120")
		must(t, migrate.Down(t.Context(), conn, source))
	}
}

func TestHeldFileWithoutTransactionIsNotPartial(t *testing.T) {
	conn, files := pgtest.Connect(t), online()
	files["3_contract.sql"] = "-- atlas:txmode none\n-- lockstep:contract\n\nSET lock_timeout = '1s';\n" + heldGuard + "ALTER TABLE t DROP n;\n"
	source := files.source(t, double(succeed))
	must(t, migrate.Up(t.Context(), conn, source))
	wantStates(t, conn, source, "applied applied held pending")
	must(t, migrate.Down(t.Context(), conn, source))
	wantRows(t, conn, "SELECT version FROM "+revisions, "1")
	must(t, migrate.Up(t.Context(), conn, source))
	must(t, migrate.Up(t.Context(), conn, source, migrate.Contract()))
	wantRows(t, conn, "SELECT sum(twice) FROM t", "110")
}

func online() texts {
	files := doubling()
	files["3_contract.sql"] = "-- lockstep:needs-go Double\n-- lockstep:contract\n\n" + heldGuard + contractBody
	files["4_later.sql"] = "CREATE TABLE later ();\n"
	return files
}

func TestContractIsHeld(t *testing.T) {
	conn, calls := pgtest.Connect(t), 0
	source := online().source(t, double(func(*migrate.Run) error { calls++; return nil }))
	for range 2 {
		must(t, migrate.Up(t.Context(), conn, source))
		wantStates(t, conn, source, "applied applied held pending")
	}
	if calls != 1 {
		t.Errorf("a finished backfill ran again: %d calls", calls)
	}

	// Undone and redone by hand, the expansion needs a new backfill.
	exec(t, conn, "ALTER TABLE t DROP twice; DELETE FROM "+revisions+" WHERE version = '2'")
	must(t, migrate.Up(t.Context(), conn, source, migrate.To("2")))
	wantStates(t, conn, source, "applied applied pending pending")
	must(t, migrate.Up(t.Context(), conn, source))
	wantRows(t, conn, "SELECT sum(n), sum(twice) FROM t", "55|110")

	must(t, migrate.Down(t.Context(), conn, source))
	wantStates(t, conn, source, "applied pending pending pending")
	must(t, migrate.Up(t.Context(), conn, source, migrate.Contract()))
	wantStates(t, conn, source, "applied applied applied applied")
	wantRows(t, conn, "SELECT sum(twice), current_setting('lockstep.contract') FROM t", "110|")
}

func TestEmptyDatabaseGoesThroughWithoutSteps(t *testing.T) {
	conn, files := pgtest.Connect(t), online()
	files["1_create.sql"] += "DELETE FROM t;\n"
	must(t, migrate.Up(t.Context(), conn, files.source(t)))
	wantStates(t, conn, files.source(t), "applied applied applied applied")
}
