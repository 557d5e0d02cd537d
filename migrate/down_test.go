package migrate_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/migrate"
)

func TestDown(t *testing.T) {
	conn, source := pgtest.Connect(t), three().source(t)
	must(t, migrate.Up(t.Context(), conn, source))

	broken := three()
	broken["down/3_three.sql"] += "SELECT 1 / 0;\n"
	mustFail(t, migrate.Down(t.Context(), conn, broken.source(t)), "down/3_three.sql:2")
	broken = three()
	delete(broken, "down/2_two.sql")
	mustFail(t, migrate.Down(t.Context(), conn, broken.source(t), migrate.To("1")), "no down/2_two.sql")
	must(t, migrate.Down(t.Context(), conn, source, migrate.To("0"), migrate.DryRun()))
	wantRows(t, conn, "SELECT n FROM t ORDER BY n", "1", "2", "3")

	must(t, migrate.Down(t.Context(), conn, source))
	wantStates(t, conn, source, "applied applied pending")
	must(t, migrate.Down(t.Context(), conn, source, migrate.To("1")))
	wantRows(t, conn, "SELECT n FROM t", "1")
	must(t, migrate.Down(t.Context(), conn, source, migrate.To("0")))
	wantStates(t, conn, source, "pending pending pending")
}

func TestDownNamesEachLoss(t *testing.T) {
	conn, files := pgtest.Connect(t), three()
	files["down/3_three.sql"] = "\ufeff-- lockstep:destroys Always.\r\n\r\n" +
		"-- lockstep:destroys Nines.\r\n-- lockstep:unless-empty SELECT FROM t WHERE n = 9;\r\n" +
		"-- lockstep:destroys Eights and threes.\r\n-- lockstep:unless-empty SELECT FROM t WHERE n = 8\r\n-- lockstep:unless-empty TABLE t -- all\r\n" +
		"DELETE FROM t WHERE n = 3;\r\n-- lockstep:destroys Not in the header.\r\n"
	must(t, migrate.Up(t.Context(), conn, files.source(t)))
	err := migrate.Down(t.Context(), conn, files.source(t))
	if loss, ok := errors.AsType[*migrate.LossError](err); !ok || !slices.Equal(loss.Losses, []string{"Always.", "Eights and threes."}) {
		t.Fatal(err)
	}
	must(t, migrate.Down(t.Context(), conn, files.source(t), migrate.Force()))
	wantRows(t, conn, "SELECT n FROM t ORDER BY n", "1", "2")
}

func TestDownSeesARowThatArrivesMeanwhile(t *testing.T) {
	url, files := pgtest.URL(t), texts{
		"1_t.sql":      "CREATE TABLE t (n int);\n",
		"down/1_t.sql": "-- lockstep:destroys All of t.\n-- lockstep:unless-empty TABLE t\n\nDROP TABLE t;\n",
	}
	conn, writer, source := pgtest.ConnectTo(t, url), pgtest.ConnectTo(t, url), files.source(t)
	must(t, migrate.Up(t.Context(), conn, source))
	exec(t, writer, "BEGIN; INSERT INTO t VALUES (1)")
	result := make(chan error)
	go func() { result <- migrate.Down(t.Context(), conn, source, migrate.LockTimeout(0, 0)) }()
	for waiting := false; !waiting; time.Sleep(5 * time.Millisecond) {
		must(t, writer.QueryRow(t.Context(), "SELECT count(*) > 0 FROM pg_locks WHERE relation = 't'::regclass AND pid = $1 AND NOT granted", conn.PgConn().PID()).Scan(&waiting))
	}
	exec(t, writer, "COMMIT")
	mustFail(t, <-result, "All of t.")
	wantRows(t, conn, "TABLE t", "1")
}
