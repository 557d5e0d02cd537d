package migrate_test

import (
	"context"
	"errors"
	"testing"
	"testing/fstest"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/migrate"
)

func TestPagesVisitEveryRowOnce(t *testing.T) {
	conn := pgtest.Connect(t)
	exec(t, conn, `CREATE TYPE side AS ENUM ('right', 'left');
		CREATE TABLE t AS SELECT n - 10 AS n, (ARRAY['', 'NULL', 'a"{,', 'É'])[1 + n % 4] || repeat('''', n / 4) AS word, gen_random_uuid() AS id,
			(ARRAY['left', 'right'])[1 + n % 2]::side AS side, now() + n * interval '1 microsecond' AS at, 0 AS visits
		FROM generate_series(0, 22) AS n`)
	keys := map[string]string{"n": "$1 AND $2", "word": "$1 AND $2", "id": "$1 AND $2", "at": "$1 AND $2", "side, word": "($1, $2) AND ($3, $4)"}
	var steps []migrate.Step
	for key, bounds := range keys {
		steps = append(steps, migrate.Step{Before: "1", Name: key, Func: func(ctx context.Context, run *migrate.Run) error {
			return run.Pages(ctx, "SELECT "+key+" FROM t", func(tx pgx.Tx, page migrate.Page) error {
				tag, err := tx.Exec(ctx, "UPDATE t SET visits = visits + 1 WHERE ("+key+") BETWEEN "+bounds, page...)
				if n := tag.RowsAffected(); err == nil && n != 5 && n != 3 {
					t.Errorf("a page by %s has %d rows", key, n)
				}
				return err
			})
		}})
	}
	finished := on(migrate.StepFinished, func(e migrate.Event) {
		if e.Done != 23 || e.Total != 23 {
			t.Errorf("by %s: %d of %d rows", e.Step, e.Done, e.Total)
		}
	})
	must(t, migrate.Up(t.Context(), conn, texts{"1_end.sql": "SELECT 1;\n"}.source(t, steps...), migrate.BatchSize(5), finished))
	wantRows(t, conn, "SELECT visits, count(*) FROM t GROUP BY 1", "5|23")
}

func TestCallTurnsPanicsAndBadTextIntoErrors(t *testing.T) {
	_, err := migrate.Call(func() ([]any, error) { panic("out of range") })
	mustFail(t, err, "panic: out of range", "page_test.go")
	_, err = migrate.Call(func() ([]any, error) { return nil, errors.New("no") })
	mustFail(t, err, "no")
	for _, value := range []any{"a\x00", new("é"[:1]), []string{"", "\xff"}} {
		_, err = migrate.Call(func() ([]any, error) { return []any{1, value}, nil })
		mustFail(t, err, "cannot store")
	}
	_, err = migrate.Call(func() ([]any, error) { return []any{(*string)(nil), []byte{0}, "é"}, nil })
	must(t, err)
}

func TestEditionFollowsHandWrittenCodeOnly(t *testing.T) {
	edition := func(own, other string) string {
		digest, err := migrate.Edition(fstest.MapFS{"split.go": {Data: []byte(own)}, "split_test.go": {Data: []byte(other)}, "1_gen.go": {Data: []byte(other)}})
		must(t, err)
		return digest
	}
	if edition("a", "x") != edition("a", "y") || edition("a", "x") == edition("b", "x") {
		t.Error("the edition must change with split.go, and with nothing else")
	}
}
