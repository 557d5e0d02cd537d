package inspect

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// Database is the current schema of a connection, less the tables of Lockstep, Atlas and extensions.
type Database struct {
	Schema string
	Tables []*Table // by name
	Enums  []*orm.Enum
	// Others are the views, triggers, functions and sequences.
	Others catalog.Snapshot

	tx     pgx.Tx
	tables map[string]*Table
	others map[other]bool
}

type other struct {
	kind catalog.Kind
	name string
}

// Table is a real table.
type Table struct {
	Name        string
	Columns     []*Column
	Constraints []*Constraint
}

// Column is a real column. Its Type is that of the whole column, as format_type prints it.
type Column struct {
	orm.Column
	EnumName  string // if it, or each of its elements, is an enum of this schema
	Collation string // as SQL, unless it is the type's
	Computed  string // the expression of a generated column
}

// Table returns the table of that name, or nil.
func (d *Database) Table(name string) *Table { return d.tables[name] }

// Enum returns the enum type of that name, or nil.
func (d *Database) Enum(name string) *orm.Enum {
	if i, found := slices.BinarySearchFunc(d.Enums, name, func(e *orm.Enum, name string) int { return strings.Compare(e.Name, name) }); found {
		return d.Enums[i]
	}
	return nil
}

// Has reports whether there is a view, a sequence, or a function with no parameters, of that name.
func (d *Database) Has(kind catalog.Kind, name string) bool { return d.others[other{kind, name}] }

// Column returns the column of that name, or nil. The table may be nil.
func (t *Table) Column(name string) *Column {
	if t != nil {
		if i := slices.IndexFunc(t.Columns, func(c *Column) bool { return c.Name == name }); i >= 0 {
			return t.Columns[i]
		}
	}
	return nil
}

// ReadOnly calls work in a transaction that cannot write, sees one snapshot,
// and gives up on a lock rather than queue behind a migration.
func ReadOnly(ctx context.Context, conn *pgx.Conn, work func(pgx.Tx) error) error {
	tx, err := conn.BeginTx(ctx, pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly})
	if err != nil {
		return err
	}
	defer tx.Rollback(context.WithoutCancel(ctx))
	if _, err := tx.Exec(ctx, "SET LOCAL lock_timeout = '10s'"); err != nil {
		return err
	}
	return work(tx)
}

// Read inspects a database. The result goes on using tx to compare expressions.
func Read(ctx context.Context, tx pgx.Tx) (*Database, error) {
	d := &Database{tx: tx, tables: map[string]*Table{}, others: map[other]bool{}}
	if err := tx.QueryRow(ctx, "SELECT coalesce(current_schema(), '')").Scan(&d.Schema); err != nil {
		return nil, err
	}
	if d.Schema == "" {
		return nil, errors.New("the search_path names no schema that exists and that this user may use; correct it in the URL")
	}
	for _, read := range []func(context.Context) error{d.readObjects, d.readColumns, d.readEnums, d.readConstraints} {
		if err := read(ctx); err != nil {
			return nil, fmt.Errorf("inspecting the database: %w", err)
		}
	}
	return d, nil
}

func (d *Database) readObjects(ctx context.Context) error {
	objects, err := catalog.Schema(ctx, d.tx)
	for _, o := range objects {
		switch o.Kind {
		case catalog.Table:
			d.tables[o.Table] = &Table{Name: o.Table}
			d.Tables = append(d.Tables, d.tables[o.Table])
		case catalog.View:
			d.Others, d.others[other{o.Kind, o.Table}] = append(d.Others, o), true
		case catalog.Trigger, catalog.Function, catalog.Sequence:
			d.Others, d.others[other{o.Kind, strings.TrimSuffix(o.Name, "()")}] = append(d.Others, o), true
		}
	}
	return err
}

// A column is serial if its default takes from a sequence that it owns.
const columns = `SELECT c.relname, a.attname, format_type(a.atttypid, a.atttypmod), NOT a.attnotnull,
	CASE WHEN a.attgenerated = '' AND s.relname IS NULL THEN coalesce(pg_get_expr(d.adbin, d.adrelid), '') ELSE '' END,
	CASE WHEN a.attidentity <> '' THEN 'identity' WHEN s.relname IS NOT NULL THEN 'serial' ELSE '' END,
	a.attidentity = 'a', coalesce(s.relname, ''), coalesce(e.typname, ''),
	CASE WHEN a.attcollation <> t.typcollation THEN a.attcollation::regcollation::text ELSE '' END,
	CASE WHEN a.attgenerated <> '' THEN pg_get_expr(d.adbin, d.adrelid) ELSE '' END
FROM pg_class c
JOIN pg_namespace n ON n.oid = c.relnamespace AND n.nspname = current_schema()
JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
JOIN pg_type t ON t.oid = a.atttypid
LEFT JOIN pg_type e ON e.oid = coalesce(nullif(t.typelem, 0), t.oid) AND e.typtype = 'e' AND e.typnamespace = n.oid
LEFT JOIN pg_attrdef d ON (d.adrelid, d.adnum) = (c.oid, a.attnum)
LEFT JOIN LATERAL (SELECT s.relname FROM pg_depend o JOIN pg_class s ON s.oid = o.objid AND s.relkind = 'S'
	WHERE (o.classid, o.refclassid, o.refobjid, o.refobjsubid) = ('pg_class'::regclass, 'pg_class'::regclass, c.oid, a.attnum)
	AND (o.deptype = 'i' OR pg_get_expr(d.adbin, d.adrelid) = format('nextval(%L::regclass)', s.oid::regclass)) LIMIT 1) s ON true
WHERE c.relkind IN ('r', 'p') ORDER BY c.oid, a.attnum`

func (d *Database) readColumns(ctx context.Context) error {
	rows, _ := d.tx.Query(ctx, columns)
	defer rows.Close()
	for rows.Next() {
		var table string
		c := new(Column)
		if err := rows.Scan(&table, &c.Name, &c.Type, &c.Nullable, &c.Default, &c.Generation, &c.Always, &c.Sequence, &c.EnumName, &c.Collation, &c.Computed); err != nil {
			return err
		}
		if t := d.tables[table]; t != nil {
			t.Columns = append(t.Columns, c)
		}
	}
	return rows.Err()
}

const enums = `SELECT typname, ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder)
FROM pg_type t JOIN pg_namespace n ON n.oid = typnamespace AND nspname = current_schema()
WHERE typtype = 'e' AND t.oid NOT IN (SELECT objid FROM pg_depend WHERE deptype = 'e') ORDER BY typname COLLATE "C"`

func (d *Database) readEnums(ctx context.Context) (err error) {
	rows, _ := d.tx.Query(ctx, enums)
	d.Enums, err = pgx.CollectRows(rows, func(row pgx.CollectableRow) (*orm.Enum, error) {
		e := new(orm.Enum)
		return e, row.Scan(&e.Name, &e.Labels)
	})
	return err
}

// HasType reports whether the column has the type of the model's column want.
func (c *Column) HasType(want *orm.Column) bool {
	element, array := c.Type, false
	if want.Array {
		cut, found := strings.CutSuffix(string(c.Type), "[]")
		element, array = model.SQLType(cut), found
	}
	if want.Enum != nil {
		return c.EnumName == want.Enum.Name && strings.HasSuffix(string(c.Type), "[]") == want.Array
	}
	return element == want.Type && array == want.Array
}
