package chains

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"

	"github.com/jackc/pgx/v5"
	"pgregory.net/rapid"

	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/pgtest"
)

// worker runs chains one after another. It migrates one database, and makes
// fresh schemas in another, in transactions that it rolls back.
type worker struct {
	dir             string // of a Go module
	way             way
	migrated, empty database
	used            int
}

func (w *worker) run(ctx context.Context, seed int) outcome {
	o := outcome{seed: seed, trial: &trial{way: w.way, tally: tally{}}}
	if o.err = w.prepare(ctx); o.err != nil {
		return o
	}
	o.database, o.empty, o.dir = w.migrated, w.empty, w.dir
	o.err = rapid.Custom(func(t *rapid.T) (err error) {
		defer func() {
			if p := recover(); p != nil {
				err = broken("no panic", fmt.Sprintf("%v\n%s", p, debug.Stack()))
				w.used = 0
			}
		}()
		return o.run(dice{t})
	}).Example(seed)
	return o
}

// prepare takes new databases now and then, since dead rows slow their catalogs down.
func (w *worker) prepare(ctx context.Context) error {
	if w.used++; w.used%50 != 1 {
		return nil
	}
	w.close()
	for _, db := range []*database{&w.migrated, &w.empty} {
		if err := db.open(ctx); err != nil {
			w.used = 0
			return err
		}
	}
	return os.WriteFile(filepath.Join(w.dir, "go.mod"), []byte("module example.com/chains\n\ngo 1.26\n"), 0o600)
}

func (w *worker) close() {
	w.migrated.close()
	w.empty.close()
}

type database struct {
	ctx  context.Context
	conn *pgx.Conn
	drop func()
}

func (db *database) open(ctx context.Context) error {
	server, err := pgtest.Server()
	if err != nil {
		return err
	}
	var url string
	if url, db.drop, err = server.NewDatabase(ctx); err != nil {
		return err
	}
	if db.conn, err = pgx.Connect(ctx, url); err != nil {
		return err
	}
	db.ctx = ctx
	return db.exec("SET timezone = 'UTC'; SET jit = off; SET client_min_messages = error")
}

func (db *database) close() {
	if db.conn != nil {
		db.conn.Close(context.Background())
	}
	if db.drop != nil {
		db.drop()
	}
	*db = database{}
}

// exec runs a script in one transaction, unless it says otherwise.
func (db database) exec(sql string) error {
	_, err := db.conn.PgConn().Exec(db.ctx, sql).ReadAll()
	return err
}

// tentatively runs check in a transaction that it rolls back.
func (db database) tentatively(mode string, check func() error) error {
	if err := db.exec("BEGIN " + mode); err != nil {
		return err
	}
	return errors.Join(check(), db.exec("ROLLBACK"))
}

// Query prepares the catalog's query, which takes longer to plan than to run.
func (db database) Query(ctx context.Context, sql string, _ ...any) (pgx.Rows, error) {
	return db.conn.Query(ctx, sql)
}

func (db database) schema() (catalog.Snapshot, error) { return catalog.Schema(db.ctx, db) }

// wipe empties the schema. Dropping the schema itself would discard that query's plan.
const wipe = `DO $$ DECLARE o record; BEGIN
FOR o IN SELECT kind, string_agg(name, ', ') AS names FROM (
	SELECT 1, 'TABLE', format('%I', relname) FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind = 'r'
	UNION ALL SELECT 2, 'SEQUENCE', format('%I', relname) FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind = 'S'
	UNION ALL SELECT 3, 'FUNCTION', oid::regprocedure::text FROM pg_proc WHERE oid >= 16384
	UNION ALL SELECT 4, 'TYPE', format('%I', typname) FROM pg_type WHERE oid >= 16384 AND typtype = 'e'
) AS found (n, kind, name) GROUP BY n, kind ORDER BY n LOOP
	EXECUTE format('DROP %s IF EXISTS %s CASCADE', o.kind, o.names);
END LOOP; END $$;`
