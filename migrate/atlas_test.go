package migrate_test

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"net/url"
	"strings"
	"testing"
	"time"

	atlas "ariga.io/atlas/sql/migrate"
	"ariga.io/atlas/sql/postgres"
	"ariga.io/atlas/sql/schema"
	"github.com/jackc/pgx/v5"
	_ "github.com/jackc/pgx/v5/stdlib"

	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/migrate"
)

// atlasTable keeps the revisions for Atlas's Executor. The CLI's own implementation is not importable.
type atlasTable struct{ conn *pgx.Conn }

func (atlasTable) Ident() *atlas.TableIdent {
	return &atlas.TableIdent{Name: "atlas_schema_revisions", Schema: "atlas_schema_revisions"}
}

func (a atlasTable) ReadRevisions(ctx context.Context) ([]*atlas.Revision, error) {
	rows, _ := a.conn.Query(ctx, `SELECT version, description, type, applied, total, executed_at, execution_time,
		error, error_stmt, hash, partial_hashes, operator_version FROM `+revisions+` ORDER BY version`)
	return pgx.CollectRows(rows, pgx.RowToAddrOfStructByPos[atlas.Revision])
}

func (a atlasTable) ReadRevision(ctx context.Context, version string) (*atlas.Revision, error) {
	all, err := a.ReadRevisions(ctx)
	for _, r := range all {
		if r.Version == version {
			return r, nil
		}
	}
	return nil, errors.Join(err, atlas.ErrRevisionNotExist)
}

func (a atlasTable) WriteRevision(ctx context.Context, r *atlas.Revision) error {
	hashes, err := json.Marshal(r.PartialHashes)
	if err := errors.Join(err, a.DeleteRevision(ctx, r.Version)); err != nil {
		return err
	}
	_, err = a.conn.Exec(ctx, `INSERT INTO `+revisions+` VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)`, r.Version, r.Description,
		int64(r.Type), r.Applied, r.Total, r.ExecutedAt, int64(r.ExecutionTime), r.Error, r.ErrorStmt, r.Hash, hashes, r.OperatorVersion)
	return err
}

func (a atlasTable) DeleteRevision(ctx context.Context, version string) error {
	_, err := a.conn.Exec(ctx, `DELETE FROM `+revisions+` WHERE version = $1`, version)
	return err
}

// openAtlas returns Atlas's driver and Executor on a new database, and a connection to it.
func openAtlas(t *testing.T, files texts, options ...atlas.ExecutorOption) (atlas.Driver, *atlas.Executor, *pgx.Conn) {
	address := pgtest.URL(t)
	conn := pgtest.ConnectTo(t, address)
	exec(t, conn, `CREATE SCHEMA atlas_schema_revisions; CREATE TABLE `+revisions+` (version varchar PRIMARY KEY,
		description varchar NOT NULL, type bigint NOT NULL, applied bigint NOT NULL, total bigint NOT NULL,
		executed_at timestamptz NOT NULL, execution_time bigint NOT NULL, error text, error_stmt text,
		hash varchar NOT NULL, partial_hashes jsonb, operator_version varchar NOT NULL)`)
	db, err := sql.Open("pgx", address)
	must(t, err)
	t.Cleanup(func() { db.Close() })
	driver, err := postgres.Open(db)
	must(t, err)
	executor, err := atlas.NewExecutor(driver, files.dir(t), atlasTable{conn}, options...)
	must(t, err)
	return driver, executor, conn
}

func TestTakingTurnsWithAtlas(t *testing.T) {
	files := three()
	files["2_two.sql"] = "-- atlas:txmode none\n\nINSERT INTO t VALUES (2);\nTABLE a;\nINSERT INTO t VALUES (length($$';$$));\nTABLE b;\nTABLE c;\n"
	files["4_four.sql"] = "INSERT INTO t VALUES (4);\n"
	_, executor, conn := openAtlas(t, files)
	source := files.source(t)

	mustFail(t, executor.ExecuteN(t.Context(), 0), `"a" does not exist`)
	exec(t, conn, "CREATE TABLE a ()")
	mustFail(t, migrate.Up(t.Context(), conn, source), `"b" does not exist`)
	exec(t, conn, "CREATE TABLE b (); CREATE TABLE c ()")
	must(t, executor.ExecuteN(t.Context(), 1))
	must(t, migrate.Up(t.Context(), conn, source, migrate.To("3")))
	must(t, executor.ExecuteN(t.Context(), 0))
	wantStates(t, conn, source, "applied applied applied applied")
	wantRows(t, conn, "SELECT n FROM t ORDER BY n", "1", "2", "2", "3", "4")

	const recorded = `SELECT jsonb_agg(to_jsonb(r) - '{executed_at, execution_time, operator_version}'::text[] ORDER BY version)::text FROM ` + revisions + ` r`
	_, executor, byAtlas := openAtlas(t, files, atlas.WithAllowDirty(true))
	byUs := pgtest.Connect(t)
	exec(t, byAtlas, "CREATE TABLE a (); CREATE TABLE b (); CREATE TABLE c ()")
	exec(t, byUs, "CREATE TABLE a (); CREATE TABLE b (); CREATE TABLE c ()")
	must(t, errors.Join(executor.ExecuteN(t.Context(), 0), migrate.Up(t.Context(), byUs, source)))
	var want string
	must(t, byAtlas.QueryRow(t.Context(), recorded).Scan(&want))
	wantRows(t, byUs, recorded, want)
}

