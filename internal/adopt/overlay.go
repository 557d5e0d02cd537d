package adopt

import (
	"context"
	"slices"

	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/inspect"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// overlay records how the database differs from s, all of whose columns it has.
func (a *adopter) overlay(ctx context.Context, s *orm.Schema) error {
	if err := a.problems.Err(); err != nil {
		return err
	}
	owners := a.model()
	// A reference takes the type of its key, so the keys are settled first.
	for _, references := range []bool{false, true} {
		for _, t := range s.Tables {
			for _, c := range t.Columns {
				a.recordColumn(ctx, owners.Class(t.Keeper().Name), t, c, references || !refers(s, t, c.Name))
			}
		}
		var err error
		if s, err = orm.Map(orm.AsStored(a.model())); err != nil {
			return err
		}
	}
	taken := a.names()
	for _, t := range s.Tables {
		pairs := a.db.Pair(ctx, t)
		for _, c := range t.Constraints {
			if pairs[c] != nil {
				addObject(owners, t, contrast(c, pairs[c]))
			} else {
				addObject(owners, t, a.lacking(t, c, taken))
			}
		}
	}
	a.recordPrograms(owners, s)
	return nil
}

// refers reports whether a column holds the key of another row.
func refers(s *orm.Schema, t *orm.Table, column string) bool {
	fields := t.Column(column).Fields
	if t.Class == nil {
		place := s.Places(t.Field)[0]
		return column != place.Column && column != place.Position
	}
	if slices.Contains(t.Key, column) {
		fields = s.Model.Key(t.Class)
	}
	for _, f := range fields {
		for _, place := range s.Places(f) {
			if slices.ContainsFunc(place.Targets, func(target orm.Target) bool { return slices.Contains(target.Columns, column) }) {
				return true
			}
		}
	}
	return false
}

// tableOf returns the class's entry for a table, which it adds if need be.
func tableOf(c *model.Class, name string) *model.AdoptedTable {
	i := slices.IndexFunc(c.Adopted, func(t model.AdoptedTable) bool { return t.Name == name })
	if i < 0 {
		i, c.Adopted = len(c.Adopted), append(c.Adopted, model.AdoptedTable{Name: name})
	}
	return &c.Adopted[i]
}

func columnOf(t *orm.Table, name string) model.AdoptedColumn {
	for _, c := range t.Adopted().Columns {
		if c.Name == name {
			return c
		}
	}
	return model.AdoptedColumn{Name: name}
}

func setColumn(owner *model.Class, table string, c model.AdoptedColumn) {
	if c == (model.AdoptedColumn{Name: c.Name}) {
		return
	}
	t := tableOf(owner, table)
	if i := slices.IndexFunc(t.Columns, func(other model.AdoptedColumn) bool { return other.Name == c.Name }); i >= 0 {
		t.Columns[i] = c
	} else {
		t.Columns = append(t.Columns, c)
	}
}

func addObject(owners *model.Model, t *orm.Table, o model.AdoptedObject) {
	if o != (model.AdoptedObject{For: o.For}) {
		entry := tableOf(owners.Class(t.Keeper().Name), t.Name)
		entry.Objects = append(entry.Objects, o)
	}
}

func (a *adopter) recordColumn(ctx context.Context, owner *model.Class, t *orm.Table, want *orm.Column, typed bool) {
	c, real := columnOf(t, want.Name), a.db.Table(t.Name).Column(want.Name)
	if typed && !real.HasType(want) {
		c.Type = real.Type
	}
	if real.Nullable != want.Nullable {
		c.Nullable = &real.Nullable
	}
	if real.Generation != want.Generation {
		c.Generation = &real.Generation
	}
	if real.Generation == "" && !a.db.HasDefault(ctx, t.Name, want) {
		c.Default = new(model.Expression(real.Default))
	}
	if c.Always = real.Always; real.Generation != "" && real.Sequence != want.Sequence {
		c.Sequence = real.Sequence
	}
	setColumn(owner, t.Name, c)
}

// differing returns got if it is not want.
func differing[T comparable](want, got T) *T {
	if want == got {
		return nil
	}
	return &got
}

func contrast(want *orm.Constraint, real *inspect.Constraint) model.AdoptedObject {
	o := model.AdoptedObject{
		For: want.Name, Deferred: differing(want.Deferred, real.Deferred),
		OnDelete: differing(want.OnDelete, real.OnDelete), OnUpdate: differing(want.OnUpdate, real.OnUpdate),
	}
	if real.Name != want.Name {
		o.Name = real.Name
	}
	if real.Kind != want.Kind {
		o.Form = orm.Forms[real.Kind]
	}
	return o
}

// names returns those of the database's tables, constraints and indexes.
func (a *adopter) names() map[string]bool {
	taken := map[string]bool{}
	for _, t := range a.db.Tables {
		taken[t.Name] = true
		for _, c := range t.Constraints {
			taken[c.Name] = true
		}
	}
	return taken
}

// lacking describes a constraint that is yet to be made, in a form that leaves room for what is there.
func (a *adopter) lacking(t *orm.Table, c *orm.Constraint, taken map[string]bool) model.AdoptedObject {
	o := model.AdoptedObject{For: c.Name, Lacking: true}
	for name := c.Name; taken[name]; o.Name = name {
		name = sqltext.Fit(name + "1")
	}
	if c.Kind == orm.PrimaryKey && slices.ContainsFunc(a.db.Table(t.Name).Constraints, func(real *inspect.Constraint) bool { return real.Kind == orm.PrimaryKey }) {
		o.Form = model.ByConstraint
	}
	return o
}

func (a *adopter) recordPrograms(owners *model.Model, s *orm.Schema) {
	expect := func(kind catalog.Kind, name string, t *orm.Table) {
		addObject(owners, t, model.AdoptedObject{For: name, Lacking: !a.db.Has(kind, name)})
	}
	for _, r := range s.Rules {
		expect(catalog.Trigger, r.Name, r.Tables[0])
	}
	for _, v := range s.Views {
		expect(catalog.View, v.Name, v.Tables[0])
	}
	for _, q := range s.Sequences {
		expect(catalog.Sequence, q.Name, s.ClassTables(q.Hierarchy)[0])
	}
}
