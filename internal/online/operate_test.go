package online_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/migrate"
)

// waitFor returns once a query gives true.
func (m module) waitFor(conn *pgx.Conn, query string) {
	for m.rows(conn, query) != "t" {
		time.Sleep(2 * time.Millisecond)
	}
}

func TestLongTransactionHoldsUpOnlyTheMigration(t *testing.T) {
	tr, conn := extraction.prepare(t, true, 10, 0)
	long, writer := pgtest.ConnectTo(t, tr.url), pgtest.ConnectTo(t, tr.url)
	tr.exec(long, "BEGIN; SELECT FROM member")
	done := make(chan error, 1)
	go func() { done <- tr.up(conn, migrate.LockTimeout(0, 0)) }()
	tr.waitFor(writer, "SELECT count(*) > 0 FROM pg_locks WHERE relation = 'member'::regclass AND NOT granted AND database = (SELECT oid FROM pg_database WHERE datname = current_database())")
	tr.exec(writer, "SET statement_timeout = '20s'; UPDATE member SET score = 5 WHERE id = 1")
	tr.exec(long, "COMMIT")
	tr.must(<-done)
	tr.play(conn, "SELECT sum(score), count(*) FROM card => 5|10")
}

func TestBackfillReturnsForLockedRows(t *testing.T) {
	tr, conn := extraction.prepare(t, true, 10, 0)
	tr.must(tr.expand(conn))
	long := pgtest.ConnectTo(t, tr.url)
	tr.exec(long, "BEGIN; SELECT FROM member WHERE id = 3 FOR UPDATE")
	done := make(chan error, 1)
	go func() { done <- tr.up(conn) }()
	tr.waitFor(long, "SELECT count(*) = 9 FROM card")
	tr.exec(long, "COMMIT")
	tr.must(<-done)
	tr.play(conn, "SELECT count(card_id) FROM member => 10")
}

func TestNoWriteScansTheTableBeforeItsIndexIsBuilt(t *testing.T) {
	tr, conn := extraction.prepare(t, true, 5000, 0)
	list, err := migrate.Status(t.Context(), conn, tr.source())
	tr.must(err)
	tr.must(tr.up(conn, migrate.To(list[1].Version)))
	writer := pgtest.ConnectTo(t, tr.url)
	tr.play(writer, `BEGIN
		UPDATE member SET score = score + 1 WHERE id = 1
		UPDATE member SET score = score + 1 WHERE id = 1
		INSERT INTO member (id, name, score) VALUES (9001, 'old', 7), (9002, 'old', 7)
		DELETE FROM member WHERE id = 9002
		SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relname = 'member' => 0
		COMMIT
		WITH c AS (INSERT INTO card (score) VALUES (8) RETURNING id) INSERT INTO member (id, name, card_id) SELECT 9003, 'new', id FROM c
		SELECT score FROM member WHERE id = 9003 => 8`)
	tr.must(tr.up(conn))
	tr.play(conn, "SELECT m.id, c.score FROM member m JOIN card c ON c.id = card_id WHERE c.score > 0 ORDER BY 1 => 1|2; 9001|7; 9003|8")
	tr.must(tr.up(conn, migrate.Contract()))
	tr.play(conn, "SELECT count(*) FROM card => 5002")
}

func TestContractScansWithoutBlocking(t *testing.T) {
	c := retyping.change
	c.do = `convert Member.Score -> Member.Points using "watched(score)" back "points"`
	m, err := c.generate(t, true)
	m.must(err)
	conn := pgtest.Connect(t)
	m.must(m.up(conn, migrate.To(m.before)))
	m.exec(conn, `INSERT INTO member (name, score) VALUES ('a', 1); CREATE TABLE seen (modes text);
		CREATE FUNCTION watched(n integer) RETURNS integer LANGUAGE sql AS $$
		INSERT INTO seen SELECT mode FROM pg_locks WHERE pid = pg_backend_pid() AND relation = 'member'::regclass; SELECT n $$`)
	m.must(m.up(conn))
	m.exec(conn, "TRUNCATE seen")
	m.must(m.up(conn, migrate.Contract()))
	m.play(conn, "SELECT DISTINCT modes FROM seen => AccessShareLock")
}

