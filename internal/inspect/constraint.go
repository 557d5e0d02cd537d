package inspect

import (
	"context"
	"database/sql"
	"slices"
	"strings"

	"ariga.io/atlas/sql/postgres"
	"ariga.io/atlas/sql/schema"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// Constraint is a real constraint or index. An index has Parts, and Columns as
// well if all its parts are columns. References has only a Name.
type Constraint struct {
	orm.Constraint
	// Special says that it has something that no model can say, such as an
	// operator class, and that would be lost if Lockstep made it again.
	Special bool
}

// readConstraints takes a connection of its own, since Atlas needs database/sql.
func (d *Database) readConstraints(ctx context.Context) error {
	db := stdlib.OpenDB(*d.tx.Conn().Config())
	defer db.Close()
	tx, err := db.BeginTx(ctx, &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if _, err := tx.ExecContext(ctx, "SET LOCAL lock_timeout = '10s'"); err != nil {
		return err
	}
	driver, err := postgres.Open(tx)
	if err != nil {
		return err
	}
	inspected, err := driver.InspectSchema(ctx, d.Schema, &schema.InspectOptions{Mode: schema.InspectSchemas | schema.InspectTables | schema.InspectTypes})
	if err != nil {
		return err
	}
	for _, t := range inspected.Tables {
		if table := d.tables[t.Name]; table != nil {
			table.Constraints = constraintsOf(t)
		}
	}
	return d.readStates(ctx)
}

func constraintsOf(t *schema.Table) []*Constraint {
	var all []*Constraint
	if t.PrimaryKey != nil {
		all = append(all, fromIndex(t.PrimaryKey))
		all[0].Kind = orm.PrimaryKey
	}
	for _, index := range t.Indexes {
		all = append(all, fromIndex(index))
	}
	for _, attr := range t.Attrs {
		if check, ok := attr.(*schema.Check); ok {
			all = append(all, &Constraint{Constraint: orm.Constraint{Name: check.Name, Kind: orm.Check, Condition: check.Expr}})
		}
	}
	for _, key := range t.ForeignKeys {
		all = append(all, fromForeignKey(key))
	}
	return all
}

func fromIndex(index *schema.Index) *Constraint {
	c := &Constraint{Constraint: orm.Constraint{Name: index.Name, Kind: orm.Index}}
	if index.Unique {
		c.Kind = orm.UniqueIndex
	}
	for _, attr := range index.Attrs {
		switch attr := attr.(type) {
		case *postgres.IndexType:
			c.Method = strings.TrimPrefix(strings.ToLower(attr.T), "btree")
		case *postgres.IndexPredicate:
			c.Condition = attr.P
		case *postgres.Constraint: // also names the foreign keys that rely on the index
			if c.Special = c.Special || attr.T == "x"; attr.T == "u" {
				c.Kind = orm.Unique
			}
		case *postgres.IndexInclude, *postgres.IndexNullsDistinct:
			c.Special = true
		}
	}
	for _, part := range index.Parts {
		c.addPart(part)
	}
	if len(c.Columns) < len(c.Parts) {
		c.Columns = nil
	}
	return c
}

func (c *Constraint) addPart(part *schema.IndexPart) {
	own := orm.IndexPart{Descending: part.Desc}
	if expression, ok := part.X.(*schema.RawExpr); ok {
		own.Expression = expression.X
	} else {
		own.Column, c.Columns = part.C.Name, append(c.Columns, part.C.Name)
	}
	c.Parts = append(c.Parts, own)
	for _, attr := range part.Attrs {
		switch attr := attr.(type) {
		case *postgres.IndexOpClass:
			c.Special = true
		case *postgres.IndexColumnProperty:
			c.Special = c.Special || attr.NullsFirst != part.Desc
		}
	}
}

var actions = map[schema.ReferenceOption]model.Action{
	schema.Cascade: model.Cascade, schema.SetNull: model.SetNull, schema.SetDefault: model.SetDefault, schema.Restrict: model.Restrict,
}

func fromForeignKey(key *schema.ForeignKey) *Constraint {
	names := func(columns []*schema.Column) (names []string) {
		for _, c := range columns {
			names = append(names, c.Name)
		}
		return names
	}
	return &Constraint{
		Special: key.RefTable.Schema != nil && key.RefTable.Schema.Name != key.Table.Schema.Name,
		Constraint: orm.Constraint{
			Name: key.Symbol, Kind: orm.ForeignKey, Columns: names(key.Columns),
			References: &orm.Table{Name: key.RefTable.Name}, ReferencedColumns: names(key.RefColumns),
			OnDelete: actions[key.OnDelete], OnUpdate: actions[key.OnUpdate],
		},
	}
}

const states = `SELECT c.relname, s.name, s.deferred FROM (
	SELECT conrelid, conname, true FROM pg_constraint WHERE condeferred AND contype = 'f'
	UNION ALL SELECT indrelid, relname, false FROM pg_index JOIN pg_class ON oid = indexrelid WHERE NOT indisvalid
) AS s (owner, name, deferred)
JOIN pg_class c ON c.oid = s.owner JOIN pg_namespace n ON n.oid = c.relnamespace AND n.nspname = current_schema()`

// readStates adds what Atlas leaves out: which foreign keys are deferred, and which indexes are invalid and so count for nothing.
func (d *Database) readStates(ctx context.Context) error {
	var table, name string
	var deferred bool
	rows, _ := d.tx.Query(ctx, states)
	_, err := pgx.ForEachRow(rows, []any{&table, &name, &deferred}, func() error {
		if t := d.tables[table]; t != nil {
			t.Constraints = slices.DeleteFunc(t.Constraints, func(c *Constraint) bool {
				c.Deferred = c.Deferred || deferred && c.Name == name
				return !deferred && c.Name == name
			})
		}
		return nil
	})
	return err
}

// Pair finds the real constraint that does the work of each of t's, whatever
// its name, its actions or its form of uniqueness. The table must exist.
func (d *Database) Pair(ctx context.Context, t *orm.Table) map[*orm.Constraint]*Constraint {
	pairs, free := map[*orm.Constraint]*Constraint{}, slices.Clone(d.tables[t.Name].Constraints)
	for _, prefer := range []func(*orm.Constraint, *Constraint) bool{
		func(c *orm.Constraint, real *Constraint) bool { return c.Name == real.Name },
		func(c *orm.Constraint, real *Constraint) bool {
			return c.Kind == real.Kind && (!real.Special || c.Kind == orm.PrimaryKey)
		},
		func(_ *orm.Constraint, real *Constraint) bool { return !real.Special },
	} {
		for _, c := range t.Constraints {
			if i := slices.IndexFunc(free, func(real *Constraint) bool {
				return pairs[c] == nil && prefer(c, real) && d.alike(ctx, t.Name, c, real)
			}); i >= 0 {
				pairs[c] = free[i]
				free = slices.Delete(free, i, i+1)
			}
		}
	}
	return pairs
}

func (d *Database) alike(ctx context.Context, table string, c *orm.Constraint, real *Constraint) bool {
	switch {
	case max(c.Kind, orm.UniqueIndex) != max(real.Kind, orm.UniqueIndex):
		return false
	case c.Kind == orm.Check:
		return d.same(ctx, table, c.Condition, real.Condition)
	case c.Kind == orm.ForeignKey:
		return c.References.Name == real.References.Name && slices.Equal(c.Columns, real.Columns) && slices.Equal(c.ReferencedColumns, real.ReferencedColumns)
	case c.Kind == orm.PrimaryKey && real.Kind == orm.PrimaryKey:
		return slices.Equal(slices.Sorted(slices.Values(c.Columns)), slices.Sorted(slices.Values(real.Columns)))
	}
	parts := c.Parts
	if parts == nil {
		for _, name := range c.Columns {
			parts = append(parts, orm.IndexPart{Column: name})
		}
	}
	return strings.TrimPrefix(strings.ToLower(c.Method), "btree") == real.Method && slices.EqualFunc(parts, real.Parts, func(a, b orm.IndexPart) bool {
		return a.Column == b.Column && a.Descending == b.Descending && d.same(ctx, table, a.Expression, b.Expression)
	}) && d.same(ctx, table, c.Condition, real.Condition)
}
