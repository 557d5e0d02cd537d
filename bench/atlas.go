package main

import (
	"context"
	"database/sql"
	"errors"
	"os/exec"
	"path/filepath"
	"time"

	"ariga.io/atlas/sql/migrate"
	"ariga.io/atlas/sql/postgres"
	"ariga.io/atlas/sql/schema"
	_ "github.com/jackc/pgx/v5/stdlib"
)

// atlas returns a contender that does what `atlas migrate diff` does: replay the directory on a dev
// database, inspect it, diff and plan. The desired schema is loaded beforehand and not timed, which the CLI would have to do too.
func (b *bench) atlas(ctx context.Context, project string) (func() (cost, error), error) {
	print := exec.CommandContext(ctx, b.binary, "schema", "./model")
	print.Dir = project
	ddl, err := print.Output()
	if err != nil {
		return nil, err
	}
	var desired *schema.Schema
	err = b.withDriver(ctx, func(db *sql.DB, driver migrate.Driver) (err error) {
		if _, err = db.ExecContext(ctx, string(ddl)); err == nil {
			desired, err = driver.InspectSchema(ctx, "public", nil)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	dir, err := migrate.NewLocalDir(filepath.Join(project, "migrations"))
	return func() (c cost, err error) {
		err = b.withDriver(ctx, func(_ *sql.DB, driver migrate.Driver) error {
			start := time.Now()
			plan, err := migrate.NewPlanner(driver, dir).PlanSchema(ctx, "change", migrate.Schema(desired))
			if c.time = time.Since(start); err == nil && len(plan.Changes) != 1 {
				return errors.New("the one change is not what Atlas planned")
			}
			return err
		})
		return c, err
	}, err
}

func (b *bench) withDriver(ctx context.Context, do func(*sql.DB, migrate.Driver) error) error {
	url, drop, err := b.server.NewDatabase(ctx)
	if err != nil {
		return err
	}
	defer drop()
	db, err := sql.Open("pgx", url)
	if err != nil {
		return err
	}
	defer db.Close()
	driver, err := postgres.Open(db)
	if err != nil {
		return err
	}
	return do(db, driver)
}
