package planner

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// pass is a way to read some of the rows of a query page by page.
type pass struct {
	// keys is a query for the keys to page by, page one for the rows of a page, and all one for those of every pass.
	keys, page, all string
	before, after   []string
}

func (s pass) backfill(name, purpose string) Backfill {
	return Backfill{Name: name, Purpose: purpose, Keys: s.keys, Before: s.before, After: s.after}
}

// wholeTable finds SQL that reads all of a table, however few rows are asked for.
var wholeTable = regexp.MustCompile(`GROUP BY|SELECT DISTINCT|UNION| OVER \(`)

// passesOver splits all, the union of the branches, into passes. Each branch is
// paged by the key of the table that it scans. Where every page would have to
// read a whole table, all is run once, which blocks nobody, and its result is
// paged by its columns key.
func (p *planner) passesOver(branches []*branch, all string, key []string, rows func(*branch, condition) string) []pass {
	var passes []pass
	for _, b := range branches {
		t := cmp.Or(b.scanned, b.base)
		if t == nil || len(t.Key) == 0 || b.repeats || p.readsScratch(all) || wholeTable.MatchString(rows(b, always)) {
			return []pass{p.snapshot(all, key)}
		}
		scanned := sqltext.Qualified(b.q.alias, t.Key)
		passes = append(passes, pass{keys: "SELECT " + commas(scanned) + " FROM " + b.q.from, page: rows(b, inPage(scanned)), all: all})
	}
	return passes
}

func (p *planner) snapshot(query string, key []string) pass {
	const table = "pg_temp.lockstep_snapshot"
	return pass{
		keys: "SELECT " + sqltext.Idents(key) + " FROM " + table,
		page: "SELECT * FROM " + table + whereClause(inPage(sqltext.Qualified("", key))),
		all:  "TABLE " + table,
		before: []string{"DROP TABLE IF EXISTS " + table, "CREATE TEMPORARY TABLE " + table + " AS\n" + p.withScratch(nil, query),
			"CREATE INDEX ON " + table + " (" + sqltext.Idents(key) + ")", "ANALYZE " + table},
		after: []string{"DROP TABLE " + table},
	}
}

// steadyWords may stand before a parenthesis in SQL that gives the same result each time: keywords, types and functions.
var steadyWords = strings.Fields(`
	all and any array as between by case cast coalesce distinct else escape except exists extract filter from greatest having
	ilike in intersect join lateral least like materialized not nullif on or over row select some then union using varying when where zone
	abs array_agg array_append array_cat array_length array_lower array_position array_remove array_to_string ascii avg bool_and bool_or btrim
	cardinality ceil ceiling char_length chr concat concat_ws convert_from convert_to count date date_part date_trunc decode div encode floor format
	initcap jsonb_agg jsonb_array_elements jsonb_array_length jsonb_build_array jsonb_build_object jsonb_set jsonb_strip_nulls jsonb_typeof
	left length lower lpad ltrim make_date make_interval max md5 min mod overlay position power regexp_match regexp_replace regexp_split_to_array
	repeat replace reverse right round row_number rpad rtrim sha256 sign split_part sqrt starts_with string_to_array strpos substr substring sum
	timezone to_char to_date to_jsonb to_number to_timestamp translate trim trunc unnest upper`)

var clockWords = strings.Fields(`current_date current_time current_timestamp localtime localtimestamp 'now' 'today' 'tomorrow' 'yesterday'`)

// unsteady returns something in a query that may give another value when it is run again; "" if nothing does.
func unsteady(query string) string {
	tokens, _ := sqltext.Tokens(query)
	tokens = slices.DeleteFunc(tokens, func(t sqltext.Token) bool { return t.Kind == sqltext.Space })
	for i, t := range tokens {
		if slices.Contains(clockWords, strings.ToLower(t.Text)) {
			return t.Text
		}
		if i == 0 || i+1 == len(tokens) || tokens[i+1].Text != "(" || t.Name() == "" {
			continue
		}
		aliasOrType := tokens[i-1].Name() == "as" || strings.HasSuffix(tokens[i-1].Text, ":")
		if !aliasOrType && !slices.Contains(steadyWords, t.Name()) {
			return t.Text + "()"
		}
	}
	return ""
}
