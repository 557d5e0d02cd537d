package verify

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/planner"
)

// deviation returns how the schema differs from the one that the model gets from nothing.
// That one is made in a schema of its own and rolled back, so it finds the types and extensions of hand-written files.
func (r *run) deviation(ctx context.Context) (d catalog.Difference, err error) {
	plan, err := planner.Schema(r.state.Model())
	if err != nil {
		return d, err
	}
	err = withConn(ctx, r.server.url, func(conn *pgx.Conn) error {
		got, err := catalog.Schema(ctx, conn)
		if err != nil {
			return err
		}
		sql := "BEGIN; CREATE SCHEMA lockstep_fresh; SELECT set_config('search_path', 'lockstep_fresh, ' || current_setting('search_path'), true)"
		for _, step := range plan.Steps {
			sql += ";\n" + step.SQL
		}
		if _, err := conn.Exec(ctx, sql); err != nil {
			return fmt.Errorf("creating the model from nothing: %w", err)
		}
		want, err := catalog.Schema(ctx, conn)
		d = catalog.Compare(want, got)
		return err
	})
	return d, err
}

// excuses are the objects in which the schema deviated after the last file that was not generated.
type excuses map[catalog.Object]bool

// identities returns the forms in which an object is recognized, also after its table has been renamed.
func identities(o catalog.Object) []catalog.Object {
	switch {
	case o.Name == "":
		return []catalog.Object{{Kind: o.Kind, Table: o.Table}}
	case o.Kind == catalog.Column:
		return []catalog.Object{{Kind: o.Kind, Table: o.Table, Name: o.Name}, {Kind: o.Kind, Name: o.Name, Definition: o.Definition}}
	}
	return []catalog.Object{{Kind: o.Kind, Name: o.Name}}
}

func excuse(d catalog.Difference) excuses {
	e := excuses{}
	for _, o := range slices.Concat(d.Missing, d.Unexpected) {
		for _, identity := range identities(o) {
			e[identity] = true
		}
	}
	return e
}

func (e excuses) cover(o catalog.Object) bool {
	return slices.ContainsFunc(identities(o), func(identity catalog.Object) bool { return e[identity] })
}

// respelled takes out of d the adopted constraints that were made again, and so in the model's spelling.
func (e excuses) respelled(d catalog.Difference) catalog.Difference {
	among := func(others []catalog.Object) func(catalog.Object) bool {
		return func(o catalog.Object) bool {
			return o.Kind == catalog.Constraint && e.cover(o) && slices.ContainsFunc(others, func(other catalog.Object) bool { return other.Kind == o.Kind && other.Name == o.Name })
		}
	}
	return catalog.Difference{
		Missing: slices.DeleteFunc(slices.Clone(d.Missing), among(d.Unexpected)), Unexpected: slices.DeleteFunc(slices.Clone(d.Unexpected), among(d.Missing)),
	}
}

// compareSchema fails result if generated files have made the schema deviate.
func (r *run) compareSchema(ctx context.Context, result *Result) error {
	d, err := r.deviation(ctx)
	if err != nil {
		return err
	}
	count := len(d.Missing) + len(d.Unexpected)
	d.Missing, d.Unexpected = slices.DeleteFunc(d.Missing, r.excused.cover), slices.DeleteFunc(d.Unexpected, r.excused.cover)
	switch {
	case !d.Empty():
		result.fail("it is not the one that the model gives a new database:\n%s", d)
	case count > 0:
		result.check("it is the one that the model gives a new database, but for what was adopted or written by hand")
	default:
		result.check("it is the one that the model gives a new database")
	}
	return nil
}
