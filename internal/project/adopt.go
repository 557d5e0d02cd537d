package project

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/gen"
	"github.com/lockstep-go/lockstep/internal/adopt"
	"github.com/lockstep-go/lockstep/internal/deploy"
	"github.com/lockstep-go/lockstep/internal/inspect"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/scratch"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/migrate"
)

// adopt adds a plan that describes the database at url, and the lock. Where
// there are plans already, it takes in what the model has gained and the database has.
func (a *author) adopt(ctx context.Context, lock *ledger.Lock, url string) error {
	known, _ := stateOf(lock)
	source := a.newSource(nil)
	defer source.close()
	if err := source.discover(""); err != nil {
		return err
	}
	state, err := source.load(ctx, "", known)
	if err != nil {
		return err
	}
	if len(state.Classes) == 0 {
		return source.noEntities()
	}
	if err := a.checkApplied(ctx, url, lock != nil); err != nil {
		return err
	}
	return inspected(ctx, url, func(db *inspect.Database) error {
		if lock != nil {
			if err := adopt.CheckAgain(ctx, db, known, state); err != nil {
				return err
			}
		}
		adoption, err := adopt.Adopt(ctx, db, state.Model())
		if err != nil {
			return err
		}
		plan, err := a.adoptionScript(ctx, adoption)
		if err != nil {
			return err
		}
		state.Classes, state.Enums = adoption.Model.Classes, adoption.Model.Enums
		a.outcome.Differences, a.outcome.Notes = adoption.Differences, append(a.outcome.Notes, plan.Notes...)
		return a.addAdoption(lock, state, plan)
	})
}

func inspected(ctx context.Context, url string, use func(*inspect.Database) error) error {
	conn, err := deploy.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(context.WithoutCancel(ctx))
	return inspect.ReadOnly(ctx, conn, func(tx pgx.Tx) error {
		db, err := inspect.Read(ctx, tx)
		if err != nil {
			return err
		}
		return use(db)
	})
}

func (a *author) target(url string) deploy.Target {
	return deploy.Target{URL: url, Dir: a.Migrations, Settings: deploy.DefaultSettings(), Progress: func(migrate.Event) {}, Output: io.Discard}
}

// checkApplied refuses a database that Atlas has taken only part of the way through the folder, since baseline would pass over the rest.
func (a *author) checkApplied(ctx context.Context, url string, planned bool) error {
	if len(a.writer.SQL) == 0 {
		return nil
	}
	list, err := a.target(url).Status(ctx)
	if next := slices.IndexFunc(list, migrate.Migration.Outstanding); err == nil && (next > 0 || next == 0 && planned) {
		return model.Problem{Pos: a.writer.At(list[next].File), Message: "the database has not run this file yet; apply it, or mark an adoption with \"lockstep baseline\", and then run init again"}
	}
	return err
}

// adoptionScript learns what the folder's own files make by running them on a scratch server.
func (a *author) adoptionScript(ctx context.Context, adoption *adopt.Adoption) (plan *planner.Plan, err error) {
	if len(a.writer.SQL) == 0 {
		return adoption.Script(ctx, nil)
	}
	server, err := scratch.Start(ctx)
	if err != nil {
		return nil, fmt.Errorf("the folder has files already, and a scratch server is needed to see what they make: %w", err)
	}
	defer func() { err = errors.Join(err, server.Close()) }()
	url, drop, err := server.NewDatabase(ctx)
	if err != nil {
		return nil, err
	}
	defer drop()
	if err := a.target(url).Apply(ctx); err != nil {
		return &planner.Plan{Notes: []string{fmt.Sprintf("The earlier files are taken to make the whole schema, as they do not run on a scratch server (%v). "+
			"Set %s to one with the roles and extensions that they need, to have that checked.", err, scratch.URLVariable)}}, ctx.Err()
	}
	err = inspected(ctx, url, func(have *inspect.Database) (err error) {
		plan, err = adoption.Script(ctx, have)
		return err
	})
	return plan, err
}

func (a *author) addAdoption(lock *ledger.Lock, state ledger.Snapshot, plan *planner.Plan) error {
	known, previous := stateOf(lock)
	delta := ledger.Between(known, state)
	if delta.Empty() {
		return nil
	}
	version, err := a.nextVersion()
	if err != nil {
		return err
	}
	record := ledger.Record{Name: ledger.NameOf(version, "adopt"), Previous: previous, Delta: delta}
	for _, name := range additions(delta) {
		record.Refactorings = append(record.Refactorings, ledger.Refactoring{
			Statement: statement.Statement{Verb: statement.Add, Left: []statement.Name{name}}, Evidence: []string{"found in the adopted database"},
		})
	}
	if a.outcome.Baseline = lock == nil; lock != nil {
		adopt.Tolerate(plan)
	}
	for _, f := range gen.Adoption(record, plan).Files {
		a.edit.Put(f.Path, f.Data)
	}
	return a.lock(lock, record.Name, state, startNaming(state))
}

func additions(d ledger.Delta) (names []statement.Name) {
	before := d.Before.Model()
	for _, e := range d.After.Enums {
		if before.Enum(e.Name) == nil {
			names = append(names, statement.Name(e.Name))
		}
	}
	for _, c := range d.After.Classes {
		was := before.Class(c.Name)
		if was == nil {
			names = append(names, statement.Name(c.Name))
			continue
		}
		for _, f := range c.Fields() {
			if !was.Field(f.Name).Exists() {
				names = append(names, statement.Name(f.String()))
			}
		}
	}
	return names
}

// checkRegenerable refuses to make an adoption again from the model, which would create its tables anew.
func (a *author) checkRegenerable(record *ledger.Record, remedy string) error {
	if record.Adopts {
		return model.Problem{Pos: a.writer.At(record.Name.Plan()), Message: "this migration adopts a database, and cannot be generated again from the model; " + remedy}
	}
	return nil
}

// carryAdopted gives the new model of a settled draft what lasts of an adopted database's names and types.
func (d *draft) carryAdopted() (err error) {
	if adopt.Concerns(d.from) {
		d.to, err = adopt.Carry(d.from, d.to, d.result.Statements(), d.in.Given)
		d.record.Delta, d.oldNames, d.newNames = ledger.Between(d.from, d.to), nil, startNaming(d.to)
	}
	return err
}
