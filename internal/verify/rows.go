package verify

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// cell is a value as text in Go's quotes, or NULL.
type cell string

const noValue cell = "NULL"

// contents are the rows of one table, with a cell for each of its columns.
type contents [][]cell

func query(ctx context.Context, db catalog.Querier, sql string) (contents, error) {
	rows, err := db.Query(ctx, sql, pgx.QueryExecModeExec)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (cells []cell, _ error) {
		for _, raw := range row.RawValues() {
			if cells = append(cells, noValue); raw != nil {
				cells[len(cells)-1] = cell(strconv.Quote(string(raw)))
			}
		}
		return cells, nil
	})
}

func read(ctx context.Context, db catalog.Querier, tables []*orm.Table) (map[string]contents, error) {
	all := map[string]contents{}
	for _, t := range tables {
		list := make([]string, len(t.Columns))
		for i, c := range t.Columns {
			list[i] = sqltext.Ident(c.Name) + "::text"
		}
		var err error
		if all[t.Name], err = query(ctx, db, "SELECT "+strings.Join(list, ", ")+" FROM "+sqltext.Ident(t.Name)); err != nil {
			return nil, fmt.Errorf("reading %s: %w", t.Name, err)
		}
	}
	return all, nil
}

// column returns the values of one column, sorted.
func (c contents) column(i int) []cell {
	var cells []cell
	for _, row := range c {
		cells = append(cells, row[i])
	}
	slices.Sort(cells)
	return cells
}

// blank returns the rows with no value in some columns.
func (c contents) blank(columns []int) contents {
	blanked := make(contents, len(c))
	for r, row := range c {
		blanked[r] = slices.Clone(row)
		for _, i := range columns {
			blanked[r][i] = noValue
		}
	}
	return blanked
}

func (c contents) values() (n int) {
	for _, row := range c {
		n += len(slices.DeleteFunc(slices.Clone(row), func(v cell) bool { return v == noValue }))
	}
	return n
}

// less returns the rows of c that other lacks, counting repeats.
func (c contents) less(other contents) contents {
	counts := map[string]int{}
	for _, row := range other {
		counts[fmt.Sprint(row)]++
	}
	rest := slices.DeleteFunc(slices.Clone(c), func(row []cell) bool {
		counts[fmt.Sprint(row)]--
		return counts[fmt.Sprint(row)] >= 0
	})
	slices.SortFunc(rest, slices.Compare)
	return rest
}

// mismatch describes how the rows of t differ from those wanted, by one example; "" if they do not.
func mismatch(t *orm.Table, want, got contents) string {
	missing, surplus := want.less(got), got.less(want)
	if len(missing)+len(surplus) == 0 {
		return ""
	}
	key := func(row []cell) string {
		var parts []string
		for i, c := range t.Columns {
			if len(t.Key) == 0 || slices.Contains(t.Key, c.Name) {
				parts = append(parts, c.Name+" = "+string(row[i]))
			}
		}
		return strings.Join(parts, ", ")
	}
	for _, row := range missing {
		if j := slices.IndexFunc(surplus, func(other []cell) bool { return key(other) == key(row) }); j >= 0 {
			for i, c := range t.Columns {
				if row[i] != surplus[j][i] {
					return fmt.Sprintf("%s.%s is %s and should be %s, where %s (%d of %d rows are wrong)", t.Name, c.Name, surplus[j][i], row[i], key(row), len(missing), len(want))
				}
			}
		}
	}
	if len(missing) > 0 {
		return fmt.Sprintf("%s lacks %d of %d rows, such as the one where %s", t.Name, len(missing), len(want), key(missing[0]))
	}
	return fmt.Sprintf("%s has %d rows too many, such as the one where %s", t.Name, len(surplus), key(surplus[0]))
}

// byContent replaces the keys of some tables, and the references to them, by
// what else their rows hold. Two databases then agree whichever keys they gave out.
func byContent(all map[string]contents, tables, renumbered []*orm.Table) {
	for _, target := range renumbered {
		at := indexOf(target, target.Key[0])
		names := map[cell]cell{noValue: noValue}
		for _, row := range all[target.Name] {
			names[row[at]] = cell(fmt.Sprint(slices.Delete(slices.Clone(row), at, at+1)))
		}
		replace := func(t *orm.Table, column string) {
			for _, row := range all[t.Name] {
				row[indexOf(t, column)] = names[row[indexOf(t, column)]]
			}
		}
		replace(target, target.Key[0])
		for _, t := range tables {
			for _, c := range t.Constraints {
				if c.References == target && slices.Equal(c.ReferencedColumns, target.Key) {
					replace(t, c.Columns[0])
				}
			}
		}
	}
}

func indexOf(t *orm.Table, column string) int {
	return slices.IndexFunc(t.Columns, func(c *orm.Column) bool { return c.Name == column })
}
