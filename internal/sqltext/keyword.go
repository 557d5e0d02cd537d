package sqltext

import (
	"slices"
	"strings"
)

// reserved are PostgreSQL's words that name no column or table unless they are quoted or follow a dot.
var reserved = strings.Fields(`
	all analyse analyze and any array as asc asymmetric authorization binary both case cast check collate collation column
	concurrently constraint create cross current_catalog current_date current_role current_schema current_time current_timestamp
	current_user default deferrable desc distinct do else end except false fetch for foreign freeze from full grant group having
	ilike in initially inner intersect into is isnull join lateral leading left like limit localtime localtimestamp natural not
	notnull null offset on only or order outer overlaps placing primary references returning right select session_user similar
	some symmetric table tablesample then to trailing true union unique user using variadic verbose when where window with`)

// Keyword reports whether tokens[i] is a part of SQL's own syntax, even where a column has the same name.
func Keyword(tokens []Token, i int) bool {
	return tokens[i].Kind == Word && slices.Contains(reserved, tokens[i].Name()) && (i == 0 || tokens[i-1].Text != ".")
}
