package online_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/migrate"
)

var benchRows = flag.Int("rows", 2_000_000, "rows in the table that BenchmarkStall migrates")

// dialect is how one version of an application adds 1 to a member's score, and
// adds and removes a member with a score of 7. Each takes the member's key.
type dialect struct{ increment, insert, remove string }

// workload is a change, and the two versions of the application around it. Every
// acknowledged write changes the sum of the scores, so none can be lost unseen.
type workload struct {
	name string
	change
	old, new dialect
	seed     string // fills in rows 1 to $1
	scores   string // id and score, in the new schema
}

const memberWithScore = "type Member struct {\n ID int64\n Name string\n Score int32\n}\n"

var (
	inMember = dialect{
		"UPDATE member SET score = score + 1 WHERE id = $1", "INSERT INTO member (id, name, score) VALUES ($1, 'm', 7)", "DELETE FROM member WHERE id = $1"}
	withCard = "WITH m AS (DELETE FROM member WHERE id = $1 RETURNING card_id) DELETE FROM card USING m WHERE id = card_id"
	members  = "INSERT INTO member (id, name, score) SELECT n, md5(n::text), 0 FROM generate_series(1, $1::integer) AS n"

	extraction = workload{
		"extract", change{memberWithScore, "type Member struct {\n ID int64\n Name string\n Card Card\n}\ntype Card struct {\n ID int64\n Score int32\n}\n", ""},
		inMember, dialect{
			"UPDATE card SET score = score + 1 WHERE id = (SELECT card_id FROM member WHERE id = $1)",
			"WITH c AS (INSERT INTO card (score) VALUES (7) RETURNING id) INSERT INTO member (id, name, card_id) SELECT $1, 'm', id FROM c", inMember.remove},
		members, "SELECT m.id, c.score FROM member m JOIN card c ON c.id = card_id"}
	retyping = workload{
		"retype", change{memberWithScore, "type Member struct {\n ID int64\n Name string\n Points int64\n}\n", "rename Member.Score -> Member.Points"},
		inMember, dialect{
			"UPDATE member SET points = points + 1 WHERE id = $1 AND points IS NOT NULL", "INSERT INTO member (id, name, points) VALUES ($1, 'm', 7)", inMember.remove},
		members, "SELECT id, points FROM member"}
	inlining = workload{
		"inline", change{extraction.change.new, memberWithScore, ""}, dialect{extraction.new.increment, extraction.new.insert, withCard},
		dialect{inMember.increment + " AND score IS NOT NULL", inMember.insert, inMember.remove},
		"WITH c AS (INSERT INTO card (score) SELECT 0 FROM generate_series(1, $1::integer) RETURNING id) INSERT INTO member (id, name, card_id) SELECT id, 'm', id FROM c",
		"SELECT id, score FROM member"}
	moving = workload{
		"move", change{"type Member struct {\n ID int64\n Name string\n Score int32\n Card Card `lockstep:\"unique\"`\n}\ntype Card struct{ ID int64 }\n",
			"type Member struct {\n ID int64\n Name string\n Card Card `lockstep:\"unique\"`\n}\ntype Card struct {\n ID int64\n Score int32\n}\n", ""},
		dialect{inMember.increment, "WITH c AS (INSERT INTO card DEFAULT VALUES RETURNING id) INSERT INTO member (id, name, score, card_id) SELECT $1, 'm', 7, id FROM c", withCard},
		dialect{extraction.new.increment + " AND score IS NOT NULL", extraction.new.insert, withCard},
		"WITH c AS (INSERT INTO card SELECT nextval('card_id_seq') FROM generate_series(1, $1::integer) RETURNING id) INSERT INTO member (id, name, score, card_id) SELECT id, 'm', 0, id FROM c",
		extraction.scores}
)

// traffic is writers, and the record of what the database has acknowledged to them.
type traffic struct {
	module
	url   string
	rows  int64
	pause time.Duration // between one writer's statements

	lastKey, writes atomic.Int64
	mu              sync.Mutex
	scores          map[int64]int64 // of the rows that were written; -1 for one that was removed
	stall           time.Duration
}

// hotRows are few, so that writers of both versions and the backfill meet on them.
const hotRows = 4

// start runs two writers, and returns the function that stops them.
func (tr *traffic) start(d dialect) (stop func()) {
	var stopped atomic.Bool
	var group sync.WaitGroup
	for range 2 {
		conn := pgtest.ConnectTo(tr, tr.url)
		group.Go(func() {
			for !stopped.Load() && !tr.Failed() {
				tr.round(conn, d)
			}
		})
	}
	stop = func() { stopped.Store(true); group.Wait() }
	tr.Cleanup(stop)
	return stop
}

func (tr *traffic) round(conn *pgx.Conn, d dialect) {
	tr.write(conn, d.increment, 1+rand.Int64N(hotRows), 1)
	tr.write(conn, d.increment, 1+rand.Int64N(tr.rows), 1)
	key := tr.rows + tr.lastKey.Add(1)
	if tr.write(conn, d.insert, key, 7); key%2 == 0 {
		tr.write(conn, d.remove, key, -8)
	}
}

