package main

import (
	"flag"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/examples/gofunc/migrations"
)

var (
	rows     = flag.Int("rows", 20_000, "the number of names that the migration splits")
	loopRows = flag.Int("loop-rows", 20_000, "the number that the row-by-row loop splits")
)

// BenchmarkSplit compares the whole migration, from its expand file to its
// contract file, with a loop that updates and commits one row at a time. Its
// memory is all that the process has taken from the system by the end of the migration.
// The scratch server never waits for its disk, so its commits cost the loop next
// to nothing; LOCKSTEP_DEV_URL names a server that does.
//
//	go test -run '^$' -bench Split -benchtime 1x -timeout 1h -rows 1000000 -loop-rows 1000000
func BenchmarkSplit(b *testing.B) {
	var generated, byRow float64
	var memory runtime.MemStats
	for b.Loop() {
		generated += microsecondsPerRow(b, *rows, func(conn *pgx.Conn) { must(b, migrations.Up(b.Context(), conn)) })
		runtime.ReadMemStats(&memory)
		byRow += microsecondsPerRow(b, *loopRows, func(conn *pgx.Conn) { splitRowByRow(b, conn) })
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(generated/float64(b.N), "µs/row-generated")
	b.ReportMetric(byRow/float64(b.N), "µs/row-loop")
	b.ReportMetric(byRow/generated, "times-faster")
	b.ReportMetric(float64(memory.Sys)/1e6, "MB")
}

func microsecondsPerRow(b *testing.B, n int, split func(*pgx.Conn)) float64 {
	_, conn := beforeTheSplit(b)
	exec(b, conn, `INSERT INTO person (name) SELECT 'Given' || n || ' Family' || n FROM generate_series(1, $1::int) AS n`, n)
	exec(b, conn, `VACUUM ANALYZE person`)
	started := time.Now()
	split(conn)
	elapsed := time.Since(started)
	want(b, conn, `SELECT count(*)::text FROM person WHERE given = 'Given' || id AND family = 'Family' || id`, strconv.Itoa(n))
	return float64(elapsed.Microseconds()) / float64(n)
}

func splitRowByRow(b *testing.B, conn *pgx.Conn) {
	type person struct {
		ID   int64
		Name string
	}
	exec(b, conn, `ALTER TABLE person ADD given text, ADD family text`)
	for last := int64(0); last < int64(*loopRows); {
		found, _ := conn.Query(b.Context(), `SELECT id, name FROM person WHERE id > $1 ORDER BY id LIMIT 5000`, last)
		people, err := pgx.CollectRows(found, pgx.RowToStructByPos[person])
		must(b, err)
		for _, p := range people {
			given, family, err := migrations.SplitName(p.Name)
			if err == nil {
				_, err = conn.Exec(b.Context(), `UPDATE person SET given = $1, family = $2 WHERE id = $3`, given, family, p.ID)
			}
			if last = p.ID; err != nil {
				b.Fatal(err)
			}
		}
	}
	exec(b, conn, `ALTER TABLE person DROP name, ALTER family SET NOT NULL`)
}
