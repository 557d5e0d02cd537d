package migrate

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
)

// Page is a range of keys, as the arguments of a query: the columns of its first
// key, and then those of its last. With a key of one column, the query says
// "id BETWEEN $1 AND $2". It is planned anew for each page, since the tables
// that a step fills outgrow any earlier plan.
type Page []any

// Pages calls work, as a Batch, for each range of BatchSize keys in ascending
// order, and reports the progress. keys is a query whose columns are the key; an
// index must give them in order. They may be of any type that can be sorted.
func (r *Run) Pages(ctx context.Context, keys string, work func(tx pgx.Tx, page Page) error) error {
	width, total, err := r.measure(ctx, keys)
	if err != nil {
		return err
	}
	var span keySpan
	for done := int64(0); ; done += span.count {
		if err := r.Report(ctx, done, max(done, total)); err != nil {
			return err
		}
		if span, err = r.nextSpan(ctx, keys, width, span.last); err != nil || span.count == 0 {
			return err
		}
		if err := r.Batch(ctx, func(tx pgx.Tx) error { return work(tx, arguments(span.first, span.last)) }); err != nil {
			return fmt.Errorf("in the batch of keys %s to %s: %w", strings.Join(span.first, "/"), strings.Join(span.last, "/"), err)
		}
	}
}

// keySpan holds keys as text, which PostgreSQL reads back as any type.
type keySpan struct {
	count       int64
	first, last []string
}

func (r *Run) measure(ctx context.Context, keys string) (width int, total int64, err error) {
	rows, _ := r.Conn.Query(ctx, "SELECT * FROM ("+keys+") AS keys LIMIT 0", pgx.QueryExecModeDescribeExec)
	width = len(rows.FieldDescriptions())
	if rows.Close(); rows.Err() != nil {
		return 0, 0, rows.Err()
	}
	err = r.Conn.QueryRow(ctx, "SELECT count(*) FROM ("+keys+") AS keys", pgx.QueryExecModeExec).Scan(&total)
	return width, total, err
}

func (r *Run) nextSpan(ctx context.Context, keys string, width int, after []string) (span keySpan, err error) {
	each := func(before, behind string) string {
		list := make([]string, width)
		for i := range list {
			list[i] = before + strconv.Itoa(i+1) + behind
		}
		return strings.Join(list, ", ")
	}
	key, where := each("key_", ""), ""
	if after != nil {
		where = " WHERE (" + key + ") > (" + each("$", "") + ")"
	}
	end := "(SELECT ARRAY[" + each("key_", "::text") + "] FROM page ORDER BY "
	query := "WITH page AS (SELECT * FROM (" + keys + ") AS keys (" + key + ")" + where + " ORDER BY " + key + " LIMIT " + strconv.Itoa(r.BatchSize) + ")\n" +
		"SELECT (SELECT count(*) FROM page), " + end + key + " LIMIT 1), " + end + each("key_", " DESC") + " LIMIT 1)"
	err = r.Conn.QueryRow(ctx, query, arguments(after)...).Scan(&span.count, &span.first, &span.last)
	return span, err
}

func arguments(keys ...[]string) Page {
	page := Page{pgx.QueryExecModeDescribeExec}
	for _, key := range keys {
		for _, column := range key {
			page = append(page, column)
		}
	}
	return page
}
