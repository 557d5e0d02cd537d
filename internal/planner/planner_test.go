package planner_test

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ariga.io/atlas/sql/migrate"
	"ariga.io/atlas/sql/postgres"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/stagetest"
	"github.com/lockstep-go/lockstep/internal/statement"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

// entities spells "Name struct {…}" declarations out, with ~ around lockstep options.
func entities(declarations ...string) string {
	var source string
	for _, d := range declarations {
		parts := strings.Split(d, "~")
		for i := 1; i < len(parts); i += 2 {
			parts[i] = "`lockstep:\"" + parts[i] + "\"`"
		}
		source += "//lockstep:entity\ntype " + strings.Join(parts, "") + "\n\n"
	}
	return source
}

func enum(name string, constants string) string {
	return "//lockstep:enum\ntype " + name + " string\n\nconst (" + strings.ReplaceAll(constants, " = ", " "+name+" = ") + ")\n\n"
}

func TestRenamesAndWideningsNeitherRewriteNorScan(t *testing.T) {
	db := stagetest.New(t, enum("State", `Open = "open"; Done = "done"`)+entities(
		"Shop struct { ID int64; Code string ~unique,type=varchar(5)~; Rate float64 ~type=numeric(6,2)~; Size int64 ~check=size > 0~; State State ~default='open'~; Sales []Sale ~inverse=Shop,required~ }",
		"Sale struct { ID int64; Shop *Shop; Note string ~type=varchar(9),index~; Tags []string ~table~ }"))
	db.Run("INSERT INTO shop VALUES (1, 'a', 1, 1, 'done'); INSERT INTO sale VALUES (1, 1, 'n'); INSERT INTO sale_tags VALUES (1, 1, 't')")
	m := db.Plan(enum("Phase", `Open = "opened"; Done = "done"; Lost = "lost"`)+entities(
		"Store struct { ID int64; Key string ~unique,type=varchar(50)~; Rate float64 ~type=numeric(9,2)~; Area int64 ~check=area > 0~; State Phase ~default='opened'~; Sales []Sale ~inverse=Store,required~; Stars int64 }",
		"Sale struct { ID int64; Store *Store; Note *string ~index~; Labels []string ~table~ }"),
		"rename Shop -> Store", "rename Shop.Code -> Store.Key", "rename Shop.Size -> Store.Area", "rename Sale.Shop -> Sale.Store",
		"rename Sale.Tags -> Sale.Labels", "rename State -> Phase")
	const traces = `SELECT concat_ws(' ', relfilenode, pg_stat_get_xact_numscans(oid)) FROM pg_class WHERE relnamespace = 'public'::regnamespace ORDER BY relfilenode`
	if _, err := db.Exec(t.Context(), "BEGIN"); err != nil {
		t.Fatal(err)
	}
	before := db.Rows(traces)
	if _, err := db.Exec(t.Context(), stagetest.SQL(m.Up)); err != nil {
		t.Fatal(err)
	}
	if after := db.Rows(traces); !slices.Equal(before, after) || len(m.Up.Rewrites) > 0 {
		t.Errorf("files and scans were %q, and are %q after:\n%s", before, after, stagetest.SQL(m.Up))
	}
}

var (
	beforeMove = entities("Shop struct { ID int64; Fax *string; Zone *string }", "Sale struct { ID int64; Shop Shop }")
	afterMove  = entities("Shop struct { ID int64 }", "Sale struct { ID int64; Shop Shop; Fax *string; Zone *string }")
)

func TestFieldsThatTravelTogetherAreCopiedInOnePass(t *testing.T) {
	sql := stagetest.SQL(stagetest.New(t, beforeMove).Plan(afterMove).Up)
	if n := strings.Count(sql, "UPDATE "); n != 1 {
		t.Errorf("%d updates in:\n%s", n, sql)
	}
}

func TestIndexesAreBuiltAfterTheLoad(t *testing.T) {
	db := stagetest.New(t, beforeMove)
	db.Run("INSERT INTO shop VALUES (1, 'f', 'z'); INSERT INTO sale VALUES (1, 1)")
	sql := stagetest.SQL(db.Plan(afterMove).Up)
	if !regexp.MustCompile(`(?s)DROP INDEX "sale_shop_id_idx".*UPDATE "sale".*CREATE INDEX "sale_shop_id_idx"`).MatchString(sql) {
		t.Errorf("the index is kept up during the update:\n%s", sql)
	}
	db.Run(sql)
}

func TestASubqueryOfTheAuthorKeepsTheIndexes(t *testing.T) {
	after := entities("Shop struct { ID int64; Fax *string; Zone *string }", "Sale struct { ID int64; Shop Shop; Rank int64 }")
	m := stagetest.New(t, beforeMove).Plan(after, `fill Sale.Rank using "(SELECT count(*) FROM sale s WHERE s.shop_id = sale.shop_id AND s.id <= sale.id)"`)
	if sql := stagetest.SQL(m.Up); strings.Contains(sql, "DROP INDEX") {
		t.Errorf("the subquery would scan the table for each row:\n%s", sql)
	}
}

func TestAColumnThatFollowsFromItsRowSharesTheRewriteOfARetype(t *testing.T) {
	db := stagetest.New(t, entities("Member struct { ID int64; Age int32; Bio string }"))
	db.Run("INSERT INTO member VALUES (7, 30, 'b')")
	sql := stagetest.SQL(db.Plan(entities("Member struct { ID int64; Age int64; Profile Profile }", "Profile struct { ID int64; Bio string }")).Up)
	db.Run(sql)
	if strings.Contains(sql, "UPDATE ") || !regexp.MustCompile(`"age" TYPE bigint,\s+ALTER COLUMN "profile_id" TYPE bigint USING "id"`).MatchString(sql) {
		t.Errorf("member is written more than once:\n%s", sql)
	}
	if rows := db.Rows("SELECT concat_ws(' ', member.id, age, bio) FROM member JOIN profile ON profile.id = profile_id"); !slices.Equal(rows, []string{"7 30 b"}) {
		t.Errorf("got %q", rows)
	}
}

