// Faults interrupts the migration of faults.txtar, lets the old application
// write, runs the migration again, and compares every row with what was written.
package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"os"
	"os/exec"
	"time"

	"github.com/jackc/pgx/v5"

	"app/migrations"
	"github.com/lockstep-go/lockstep/migrate"
)

var (
	ctx = context.Background()
	url = os.Getenv("DATABASE_URL")
	app = must(pgx.Connect(ctx, url))
)

func main() {
	if len(os.Args) > 1 {
		victim()
		return
	}
	cutEverywhere()
	killInMidBackfill()
	writeWithoutPause()
}

// cutEverywhere closes the runner's socket after its nth message, which the
// server may then still act on, for each n until the migration is through.
func cutEverywhere() {
	for n := 1; ; n++ {
		start(3)
		config := must(pgx.ParseConfig(url))
		socket := &fragile{}
		config.DialFunc = socket.dial
		conn := must(pgx.ConnectConfig(ctx, config))
		socket.left = n
		err := migrations.Up(ctx, conn, migrate.BatchSize(2))
		conn.Close(ctx)
		if socket.left > 0 {
			check(err)
			verify()
			fmt.Printf("cut the connection at each of %d messages\n", n-1)
			return
		}
		log.SetPrefix(fmt.Sprintf("cut at message %d: ", n))
		awaitEnd(conn.PgConn().PID())
		write()
		check(migrations.Up(ctx, app))
		verify()
	}
}

type fragile struct {
	net.Conn
	left int
}

func (f *fragile) dial(ctx context.Context, network, address string) (conn net.Conn, err error) {
	if f.Conn != nil {
		return nil, errors.New("no request to cancel gets through")
	}
	f.Conn, err = new(net.Dialer).DialContext(ctx, network, address)
	return f, err
}

func (f *fragile) Write(message []byte) (int, error) {
	n, err := f.Conn.Write(message)
	if f.left--; f.left == 0 {
		f.Conn.Close()
	}
	return n, err
}

const rows, batch = 2000, 100

func killInMidBackfill() {
	log.SetPrefix("kill: ")
	start(rows)
	child := exec.Command(must(os.Executable()), "victim")
	output := bufio.NewReader(must(child.StdoutPipe()))
	check(child.Start())
	var backend uint32
	must(fmt.Fscanln(output, &backend))
	check(child.Process.Kill())
	if child.Wait() == nil {
		log.Fatal("the process finished")
	}
	awaitEnd(backend)
	write()
	splits := 0
	migrations.OnSplit = func() { splits++ }
	check(migrations.Up(ctx, app))
	verify()
	if splits != rows/2+2 {
		log.Fatalf("%d calls after the kill, for %d rows that were left and 2 that were written", splits, rows/2)
	}
	fmt.Println("killed the process")
}

// victim waits to be killed in the middle of the first batch of the second half.
func victim() {
	splits := 0
	migrations.OnSplit = func() {
		if splits++; splits == rows/2+batch/2 {
			fmt.Println(app.PgConn().PID())
			time.Sleep(time.Minute)
		}
	}
	check(migrations.Up(ctx, app, migrate.BatchSize(batch)))
}

// writeWithoutPause spoils every round of the steps that does not lock writers out.
func writeWithoutPause() {
	log.SetPrefix("writes: ")
	start(5)
	runner, retries := must(pgx.Connect(ctx, url)), 0
	check(migrations.Up(ctx, runner, migrate.BatchSize(2), migrate.Progress(func(e migrate.Event) {
		if e.Kind == migrate.Retrying {
			retries++
		}
		if e.Kind == migrate.StepFinished && runner.PgConn().TxStatus() == 'I' {
			write()
		}
	})))
	verify()
	if retries != 3 {
		log.Fatalf("%d retries", retries)
	}
	must(app.Exec(ctx, "DROP SCHEMA witness CASCADE"))
	fmt.Println("finished under the lock")
}

// start makes the old schema with n people. The table witness.person gets every write that they get.
func start(n int) {
	must(app.Exec(ctx, "DROP SCHEMA IF EXISTS public, witness, atlas_schema_revisions CASCADE; CREATE SCHEMA public; CREATE SCHEMA witness"))
	check(app.DeallocateAll(ctx))
	check(migrations.Up(ctx, app, migrate.To(must(migrations.Status(ctx, app))[0].Version)))
	must(app.Exec(ctx, fmt.Sprintf(`INSERT INTO team VALUES (0), (1);
		INSERT INTO person (name, bio) SELECT 'given' || n || ' family' || n, 'bio' || n FROM generate_series(1, %d) AS n;
		CREATE TABLE witness.person AS TABLE person`, n)))
}

// write changes, deletes and adds a row, unless the old schema is gone.
func write() {
	must(app.Exec(ctx, `DO $$ BEGIN
		UPDATE person SET name = name || '!', bio = bio || '!' WHERE id = 1;
		DELETE FROM person WHERE id = (SELECT min(id) FROM person WHERE id > 1);
		INSERT INTO person (name, bio) VALUES ('late comer', 'late');
		DELETE FROM witness.person;
		INSERT INTO witness.person SELECT id, name, bio FROM person;
	EXCEPTION WHEN undefined_column THEN NULL;
	END $$`))
}

func verify() {
	var wrong []string
	check(app.QueryRow(ctx, `WITH got AS (
			SELECT p.id, given || ' ' || family, bio, team_id FROM person p
			FULL JOIN profile ON profile.id = profile_id FULL JOIN person_teams ON person_id = p.id
		), want AS (SELECT id, name, bio, id % 2 FROM witness.person)
		SELECT array_agg(r::text) FROM ((TABLE got EXCEPT ALL TABLE want) UNION ALL (TABLE want EXCEPT ALL TABLE got)) AS r`, pgx.QueryExecModeExec).Scan(&wrong))
	if len(wrong) > 0 {
		log.Fatalf("rows that are missing, wrong or doubled: %q", wrong)
	}
}

func awaitEnd(backend uint32) {
	for must(app.Exec(ctx, "SELECT FROM pg_stat_activity WHERE pid = $1", backend)).RowsAffected() > 0 {
		time.Sleep(time.Millisecond)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
