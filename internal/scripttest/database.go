package scripttest

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

func (s *script) database(args []string) {
	s.usage(len(args) == 0, "database")
	url, err := s.newDatabase()
	s.Check(err)
	s.Setenv("DATABASE_URL", url)
}

func (s *script) sql(neg bool, args []string) {
	s.usage(len(args) > 0, "sql FILE|TEXT")
	_, err := s.conn().Exec(context.Background(), s.fileOrText(args))
	s.expect(neg, err)
}

func (s *script) violates(args []string) {
	s.usage(len(args) > 0, "violates FILE|TEXT")
	for _, statement := range lines(s.fileOrText(args)) {
		_, err := s.conn().Exec(context.Background(), statement)
		if failure, ok := errors.AsType[*pgconn.PgError](err); !ok || failure.Code[:2] != "22" && failure.Code[:2] != "23" {
			s.Fatalf("no constraint refused %s: %v", statement, err)
		}
		s.expect(true, err)
	}
}

var blankLine = regexp.MustCompile(`\n\s*\n`)

func (s *script) rows(args []string) {
	s.usage(len(args) > 0, "rows QUERY [ROW...], or rows FILE")
	text, found := s.file(args[0])
	if !found {
		s.compareRows(args[0], args[1:])
		return
	}
	s.usage(len(args) == 1 && len(lines(text)) > 0, "rows FILE, where FILE holds queries and their rows")
	for _, block := range blankLine.Split(strings.TrimSpace(text), -1) {
		query := lines(block)
		s.compareRows(query[0], query[1:])
	}
}

func (s *script) compareRows(query string, want []string) {
	rows, _ := s.conn().Query(context.Background(), query, pgx.QueryExecModeExec)
	got, err := pgx.CollectRows(rows, formatRow)
	if err != nil {
		s.Fatalf("%s: %v", query, err)
	}
	if !slices.Equal(got, want) {
		s.Fatalf("wrong rows from %s\n got: %q\nwant: %q", query, got, want)
	}
}

func formatRow(row pgx.CollectableRow) (string, error) {
	var values []string
	for _, value := range row.RawValues() {
		if value == nil {
			value = []byte("NULL")
		}
		values = append(values, string(value))
	}
	return strings.Join(values, "|"), nil
}
