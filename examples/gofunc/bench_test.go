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

var rows = flag.Int("rows", 20_000, "the number of people whose names BenchmarkSplit splits")

// BenchmarkSplit compares the whole migration, from its expand file to its
// contract file, with a loop that updates and commits one row at a time. Its
// memory is all that the process has taken from the system by the end of the migration.
//
//	go test -bench Split -benchtime 1x -timeout 1h -rows 1000000
func BenchmarkSplit(b *testing.B) {
	var generated, byRow time.Duration
	var memory runtime.MemStats
	for b.Loop() {
		generated += timed(b, func(conn *pgx.Conn) { must(b, migrations.Up(b.Context(), conn)) })
		runtime.ReadMemStats(&memory)
		byRow += timed(b, func(conn *pgx.Conn) { splitRowByRow(b, conn) })
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(generated.Seconds()/float64(b.N), "s-generated")
	b.ReportMetric(byRow.Seconds()/float64(b.N), "s-row-by-row")
	b.ReportMetric(byRow.Seconds()/generated.Seconds(), "times-faster")
	b.ReportMetric(float64(memory.Sys)/1e6, "MB")
}

func timed(b *testing.B, split func(*pgx.Conn)) time.Duration {
	_, conn := beforeTheSplit(b)
	exec(b, conn, `INSERT INTO person (name) SELECT 'Given' || n || ' Family' || n FROM generate_series(1, $1::int) AS n`, *rows)
	exec(b, conn, `VACUUM ANALYZE person`)
	started := time.Now()
	split(conn)
	elapsed := time.Since(started)
	want(b, conn, `SELECT count(*)::text FROM person WHERE given = 'Given' || id AND family = 'Family' || id`, strconv.Itoa(*rows))
	return elapsed
}

func splitRowByRow(b *testing.B, conn *pgx.Conn) {
	type person struct {
		ID   int64
		Name string
	}
	exec(b, conn, `ALTER TABLE person ADD given text, ADD family text`)
	for last := int64(0); last < int64(*rows); {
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
