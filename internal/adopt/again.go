package adopt

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/inspect"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// CheckAgain reports why a project that has its plans cannot adopt db for the
// model to. Any change but an addition would be taken for the way the database has always been.
func CheckAgain(ctx context.Context, db *inspect.Database, locked, to ledger.Snapshot) error {
	var problems model.Problems
	locked, was := Declared(locked), locked.Model()
	delta := ledger.Between(locked, without(to, locked.Model()))
	const remedy = "has changed in more than additions; generate and apply that change first, and then add what is to be adopted"
	now := to.Model()
	for _, c := range delta.Before.Classes {
		var pos model.Position
		if heir := now.Class(c.Name); heir != nil {
			pos = heir.Pos
		}
		problems.Add(pos, "%s %s", c.Name, remedy)
	}
	for _, e := range delta.Before.Enums {
		problems.Add(model.Position{}, "%s %s", e.Name, remedy)
	}
	schema, err := orm.Map(orm.AsStored(was))
	if err != nil {
		return err
	}
	for _, d := range db.Compare(ctx, schema) {
		if d.Verdict == inspect.Missing {
			problems.Add(model.Position{}, "the database lacks the %s, which its migrations have made; restore that first", d)
		}
	}
	return problems.Err()
}

// without returns s less the fields and constraints that the classes of old lack.
func without(s ledger.Snapshot, old *model.Model) ledger.Snapshot {
	s.Classes, _ = editable(s.Model())
	for _, c := range s.Classes {
		if was := old.Class(c.Name); was != nil {
			c.Properties = slices.DeleteFunc(c.Properties, func(p *model.Property) bool { return !was.Field(p.Name).Exists() })
			c.Indexes, c.Checks, c.ForeignKeys = shared(c.Indexes, was.Indexes), shared(c.Checks, was.Checks), shared(c.ForeignKeys, was.ForeignKeys)
		}
	}
	return s
}

func shared[T any](items, others []T) []T {
	return slices.DeleteFunc(items, func(item T) bool {
		return !slices.ContainsFunc(others, func(other T) bool { return reflect.DeepEqual(item, other) })
	})
}

// Tolerate makes each step pass where it has been done already, so that the
// plan can run on every database, and none has to be marked.
func Tolerate(p *planner.Plan) {
	const done = "duplicate_table OR duplicate_column OR duplicate_object OR duplicate_function OR invalid_table_definition"
	for i, step := range p.Steps {
		conditions := done
		if strings.Contains(step.SQL, " RENAME ") {
			conditions += " OR undefined_object OR undefined_table"
		}
		p.Steps[i].SQL = "DO " + sqltext.Dollar("adopt", fmt.Sprintf(" BEGIN\n%s;\nEXCEPTION WHEN %s THEN NULL;\nEND ", step.SQL, conditions))
	}
}