func TestOldVersionNeedsNoNewPrivileges(t *testing.T) {
	tr, conn := extraction.prepare(t, true, 2, 0)
	tr.must(tr.up(conn))
	role := fmt.Sprintf("lockstep_test_%d", os.Getpid())
	tr.exec(conn, "BEGIN; CREATE ROLE "+role+"; GRANT SELECT, INSERT, UPDATE, DELETE ON member TO "+role+"; SET ROLE "+role+"; SET search_path = ''")
	tr.play(conn, `INSERT INTO public.member (id, name, score) VALUES (3, 'c', 3)
		UPDATE public.member SET score = 1 WHERE id = 1
		DELETE FROM public.member WHERE id = 2
		RESET ROLE
		SELECT score FROM public.card ORDER BY 1 => 1; 3
		ROLLBACK`)
}

func TestFaultyExpressionStopsExpand(t *testing.T) {
	c := retyping.change
	c.do = `convert Member.Score -> Member.Points using "score" back "no_such_function(points)"`
	m, err := c.generate(t, true)
	m.must(err)
	conn := pgtest.Connect(t)
	m.must(mention(m.up(conn), "no_such_function"))
	m.exec(conn, "INSERT INTO member (name, score) VALUES ('a', 1)")
}

func TestHarmlessChangesAreNotHeld(t *testing.T) {
	const states = "//lockstep:enum\ntype State string\n\nconst Open State = \"open\"\n"
	m, err := change{
		old: states + "type Task struct {\n ID int64\n Name string\n State State\n}\n",
		new: states + "const Done State = \"done\"\ntype Task struct {\n ID int64\n Name string `lockstep:\"unique\"`\n State State\n Parent *Task\n}\n",
	}.generate(t, true)
	m.must(err)
	conn := pgtest.Connect(t)
	m.must(m.up(conn, migrate.To(m.before)))
	m.exec(conn, "INSERT INTO task (name, state) VALUES ('a', 'open'), ('a', 'open')")
	m.must(mention(m.up(conn), "Task.Name is unique: 2. Keys: 1, 2"))

	// What a failed build leaves behind is replaced.
	if _, err := conn.Exec(t.Context(), "CREATE UNIQUE INDEX CONCURRENTLY task_name_key ON task (name)"); err == nil {
		t.Fatal("an index was built over duplicates")
	}
	m.exec(conn, "UPDATE task SET name = 'b' WHERE id = 2")
	m.must(m.up(conn))
	m.exec(conn, "UPDATE task SET state = 'done'")
	migrated := m.schema(conn)
	m.sameSchema("with no release", m.fresh(conn), migrated)
}

// TestAtlas runs the real CLI where ATLAS names it, and else checks the files as its library reads them.
func TestAtlas(t *testing.T) {
	c := extraction.change
	c.old += "type Client struct {\n ID int64\n Age int32 `lockstep:\"unique\"`\n}\n"
	c.new += "type Customer struct {\n ID int64\n Age int64 `lockstep:\"unique\"`\n}\n"
	c.do = "rename Client -> Customer"
	m, err := c.generate(t, true)
	m.must(err)
	url := pgtest.URL(t)
	conn := pgtest.ConnectTo(t, url)
	if atlas := os.Getenv("ATLAS"); atlas == "" {
		m.must(m.expand(conn))
	} else {
		for _, command := range []string{"apply --url " + url, "lint --latest 4 --dev-url " + pgtest.URL(t), "validate --dev-url " + pgtest.URL(t) + "&search_path=public"} {
			arguments := append(strings.Fields("migrate "+command), "--dir", "file://"+filepath.Join(m.root, "migrations"))
			cmd := exec.CommandContext(t.Context(), atlas, arguments...)
			cmd.Env = append(os.Environ(), "ATLAS_NO_UPDATE_NOTIFIER=1", "ATLAS_NO_ANON_TELEMETRY=true")
			out, err := cmd.CombinedOutput()
			if t.Logf("%s", out); err != nil {
				t.Errorf("atlas migrate %s: %v", command, err)
			}
		}
	}
	migrated := m.schema(conn)
	m.sameSchema("on an empty database", m.fresh(conn), migrated)
}
