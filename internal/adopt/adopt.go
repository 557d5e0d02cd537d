package adopt

import (
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/inspect"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// Adoption is a model as a database has it.
type Adoption struct {
	// Model is the given one, less what the database lacks, and with its real names and types.
	Model *model.Model
	// Differences are all the ways in which the database is not as the given model says.
	Differences []inspect.Difference

	db *inspect.Database
}

// adopter holds one run of Adopt. Its classes and enums are copies, which it edits.
type adopter struct {
	db       *inspect.Database
	classes  []*model.Class
	enums    []*model.Enum
	problems model.Problems
	// awaited are the columns that will become enums.
	awaited []inspect.Difference
}

// Adopt compares a model with a database. It fails where no migration could reconcile the two.
func Adopt(ctx context.Context, db *inspect.Database, m *model.Model) (*Adoption, error) {
	declared, err := orm.Map(m)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(declared.Tables, func(t *orm.Table) bool { return db.Table(t.Name) != nil }) {
		return nil, fmt.Errorf("the schema %q has none of the model's tables, such as %q; check the database and the search_path in the URL, "+
			"or leave out --url to start from nothing", db.Schema, declared.Tables[0].Name)
	}
	a := &adopter{db: db}
	a.classes, a.enums = editable(m)
	a.nameEnums(declared)
	whole, err := a.schema()
	if err != nil {
		return nil, err
	}
	kept, err := a.prune(ctx, whole)
	if err != nil {
		return nil, err
	}
	missing := func(d inspect.Difference) bool { return d.Verdict == inspect.Missing }
	differences := slices.Concat(slices.DeleteFunc(db.Compare(ctx, kept), missing),
		slices.DeleteFunc(db.Compare(ctx, whole), func(d inspect.Difference) bool { return !missing(d) }), a.awaited)
	if err := a.overlay(ctx, kept); err != nil {
		return nil, err
	}
	return &Adoption{Model: a.model(), Differences: differences, db: db}, nil
}

func (a *adopter) model() *model.Model {
	return &model.Model{Classes: slices.Clone(a.classes), Enums: slices.Clone(a.enums)}
}

func (a *adopter) schema() (*orm.Schema, error) { return orm.Map(a.model()) }

// editable returns copies, down to the properties, of a model's classes and enums.
func editable(m *model.Model) ([]*model.Class, []*model.Enum) {
	classes := copies(m.Classes)
	for _, c := range classes {
		c.Properties, c.Indexes, c.Checks, c.ForeignKeys = copies(c.Properties), slices.Clone(c.Indexes), slices.Clone(c.Checks), slices.Clone(c.ForeignKeys)
	}
	return classes, copies(m.Enums)
}

func copies[T any](items []*T) []*T {
	items = slices.Clone(items)
	for i, item := range items {
		items[i] = new(*item)
	}
	return items
}

// nameEnums finds the enum types that the database has under other names, by the columns that use them.
func (a *adopter) nameEnums(declared *orm.Schema) {
	taken, real := map[string]bool{}, map[model.EnumName]string{}
	for _, e := range declared.Enums {
		taken[e.Name] = true
	}
	for _, t := range declared.Tables {
		for _, c := range t.Columns {
			found := a.db.Table(t.Name).Column(c.Name)
			if c.Enum != nil && found != nil && found.EnumName != "" && !taken[found.EnumName] && a.db.Enum(c.Enum.Name) == nil && real[c.Enum.Model.Name] == "" {
				real[c.Enum.Model.Name], taken[found.EnumName] = found.EnumName, true
			}
		}
	}
	for _, e := range a.enums {
		e.Adopted = real[e.Name]
	}
}
