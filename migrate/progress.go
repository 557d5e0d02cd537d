package migrate

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	// progressName is the table through which other processes see Go steps. It is
	// beside the revisions, from the first step of a file until that file is applied.
	progressName = "lockstep_progress"
	saveInterval = 500 * time.Millisecond
)

// StepStatus is how far a Go step has come. All but Name is zero if it has not started.
type StepStatus struct {
	Name      string    `json:"name"`
	Done      int64     `json:"done"`
	Total     int64     `json:"total"`    // 0 if unknown
	Finished  bool      `json:"finished"` // its latest run came to its end
	Running   bool      `json:"running"`  // the session that runs it is alive and migrating
	StartedAt time.Time `json:"started_at,omitzero"`
	UpdatedAt time.Time `json:"updated_at,omitzero"`
}

func (s *session) createProgress(ctx context.Context) error {
	if exists, err := s.tableExists(ctx, s.schema, progressName); exists || err != nil {
		return err
	}
	_, err := s.conn.Exec(ctx, `CREATE TABLE `+s.table(progressName)+` (
		version text, step text, basis timestamptz NOT NULL, done bigint NOT NULL, total bigint NOT NULL,
		finished boolean NOT NULL, pid integer, started_at timestamptz NOT NULL, updated_at timestamptz NOT NULL,
		PRIMARY KEY (version, step));
		GRANT SELECT ON `+s.table(progressName)+` TO PUBLIC`)
	return err
}

func (s *session) forgetProgress(ctx context.Context) error {
	_, err := s.conn.Exec(ctx, `DROP TABLE IF EXISTS `+s.table(progressName))
	return err
}

// basis is SQL for the time at which the file before version $1 was applied.
// Progress counts only on the same basis, since another tool may have undone and redone that file.
func (s *session) basis() string {
	return `coalesce((SELECT executed_at FROM ` + s.table(revisionsName) + ` WHERE version < $1::text ORDER BY version DESC LIMIT 1), 'epoch')`
}

// save does nothing in a file's transaction, where nobody could see it.
func (r *Run) save(ctx context.Context, finished bool) error {
	if r.locked {
		return nil
	}
	s := r.session
	_, err := s.conn.Exec(ctx, `INSERT INTO `+s.table(progressName)+` AS p
		VALUES ($1::text, $2, `+s.basis()+`, $3, $4, $5::boolean, CASE WHEN NOT $5::boolean THEN pg_backend_pid() END, $6, $7)
		ON CONFLICT (version, step) DO UPDATE SET (basis, done, total, finished, pid, started_at, updated_at) = (
			excluded.basis, excluded.done, excluded.total, excluded.finished, excluded.pid, excluded.started_at, excluded.updated_at)`,
		r.version, r.event.Step, r.event.Done, r.event.Total, finished, r.started, time.Now())
	return err
}

// readProgress returns the steps before a version that have started, by name.
func (s *session) readProgress(ctx context.Context, version string) (map[string]StepStatus, error) {
	if exists, err := s.tableExists(ctx, s.schema, progressName); !exists {
		return nil, err
	}
	rows, _ := s.conn.Query(ctx, `SELECT step, done, total, finished,
		EXISTS (SELECT FROM pg_catalog.pg_locks l WHERE l.pid = p.pid AND l.locktype = 'advisory' AND l.objid::bigint = $2 AND l.granted),
		started_at, updated_at FROM `+s.table(progressName)+` p WHERE version = $1::text AND basis = `+s.basis(), version, atlasLock)
	steps, err := pgx.CollectRows(rows, pgx.RowToStructByPos[StepStatus])
	if undefinedTable := "42P01"; sqlState(err) == undefinedTable {
		return nil, nil // the file has just been applied
	}
	byName := map[string]StepStatus{}
	for _, step := range steps {
		byName[step.Name] = step
	}
	return byName, err
}