func TestAWriterThatCommitsFirstIsSeenByTheGuard(t *testing.T) {
	db := stagetest.New(t, beforeMove)
	m := db.Plan(afterMove)
	writer := pgtest.ConnectTo(t, db.Config().ConnString())
	if _, err := writer.Exec(t.Context(), "BEGIN; INSERT INTO shop VALUES (77, 'late', NULL)"); err != nil {
		t.Fatal(err)
	}
	pid := db.PgConn().PID()
	done := make(chan error)
	go func() { done <- db.Try(stagetest.SQL(m.Up)) }()
	for waiting := false; !waiting; {
		if err := writer.QueryRow(t.Context(), "SELECT cardinality(pg_blocking_pids($1)) > 0 FROM pg_sleep(0.01)", pid).Scan(&waiting); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := writer.Exec(t.Context(), "COMMIT"); err != nil {
		t.Fatal(err)
	}
	if failure := failureOf(t, <-done); failure.Count != 1 || !slices.Equal(failure.Keys, []string{"77"}) {
		t.Errorf("got %+v", failure)
	}
}

func TestNoWriterGetsInAfterAGuard(t *testing.T) {
	db := stagetest.New(t, entities("Rate struct { ID int64; Value int64 }", "Shop struct { ID int64; Fax *string }", "Sale struct { ID int64; Shop Shop }"))
	m := db.Plan(entities("Rate struct { ID int64; Value int64 }", "Shop struct { ID int64 }", "Sale struct { ID int64; Shop Shop; Fax *string; Tax int64 }"),
		`fill Sale.Tax using "(SELECT max(value) FROM rate)"`)
	first := slices.IndexFunc(m.Up.Steps, func(s planner.Step) bool { return s.Guard != nil })
	if _, err := db.Exec(t.Context(), "BEGIN;"+stagetest.SQL(&planner.Plan{Steps: m.Up.Steps[:first]})); err != nil {
		t.Fatal(err)
	}
	writer := pgtest.ConnectTo(t, db.Config().ConnString())
	for _, table := range []string{"shop", "sale", "rate"} {
		_, err := writer.Exec(t.Context(), "SET lock_timeout = 20; DELETE FROM "+table)
		if e, ok := errors.AsType[*pgconn.PgError](err); !ok || e.Code != "55P03" {
			t.Errorf("a write to %s was not held up: %v", table, err)
		}
	}
}

func TestRowsThatAPolicyHidesAreNotLost(t *testing.T) {
	db := stagetest.New(t, beforeMove)
	m := db.Plan(afterMove)
	db.Run("INSERT INTO shop VALUES (1, 'hidden', NULL); ALTER TABLE shop ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY")
	err := db.Try(`GRANT ALL ON SCHEMA public TO pg_monitor; ALTER TABLE shop OWNER TO pg_monitor; ALTER TABLE sale OWNER TO pg_monitor; SET LOCAL ROLE pg_monitor;` + stagetest.SQL(m.Up))
	if err == nil || !strings.Contains(err.Error(), "row-level security") {
		t.Errorf("got %v", err)
	}
}

func failureOf(t *testing.T, err error) planner.Failure {
	t.Helper()
	e, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		t.Fatalf("no guard stopped it: %v", err)
	}
	failure, ok := planner.ParseFailure(e.Message)
	if !ok {
		t.Fatalf("not a guard's message: %v", err)
	}
	return failure
}

func TestHostileTextStaysText(t *testing.T) {
	for _, text := range []string{`it's`, `$$; $guard$ $triggers$`, `back\slash\`, "line\nbreak\r", "\n-- atlas:txmode none\n", `%s % :name /* " */`, "žluťoučký 日本語", ` OR "."  IS NULL`} {
		quoted := "'" + strings.ReplaceAll(text, "'", "''") + "'"
		label := func(suffix string) string { return statement.Quote(text + suffix) }
		db := stagetest.New(t, enum("Mood", "Odd = "+label("")+`; Gone = "gone"`)+entities("Größe struct { ID int64; Mood Mood; Note *string }"))
		db.Run("INSERT INTO größe VALUES (1, " + quoted + ", NULL), (2, 'gone', 'n')")
		m := db.Plan(enum("Mood", "Odd = "+label("!"))+entities("Größe struct { ID int64; Mood Mood; Note string ~unique~ }"),
			"convert Mood.Gone -> Mood.Odd", "fill Größe.Note using "+statement.Quote(quoted))
		split, err := (&postgres.Driver{}).ScanStmts(stagetest.SQL(m.Up))
		if err != nil || !slices.EqualFunc(split, m.Up.Steps, func(s *migrate.Stmt, step planner.Step) bool { return s.Text == step.SQL+";" }) {
			t.Errorf("%q: Atlas splits it into %d statements, not %d: %v", text, len(split), len(m.Up.Steps), err)
		}
		if strings.Contains(stagetest.SQL(m.Up), "atlas:") {
			t.Errorf("%q: a directive got through", text)
		}
		db.Apply(m)
		if got, want := db.Rows("SELECT mood || '|' || note FROM größe ORDER BY id"), []string{text + "!|" + text, text + "!|n"}; !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