func (tr *traffic) write(conn *pgx.Conn, sql string, key, delta int64) {
	started := time.Now()
	tag, err := conn.Exec(context.Background(), sql, key)
	took := time.Since(started)
	if err != nil {
		tr.Errorf("%s: %v", sql, err)
	}
	tr.mu.Lock()
	tr.scores[key] += delta * tag.RowsAffected()
	tr.stall = max(tr.stall, took)
	tr.mu.Unlock()
	tr.writes.Add(1)
	time.Sleep(tr.pause)
}

// await lets the writers make some more writes.
func (tr *traffic) await(writes int64) {
	for goal := tr.writes.Load() + writes; tr.writes.Load() < goal && !tr.Failed(); {
		time.Sleep(time.Millisecond)
	}
}

func (w workload) prepare(t testing.TB, online bool, rows int, pause time.Duration) (*traffic, *pgx.Conn) {
	m, err := w.generate(t, online)
	m.must(err)
	tr := &traffic{module: m, url: pgtest.URL(t), rows: int64(rows), pause: pause, scores: map[int64]int64{}}
	conn := pgtest.ConnectTo(t, tr.url)
	m.must(m.up(conn, migrate.To(m.before)))
	_, err = conn.Exec(t.Context(), w.seed, rows)
	m.must(err)
	m.exec(conn, "VACUUM ANALYZE")
	return tr, conn
}

// migrateOnline has the old version write until the contract, and the new one from the start of the backfill.
func (w workload) migrateOnline(tr *traffic, conn *pgx.Conn, options ...migrate.Option) {
	stopOld := tr.start(w.old)
	tr.await(20)
	tr.must(tr.expand(conn))
	stopNew := tr.start(w.new)
	tr.must(tr.up(conn, options...))
	tr.await(600)
	stopOld()
	tr.must(tr.up(conn, migrate.Contract()))
	tr.await(20)
	stopNew()
	w.verify(tr, conn)
}

func (w workload) verify(tr *traffic, conn *pgx.Conn) {
	var keys, scores []int64
	for key, score := range tr.scores {
		keys, scores = append(keys, key), append(scores, score)
	}
	var wrong int64
	tr.must(conn.QueryRow(tr.Context(), fmt.Sprintf(`SELECT count(*) FROM (%s) AS found (id, score)
		FULL JOIN unnest($1::bigint[], $2::bigint[]) AS written (id, score) USING (id) FULL JOIN generate_series(1, $3::bigint) AS seeded (id) USING (id)
		WHERE coalesce(found.score, -1) <> coalesce(written.score, 0)`, w.scores), keys, scores, tr.rows).Scan(&wrong))
	if wrong > 0 {
		tr.Errorf("%d rows do not hold what %d acknowledged writes left there", wrong, tr.writes.Load())
	}
}

func TestWritersLoseNothing(t *testing.T) {
	for _, w := range []workload{extraction, retyping, inlining, moving} {
		t.Run(w.name, func(t *testing.T) {
			tr, conn := w.prepare(t, true, 1000, time.Millisecond)
			w.migrateOnline(tr, conn, migrate.BatchSize(50))
		})
	}
}

// blockingStall returns the longest that a reader of one row waits during the
// ordinary migration. A writer waits as long, and then fails on the old names.
func (w workload) blockingStall(b *testing.B) (stall time.Duration) {
	tr, conn := w.prepare(b, false, *benchRows, 0)
	probe, done := pgtest.ConnectTo(b, tr.url), make(chan error, 1)
	go func() { done <- tr.up(conn) }()
	for len(done) == 0 {
		started := time.Now()
		tr.exec(probe, "SELECT name FROM member WHERE id = 1")
		stall = max(stall, time.Since(started))
		time.Sleep(2 * time.Millisecond)
	}
	tr.must(<-done)
	return stall
}

// BenchmarkStall compares the longest wait of a statement during an online
// migration with that during the blocking one. It fails if a write is refused or lost.
func BenchmarkStall(b *testing.B) {
	for _, w := range []workload{retyping, extraction} {
		b.Run(w.name, func(b *testing.B) {
			for b.Loop() {
				blocking := w.blockingStall(b)
				tr, conn := w.prepare(b, true, *benchRows, 10*time.Millisecond)
				started := time.Now()
				w.migrateOnline(tr, conn)
				b.ReportMetric(time.Since(started).Seconds(), "online-s")
				b.ReportMetric(float64(blocking.Milliseconds()), "blocking-stall-ms")
				b.ReportMetric(float64(tr.stall.Milliseconds()), "online-stall-ms")
				b.ReportMetric(float64(blocking)/float64(tr.stall), "blocking/online")
				b.ReportMetric(float64(tr.writes.Load()), "writes")
			}
		})
	}
}