func TestSharingTheLockWithAtlas(t *testing.T) {
	driver, _, conn := openAtlas(t, three())
	unlock, err := driver.Lock(t.Context(), "atlas_migrate_execute", time.Second)
	must(t, err)
	waited, excluded := false, false
	must(t, migrate.Up(t.Context(), conn, three().source(t), migrate.Progress(func(e migrate.Event) {
		switch e.Kind {
		case migrate.Waiting:
			waited = unlock() == nil
		case migrate.FileApplied:
			_, err := driver.Lock(t.Context(), "atlas_migrate_execute", 0)
			excluded = errors.Is(err, schema.ErrLocked)
		}
	})))
	if !waited || !excluded {
		t.Errorf("we waited for Atlas: %t; Atlas was kept out: %t", waited, excluded)
	}
}

func TestBaselines(t *testing.T) {
	files := three()
	files["4_four.sql"] = "INSERT INTO t VALUES (4);\n"
	source := files.source(t)

	_, executor, conn := openAtlas(t, files, atlas.WithBaselineVersion("2"))
	exec(t, conn, "CREATE TABLE t (n int)")
	must(t, executor.ExecuteN(t.Context(), 1))
	must(t, migrate.Up(t.Context(), conn, source))
	wantStates(t, conn, source, "baselined baselined applied applied")
	wantRows(t, conn, "SELECT n FROM t ORDER BY n", "3", "4")

	// Atlas accepts our baseline, even in a history that has begun.
	_, executor, conn = openAtlas(t, files)
	mustFail(t, migrate.Baseline(t.Context(), conn, source), "no migration adopts")
	must(t, executor.ExecuteN(t.Context(), 1))
	must(t, migrate.Baseline(t.Context(), conn, source, migrate.To("3")))
	must(t, executor.ExecuteN(t.Context(), 0))
	wantRows(t, conn, "SELECT n FROM t ORDER BY n", "1", "4")
}

func TestRowsOfOtherWriters(t *testing.T) {
	conn, source := pgtest.Connect(t), three().source(t)
	must(t, migrate.Up(t.Context(), conn, source, migrate.To("1")))
	exec(t, conn, `UPDATE `+revisions+` SET applied = 1, total = 1, error = NULL, error_stmt = NULL, partial_hashes = NULL;
		INSERT INTO `+revisions+` VALUES ('.atlas_cloud_identifier', 'id', 0, 0, 0, now(), 0, '', '', '', 'null', ''),
			('2', 'set by hand', 6, 0, 1, now(), 0, 'failed', '', '', 'null', '')`)
	must(t, migrate.Up(t.Context(), conn, source))
	wantRows(t, conn, "SELECT n FROM t ORDER BY n", "1", "3")
}

func TestPartialFileThatAtlasWasSetPast(t *testing.T) {
	conn, files := pgtest.Connect(t), three()
	files["2_two.sql"] = "-- atlas:txmode none\n\nINSERT INTO t VALUES (2);\nSELECT 1 / 0;\n"
	files["4_four.sql"] = "INSERT INTO t VALUES (4);\n"
	mustFail(t, migrate.Up(t.Context(), conn, files.source(t)), "division")
	exec(t, conn, `INSERT INTO `+revisions+` VALUES ('3', 'three', 4, 0, 0, now(), 0, '', '', '', 'null', '')`)
	must(t, migrate.Up(t.Context(), conn, files.source(t)))
	wantRows(t, conn, "SELECT n FROM t ORDER BY n", "1", "2", "4")
}

func TestCheckpoints(t *testing.T) {
	files := three()
	files["2_two.sql"] = "-- atlas:checkpoint\n\nCREATE TABLE t (n int);\n"
	fresh, old := pgtest.Connect(t), pgtest.Connect(t)
	must(t, migrate.Up(t.Context(), old, three().source(t), migrate.To("1")))
	for range 2 {
		must(t, errors.Join(migrate.Up(t.Context(), fresh, files.source(t)), migrate.Up(t.Context(), old, files.source(t))))
	}
	wantRows(t, fresh, "TABLE t", "3")
	wantRows(t, old, "SELECT n FROM t ORDER BY n", "1", "3")
}

func TestRevisionLocations(t *testing.T) {
	const where = "SELECT schemaname FROM pg_tables WHERE tablename = 'atlas_schema_revisions' ORDER BY 1"
	source := three().source(t)
	connect := func(address, searchPath string) *pgx.Conn {
		u, err := url.Parse(address)
		must(t, err)
		u.RawQuery = strings.TrimPrefix(u.RawQuery+"&search_path="+searchPath, "&")
		return pgtest.ConnectTo(t, u.String())
	}

	address := pgtest.URL(t)
	conn := pgtest.ConnectTo(t, address)
	must(t, migrate.Up(t.Context(), connect(address, "public"), source, migrate.To("2")))
	must(t, migrate.Up(t.Context(), conn, source))
	mustFail(t, migrate.Up(t.Context(), connect(address, "tenant"), source), "search_path")
	exec(t, conn, "CREATE SCHEMA tenant")
	must(t, migrate.Up(t.Context(), connect(address, "tenant"), source))
	wantRows(t, conn, where, "public", "tenant")
	wantRows(t, conn, "SELECT sum(n), (SELECT sum(n) FROM tenant.t) FROM t", "6|6")

	address = pgtest.URL(t)
	conn = pgtest.ConnectTo(t, address)
	must(t, migrate.Up(t.Context(), conn, source, migrate.To("2")))
	must(t, migrate.Up(t.Context(), connect(address, "public"), source))
	wantRows(t, conn, where, "atlas_schema_revisions")
	exec(t, conn, "CREATE SCHEMA tenant")
	mustFail(t, migrate.Up(t.Context(), connect(address, "tenant"), source), "--revisions-schema")
	must(t, migrate.Up(t.Context(), connect(address, "tenant"), source, migrate.RevisionsSchema("tenant")))
	wantRows(t, conn, "SELECT sum(n), (SELECT sum(n) FROM tenant.t) FROM t", "6|6")
}
