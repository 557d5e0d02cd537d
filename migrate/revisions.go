package migrate

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	atlas "ariga.io/atlas/sql/migrate"
	"github.com/jackc/pgx/v5"
)

// revisionsName is the name of Atlas's table, and of the schema that it is in by default.
const revisionsName = "atlas_schema_revisions"

// table returns the quoted name of a table in the schema of the revisions.
func (s *session) table(name string) string { return pgx.Identifier{s.schema, name}.Sanitize() }

func (s *session) tableExists(ctx context.Context, schema, name string) (exists bool, err error) {
	err = s.conn.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_catalog.pg_tables WHERE schemaname = $1 AND tablename = $2)`,
		schema, name).Scan(&exists)
	return exists, err
}

// locateRevisions follows Atlas: the table is in the connection's schema if the
// client chose one, else in a schema of its own. A table that is only in the
// other place is used, unless it may well record another schema's migrations.
func (s *session) locateRevisions(ctx context.Context) (schema string, err error) {
	if s.revisionsSchema != "" {
		return s.revisionsSchema, nil
	}
	var current string
	var chosen, inCurrent, inOwn bool
	err = s.conn.QueryRow(ctx, `SELECT coalesce(current_schema(), ''),
		(SELECT source IN ('client', 'session') FROM pg_catalog.pg_settings WHERE name = 'search_path'),
		EXISTS (SELECT FROM pg_catalog.pg_tables WHERE tablename = $1 AND schemaname = current_schema()),
		EXISTS (SELECT FROM pg_catalog.pg_tables WHERE tablename = $1 AND schemaname = $1)`,
		revisionsName).Scan(&current, &chosen, &inCurrent, &inOwn)
	switch {
	case err != nil:
		return "", err
	case chosen && current == "":
		return "", errors.New("no schema of the connection's search_path exists; create it first")
	case chosen && (inCurrent || !inOwn), inCurrent && !inOwn:
		return current, nil
	case chosen && current != "public":
		return "", fmt.Errorf("schema %q has no revisions table, but schema %q has one; say which of the two records these migrations, with --revisions-schema or migrate.RevisionsSchema", current, revisionsName)
	}
	return revisionsName, nil
}

// readRevisions returns the rows in order of version, and none if there is no table yet.
func (s *session) readRevisions(ctx context.Context) (revisions []*atlas.Revision, err error) {
	if s.schema, err = s.locateRevisions(ctx); err != nil {
		return nil, err
	}
	if exists, err := s.tableExists(ctx, s.schema, revisionsName); !exists {
		return nil, err
	}
	rows, _ := s.conn.Query(ctx, `SELECT version, description, type, applied, total, executed_at, execution_time,
		coalesce(error, ''), coalesce(error_stmt, ''), hash, coalesce(partial_hashes, 'null')::text
		FROM `+s.table(revisionsName)+` WHERE version <> '.atlas_cloud_identifier'`)
	revisions, err = pgx.CollectRows(rows, scanRevision)
	slices.SortFunc(revisions, func(a, b *atlas.Revision) int { return strings.Compare(a.Version, b.Version) })
	return revisions, err
}

func scanRevision(row pgx.CollectableRow) (*atlas.Revision, error) {
	var r atlas.Revision
	var kind, nanoseconds int64
	var hashes string
	err := row.Scan(&r.Version, &r.Description, &kind, &r.Applied, &r.Total, &r.ExecutedAt, &nanoseconds,
		&r.Error, &r.ErrorStmt, &r.Hash, &hashes)
	if err != nil {
		return nil, err
	}
	r.Type, r.ExecutionTime = atlas.RevisionType(kind), time.Duration(nanoseconds)
	return &r, json.Unmarshal([]byte(hashes), &r.PartialHashes)
}

// createRevisions looks before it creates, since IF NOT EXISTS needs the privilege even where there is nothing to do.
func (s *session) createRevisions(ctx context.Context) error {
	if exists, err := s.tableExists(ctx, s.schema, revisionsName); exists || err != nil {
		return err
	}
	var hasSchema bool
	err := s.conn.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_catalog.pg_namespace WHERE nspname = $1)`, s.schema).Scan(&hasSchema)
	if err != nil {
		return err
	}
	ddl := `CREATE TABLE ` + s.table(revisionsName) + ` (
		version varchar NOT NULL PRIMARY KEY, description varchar NOT NULL, type bigint NOT NULL DEFAULT 2,
		applied bigint NOT NULL DEFAULT 0, total bigint NOT NULL DEFAULT 0,
		executed_at timestamptz NOT NULL, execution_time bigint NOT NULL, error text, error_stmt text,
		hash varchar NOT NULL, partial_hashes jsonb, operator_version varchar NOT NULL)`
	if !hasSchema {
		ddl = "CREATE SCHEMA " + pgx.Identifier{s.schema}.Sanitize() + "; " + ddl
	}
	if _, err := s.conn.Exec(ctx, ddl); err != nil {
		return fmt.Errorf("creating the revisions table: %w", err)
	}
	return nil
}

// writeRevision takes part in the connection's open transaction, if any.
func (s *session) writeRevision(ctx context.Context, r *atlas.Revision) error {
	hashes, err := json.Marshal(r.PartialHashes)
	if err != nil {
		return err
	}
	_, err = s.conn.Exec(ctx, `INSERT INTO `+s.table(revisionsName)+` (version, description, type, applied, total,
			executed_at, execution_time, error, error_stmt, hash, partial_hashes, operator_version)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11::text::jsonb, 'Lockstep')
		ON CONFLICT (version) DO UPDATE SET (description, type, applied, total,
			executed_at, execution_time, error, error_stmt, hash, partial_hashes, operator_version)
		= ($2, $3, $4, $5, $6, $7, $8, $9, $10, $11::text::jsonb, 'Lockstep')`,
		r.Version, r.Description, int64(r.Type), r.Applied, r.Total,
		r.ExecutedAt, int64(r.ExecutionTime), r.Error, r.ErrorStmt, r.Hash, string(hashes))
	if err != nil {
		return fmt.Errorf("recording version %s: %w", r.Version, err)
	}
	return nil
}

// deleteRevisionsFrom takes later rows too, which can only be those of untouched files.
func (s *session) deleteRevisionsFrom(ctx context.Context, version string) error {
	_, err := s.conn.Exec(ctx, `DELETE FROM `+s.table(revisionsName)+` WHERE version >= $1 COLLATE "C"`, version)
	return err
}
