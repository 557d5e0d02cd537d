package migrate

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	atlas "ariga.io/atlas/sql/migrate"
	"github.com/jackc/pgx/v5"
)

// execution is the application of one file, over all of its tries.
type execution struct {
	*session
	file       *file
	statements []*atlas.Stmt
	hashes     []string // of the statements up to each one, as Atlas computes them
	committed  int      // statements whose effect is committed
}

func (s *session) newExecution(e entry) (*execution, error) {
	statements, err := e.file.statements()
	if err != nil {
		return nil, err
	}
	x := &execution{session: s, file: e.file, statements: statements}
	running := sha256.New()
	for _, statement := range statements {
		running.Write([]byte(statement.Text))
		x.hashes = append(x.hashes, "h1:"+base64.StdEncoding.EncodeToString(running.Sum(nil)))
	}
	if r := e.revision; r != nil {
		n := r.Applied
		if n < 0 || n > len(x.hashes) || n > len(r.PartialHashes) || !slices.Equal(x.hashes[:n], r.PartialHashes[:n]) {
			return nil, fmt.Errorf("%w: the first %d statements of %s are applied, and have changed since; restore them", ErrHistory, n, e.name())
		}
		x.committed = n
	}
	return x, nil
}

// stepsDue holds the steps back from a file that is partly applied, and so may
// have removed what they read, until its guard asks for them.
func (x *execution) stepsDue(try int) bool { return try > 1 || x.committed == 0 }

// run applies the statements that are not yet committed.
func (x *execution) run(ctx context.Context, lastTry bool) error {
	return x.retryLocks(ctx, Event{File: x.file.Name()}, func() error {
		if err := x.configure(ctx); err != nil {
			return err
		}
		if x.file.transactional() {
			return x.atomically(ctx, lastTry)
		}
		return x.piecemeal(ctx)
	})
}

func (x *execution) atomically(ctx context.Context, lastTry bool) error {
	started, complete := time.Now(), false
	guard := slices.IndexFunc(x.statements, func(s *atlas.Stmt) bool { return strings.Contains(s.Text, "'"+CodeUnprocessed+"'") })
	err := x.transact(ctx, func(tx pgx.Tx) error {
		for i := x.committed; i < len(x.statements); i++ {
			if lastTry && i == guard {
				if err := x.runStepsLocked(ctx, x.file, tx); err != nil {
					return err
				}
			}
			if _, err := tx.Exec(ctx, x.statements[i].Text); err != nil {
				return x.file.failure(x.statements[i], err)
			}
		}
		complete = true
		return x.record(ctx, len(x.statements), started)
	})
	if err != nil && complete {
		return fmt.Errorf("%s: %w", x.file.Name(), err)
	}
	return err
}

// piecemeal records each statement as it commits. Those between a BEGIN and a
// COMMIT of the file's own are recorded, and so resumed, together.
func (x *execution) piecemeal(ctx context.Context) error {
	started := time.Now()
	for i, statement := range x.statements {
		if i < x.committed && !sessionSetting.MatchString(statement.Text) {
			continue
		}
		if err := x.execAlone(ctx, statement.Text); err != nil {
			x.recordFailure(ctx, statement, err, started)
			return x.file.failure(statement, err)
		}
		if i < x.committed || x.inTransaction() {
			continue
		}
		x.committed = i + 1
		if err := x.recordRegardless(ctx, started); err != nil {
			return err
		}
	}
	if x.inTransaction() {
		x.rollback(ctx)
		return fmt.Errorf("%s: a transaction is begun and never committed; add COMMIT", x.file.Name())
	}
	return x.recordRegardless(ctx, started) // there may have been no statement left to run
}

const identifier = `(?:"(?:[^"]|"")+"|[\w$[:^ascii:]]+)`

var (
	// sessionSetting matches the statements that a resumed file needs again.
	sessionSetting  = regexp.MustCompile(`(?i)^(?:SET\s+(?:SESSION\s+)?[\w."]+\s*(?:=|TO\s)|SET\s+(?:ROLE|TIME\s+ZONE)\s|RESET\s)`)
	concurrentIndex = regexp.MustCompile(`(?i)^CREATE\s+(?:UNIQUE\s+)?INDEX\s+CONCURRENTLY\s+(?:IF\s+NOT\s+EXISTS\s+)?(` +
		identifier + `\s+)?ON\s+(?:ONLY\s+)?(` + identifier + `(?:\.` + identifier + `)?)`)
)

// execAlone gives a concurrent index build what it needs. Its waits hold up no
// query, so they get no timeout. A build that failed has left an invalid index,
// which IF NOT EXISTS would take for the real one, so that is dropped first.
func (x *execution) execAlone(ctx context.Context, sql string) error {
	match := concurrentIndex.FindStringSubmatch(sql)
	if match == nil {
		_, err := x.conn.Exec(ctx, sql)
		return err
	}
	var timeout string
	var invalid *string
	err := x.conn.QueryRow(ctx, `SELECT current_setting('lock_timeout'), (SELECT i.indexrelid::regclass::text
		FROM pg_catalog.pg_index i JOIN pg_catalog.pg_class c ON c.oid = i.indexrelid
		WHERE NOT i.indisvalid AND i.indrelid = to_regclass($2) AND c.relname = (parse_ident(nullif($1, '')))[1]::name)`,
		match[1], match[2]).Scan(&timeout, &invalid)
	if err != nil {
		return err
	}
	commands := []string{"SET lock_timeout = 0"}
	if invalid != nil {
		commands = append(commands, "DROP INDEX CONCURRENTLY "+*invalid)
	}
	for _, command := range append(commands, sql) {
		if _, err := x.conn.Exec(ctx, command); err != nil {
			return err
		}
	}
	_, err = x.conn.Exec(ctx, `SELECT set_config('lock_timeout', $1, false)`, timeout)
	return err
}

// revision describes the file with its first statements applied.
func (x *execution) revision(applied int, started time.Time) *atlas.Revision {
	r := &atlas.Revision{
		Version: x.file.Version(), Description: x.file.Desc(), Type: atlas.RevisionTypeExecute, Hash: x.file.hash,
		Applied: applied, Total: len(x.statements), ExecutedAt: started, ExecutionTime: time.Since(started),
	}
	if 0 < applied && applied < r.Total {
		r.PartialHashes = x.hashes[:applied]
	}
	return r
}

func (x *execution) record(ctx context.Context, applied int, started time.Time) error {
	if applied == len(x.statements) && len(x.file.stepNames()) > 0 {
		if err := x.forgetProgress(ctx); err != nil {
			return err
		}
	}
	return x.writeRevision(ctx, x.revision(applied, started))
}

// recordRegardless records what is committed even if the context has ended, or it would run twice.
func (x *execution) recordRegardless(ctx context.Context, started time.Time) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), graceTime)
	defer cancel()
	return x.record(ctx, x.committed, started)
}

// recordFailure notes the error for Status. A file of which nothing is committed stays pending, with no row.
func (x *execution) recordFailure(ctx context.Context, statement *atlas.Stmt, failure error, started time.Time) {
	x.rollback(ctx)
	if x.committed == 0 || x.committed == len(x.statements) {
		return
	}
	r := x.revision(x.committed, started)
	r.Error, r.ErrorStmt = failure.Error(), statement.Text
	_ = x.writeRevision(ctx, r) // the count is recorded already, and the caller has the error
}
