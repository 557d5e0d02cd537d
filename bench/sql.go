package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/catalog"
)

// sql times generated migrations, guards included, beside SQL written by hand with none.
func (b *bench) sql(ctx context.Context) error {
	fmt.Fprintf(b.out, "Migrations of %d rows\n", b.rows)
	for _, w := range workloads {
		if err := b.migration(ctx, w); err != nil {
			return fmt.Errorf("%s: %w", w.name, err)
		}
	}
	return nil
}

func (b *bench) migration(ctx context.Context, w workload) error {
	initial, generated, err := b.generateBoth(ctx, w)
	if err != nil {
		return err
	}
	states := map[int]string{}
	contender := func(script string, rows int) func() (cost, error) {
		return func() (cost, error) {
			c, state, err := b.migrate(ctx, initial, strings.ReplaceAll(w.seed, "$N", strconv.Itoa(rows)), script)
			if states[rows] == "" {
				states[rows] = state
			}
			if err == nil && state != states[rows] {
				err = fmt.Errorf("the end states differ:\n%s\n\n%s", states[rows], state)
			}
			return c, err
		}
	}
	contenders := []func() (cost, error){contender(generated, b.rows), contender(generated, b.rows/10), contender(w.rebuilt, b.rows)}
	for _, script := range w.inPlace {
		contenders = append(contenders, contender(script, b.rows))
	}
	costs, err := b.compare(contenders...)
	if err != nil {
		return err
	}
	b.report("  "+w.name+": Lockstep / the best by hand, in place", costs[0].time, slices.MinFunc(costs[3:], func(x, y cost) int { return int(x.time - y.time) }).time)
	b.report("  "+w.name+": Lockstep / by hand, copying and swapping the table", costs[0].time, costs[2].time)
	b.report("  "+w.name+": Lockstep / Lockstep on a tenth of the rows", costs[0].time, costs[1].time)
	return nil
}

// generateBoth returns the SQL of the workload's first migration, and of its refactoring.
func (b *bench) generateBoth(ctx context.Context, w workload) (initial, change string, err error) {
	dir := filepath.Join(b.dir, w.name)
	var scripts []string
	for i, source := range []string{w.before, w.after} {
		args := []string{"generate", "--no-input", "./model"}
		if i == 1 && w.answer != "" {
			args = append(args, "--do", w.answer)
		}
		if err := errors.Join(write(dir, "go.mod", "module app\n"), write(dir, "model/model.go", "package model\n"+source+"\n")); err != nil {
			return "", "", err
		}
		if _, err := measure(ctx, dir, nil, b.binary, args...); err != nil {
			return "", "", err
		}
		files, _ := filepath.Glob(filepath.Join(dir, "migrations", "*.sql"))
		script, err := os.ReadFile(files[i])
		if err != nil {
			return "", "", err
		}
		scripts = append(scripts, string(script))
	}
	return scripts[0], scripts[1], nil
}

// migrate times script on a new, filled database, and returns a digest of the schema and rows that it leaves.
func (b *bench) migrate(ctx context.Context, initial, seed, script string) (cost, string, error) {
	url, drop, err := b.server.NewDatabase(ctx)
	if err != nil {
		return cost{}, "", err
	}
	defer drop()
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return cost{}, "", err
	}
	defer conn.Close(ctx)
	var start time.Time
	for _, sql := range []string{initial, "SET LOCAL session_replication_role = replica;" + seed, "VACUUM ANALYZE", "CHECKPOINT", script} {
		start = time.Now()
		if _, err := conn.Exec(ctx, sql); err != nil { // several statements are one transaction
			return cost{}, "", err
		}
	}
	c := cost{time: time.Since(start)}
	state, err := digest(ctx, conn)
	return c, state, err
}

func digest(ctx context.Context, conn *pgx.Conn) (string, error) {
	schema, err := catalog.Schema(ctx, conn)
	if err != nil {
		return "", err
	}
	var lines []string
	for _, object := range schema {
		lines = append(lines, object.String())
	}
	rows, _ := conn.Query(ctx, `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename NOT LIKE 'lockstep%' ORDER BY 1`)
	tables, err := pgx.CollectRows(rows, pgx.RowTo[string])
	for _, table := range tables {
		var sum string
		err = errors.Join(err, conn.QueryRow(ctx, "SELECT concat(count(*), ' ', sum(jsonb_hash(to_jsonb(t)))) FROM "+table+" t").Scan(&sum))
		lines = append(lines, table+" "+sum)
	}
	return strings.Join(lines, "\n"), err
}
