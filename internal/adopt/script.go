package adopt

import (
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/inspect"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// script holds one run of Script.
type script struct {
	*Adoption
	have       *inspect.Database
	plan       planner.Plan
	references []string
}

// Script plans what gives a new database the adopted schema, once it has what
// the folder's earlier files make: have, which is nil if there are none.
//
// Tables and columns that the model lacks are made too, as later SQL may name
// them. Hand-made indexes, views and triggers are not: one of those stops a later
// migration until somebody drops it, and in a new database nobody would.
func (a *Adoption) Script(ctx context.Context, have *inspect.Database) (*planner.Plan, error) {
	schema, err := orm.Map(orm.AsStored(a.Model))
	if err != nil {
		return nil, err
	}
	s := &script{Adoption: a, have: have}
	if have == nil {
		s.have = new(inspect.Database)
	}
	if err := s.foundations(ctx); err != nil {
		return nil, err
	}
	ours := map[string]*orm.Table{}
	for _, t := range schema.Tables {
		ours[t.Name] = t
	}
	for _, real := range a.db.Tables {
		if t := tableToMake(real, ours[real.Name]); s.have.Table(t.Name) == nil {
			s.create(t)
		} else if ours[t.Name] != nil {
			s.complete(ctx, t)
		}
	}
	s.add(s.references...)
	s.programs(schema)
	s.noteLeftovers(ctx, schema)
	return &s.plan, nil
}

func (s *script) add(statements ...string) {
	for _, sql := range statements {
		s.plan.Steps = append(s.plan.Steps, planner.Step{Phase: planner.Create, SQL: sql})
	}
}

func (s *script) foundations(ctx context.Context) error {
	wanted, err := s.db.Foundations(ctx)
	if err != nil {
		return err
	}
	present, err := s.have.Foundations(ctx)
	if err != nil {
		return err
	}
	for _, e := range s.db.Enums {
		had := s.have.Enum(e.Name)
		if had == nil {
			s.add(ddl.CreateEnum(e))
			continue
		}
		for _, label := range e.Labels {
			if !slices.Contains(had.Labels, label) {
				s.add("ALTER TYPE " + sqltext.Ident(e.Name) + " ADD VALUE " + sqltext.Literal(label))
			}
		}
	}
	for _, f := range wanted {
		if !slices.ContainsFunc(present, func(p inspect.Foundation) bool { return p.Name == f.Name }) {
			s.add(f.SQL...)
		}
	}
	return nil
}

// tableToMake returns a real table with the constraints of ours, or if that is nil with its own keys.
func tableToMake(real *inspect.Table, ours *orm.Table) *orm.Table {
	t := &orm.Table{Name: real.Name}
	for _, c := range real.Columns {
		if c.Computed != "" && (ours == nil || ours.Column(c.Name) == nil) {
			continue // it would hold on to the columns that it is computed from
		}
		column := c.Column
		if c.Collation != "" {
			column.Type += model.SQLType(" COLLATE " + c.Collation)
		}
		if c.Computed != "" {
			column.Type += model.SQLType(" GENERATED ALWAYS AS (" + c.Computed + ") STORED")
		}
		t.Columns = append(t.Columns, &column)
	}
	if ours != nil {
		t.Constraints = ours.Constraints
		return t
	}
	for _, c := range real.Constraints {
		if c.Kind <= orm.Unique && !slices.ContainsFunc(c.Columns, func(name string) bool { return t.Column(name) == nil }) {
			t.Constraints = append(t.Constraints, &c.Constraint)
		}
	}
	return t
}

func (s *script) create(t *orm.Table) {
	s.add(ddl.CreateTable(t))
	for _, c := range t.Constraints {
		if c.Kind == orm.Index || c.Kind == orm.UniqueIndex || c.Kind == orm.ForeignKey {
			s.constrain(t, c)
		}
	}
}

func (s *script) constrain(t *orm.Table, c *orm.Constraint) {
	if c.Kind == orm.ForeignKey {
		s.references = append(s.references, ddl.AddConstraint(t.Name, c))
	} else {
		s.add(ddl.AddConstraint(t.Name, c))
	}
}

// complete adds to a table of the earlier files what the adopted one has gained behind their back.
func (s *script) complete(ctx context.Context, t *orm.Table) {
	for _, c := range t.Columns {
		if s.have.Table(t.Name).Column(c.Name) == nil {
			s.add(ddl.AddColumns(t.Name, []*orm.Column{c}))
		}
	}
	pairs := s.have.Pair(ctx, t)
	for _, c := range t.Constraints {
		if had := pairs[c]; had == nil {
			s.constrain(t, c)
		} else if had.Name != c.Name {
			s.add(ddl.RenameConstraint(t.Name, &had.Constraint, c.Name))
		}
	}
}

func (s *script) programs(schema *orm.Schema) {
	for _, r := range schema.Rules {
		if !s.have.Has(catalog.Trigger, r.Name) {
			s.add(r.Create...)
		}
	}
	for _, v := range schema.Views {
		if !s.have.Has(catalog.View, v.Name) {
			s.add(ddl.CreateView(v))
		}
	}
}

// noteLeftovers says where the earlier files make a column otherwise. Only the author can tell which side is right.
func (s *script) noteLeftovers(ctx context.Context, schema *orm.Schema) {
	for _, d := range s.have.Compare(ctx, schema) {
		if d.Verdict == inspect.Differs && d.Kind == catalog.Column {
			s.plan.Notes = append(s.plan.Notes, fmt.Sprintf("The earlier files give %s.%s %s, where the adopted database has %s; add a file that mends this with \"lockstep new\".",
				d.Table, d.Name, d.Found, d.Expected))
		}
	}
}
