package ddl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"ariga.io/atlas/sql/postgres"
	"ariga.io/atlas/sql/schema"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

func isIndex(c *orm.Constraint) bool { return c.Kind == orm.Index || c.Kind == orm.UniqueIndex }

// AddConstraint creates a constraint or an index.
func AddConstraint(table string, c *orm.Constraint) string {
	switch {
	case c.Kind == orm.PrimaryKey:
		return fmt.Sprintf("ALTER TABLE %s ADD CONSTRAINT %s PRIMARY KEY (%s)", sqltext.Ident(table), sqltext.Ident(c.Name), sqltext.Idents(c.Columns))
	case c.Kind == orm.Check:
		return modify(table, &schema.AddCheck{C: check(c)})
	case slices.ContainsFunc(c.Parts, func(p orm.IndexPart) bool { return p.Options != "" }):
		return indexWithOptions(table, c)
	case c.Kind != orm.ForeignKey:
		return modify(table, &schema.AddIndex{I: index(c)})
	case c.Deferred:
		return modify(table, &schema.AddForeignKey{F: foreignKey(c)}) + " DEFERRABLE INITIALLY DEFERRED"
	}
	return modify(table, &schema.AddForeignKey{F: foreignKey(c)})
}

// AddChecks adds CHECK constraints in one statement, which scans the table once.
func AddChecks(table string, checks []*orm.Constraint) string {
	alter := "ALTER TABLE " + sqltext.Ident(table) + " "
	actions := make([]string, len(checks))
	for i, c := range checks {
		actions[i] = strings.TrimPrefix(AddConstraint(table, c), alter)
	}
	return alter + strings.Join(actions, ",\n  ")
}

// DropConstraint drops a constraint or an index.
func DropConstraint(table string, c *orm.Constraint) string {
	if isIndex(c) {
		return modify(table, &schema.DropIndex{I: index(c)})
	}
	return "ALTER TABLE " + sqltext.Ident(table) + " DROP CONSTRAINT " + sqltext.Ident(c.Name)
}

// RenameConstraint renames a constraint, with the index behind it, or an index.
func RenameConstraint(table string, c *orm.Constraint, to string) string {
	if isIndex(c) {
		return modify(table, &schema.RenameIndex{From: schema.NewIndex(escaped(c.Name)), To: schema.NewIndex(escaped(to))})
	}
	return fmt.Sprintf("ALTER TABLE %s RENAME CONSTRAINT %s TO %s", sqltext.Ident(table), sqltext.Ident(c.Name), sqltext.Ident(to))
}

func check(c *orm.Constraint) *schema.Check {
	return &schema.Check{Name: escaped(c.Name), Expr: c.Condition}
}

func index(c *orm.Constraint) *schema.Index {
	i := schema.NewIndex(escaped(c.Name)).SetUnique(c.Kind != orm.Index)
	if c.Kind == orm.Unique {
		i.AddAttrs(postgres.UniqueConstraint(i.Name))
	}
	if c.Parts == nil {
		i.AddColumns(namedColumns(c.Columns)...)
	}
	for _, part := range c.Parts {
		if part.Column != "" {
			i.AddParts(schema.NewColumnPart(schema.NewColumn(escaped(part.Column))).SetDesc(part.Descending))
		} else {
			i.AddParts(schema.NewExprPart(&schema.RawExpr{X: part.Expression}).SetDesc(part.Descending))
		}
	}
	if c.Method != "" {
		i.AddAttrs(&postgres.IndexType{T: c.Method})
	}
	if c.Condition != "" {
		i.AddAttrs(&postgres.IndexPredicate{P: c.Condition})
	}
	return i
}

// indexWithOptions is written by hand, since Atlas takes no free text after a part.
func indexWithOptions(table string, c *orm.Constraint) string {
	parts := make([]string, len(c.Parts))
	for i, part := range c.Parts {
		if parts[i] = "(" + part.Expression + ")"; part.Column != "" {
			parts[i] = sqltext.Ident(part.Column)
		}
		if part.Descending {
			parts[i] += " DESC"
		}
		parts[i] = strings.TrimSpace(parts[i] + " " + part.Options)
	}
	sql := fmt.Sprintf("INDEX %s ON %s USING %s (%s)", sqltext.Ident(c.Name), sqltext.Ident(table), cmp.Or(c.Method, "btree"), strings.Join(parts, ", "))
	if c.Condition != "" {
		sql += " WHERE " + c.Condition
	}
	if c.Kind == orm.UniqueIndex {
		sql = "UNIQUE " + sql
	}
	return "CREATE " + sql
}

var actions = map[model.Action]schema.ReferenceOption{
	model.Cascade: schema.Cascade, model.SetNull: schema.SetNull, model.SetDefault: schema.SetDefault, model.Restrict: schema.Restrict,
}

func foreignKey(c *orm.Constraint) *schema.ForeignKey {
	return &schema.ForeignKey{
		Symbol: escaped(c.Name), Columns: namedColumns(c.Columns),
		RefTable: schema.NewTable(escaped(c.References.Name)), RefColumns: namedColumns(c.ReferencedColumns),
		OnDelete: actions[c.OnDelete], OnUpdate: actions[c.OnUpdate],
	}
}
