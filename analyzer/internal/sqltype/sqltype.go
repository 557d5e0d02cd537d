package sqltype

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// Type is what a column definition says about its type.
type Type struct {
	SQL    model.SQLType // of one element for an array
	Array  bool
	Serial bool
}

var synonyms = map[string]string{
	"int2": "smallint", "int": "integer", "int4": "integer", "int8": "bigint", "bool": "boolean",
	"float4": "real", "float8": "double precision", "float": "double precision", "decimal": "numeric", "dec": "numeric",
	"varchar": "character varying", "char varying": "character varying", "char": "character", "nchar": "character", "varbit": "bit varying",
	"timestamptz": "timestamp with time zone", "timestamp": "timestamp without time zone",
	"timetz": "time with time zone", "time": "time without time zone",
}

var serials = map[string]string{
	"smallserial": "smallint", "serial2": "smallint", "serial": "integer", "serial4": "integer", "bigserial": "bigint", "serial8": "bigint",
}

// laterWords may follow the first word of a type's name.
var laterWords = map[string]bool{
	"varying": true, "precision": true, "with": true, "without": true, "time": true, "zone": true,
	"year": true, "month": true, "day": true, "hour": true, "minute": true, "second": true, "to": true,
}

// Parse reads the type at the start of a column definition. What follows it,
// such as "NOT NULL", comes back as rest.
func Parse(text string) (t Type, rest string, err error) {
	if text, err = sqltext.Clean(text); err != nil {
		return Type{}, "", err
	}
	tokens, _ := sqltext.Tokens(text)
	if tokens[0].Name() == "" {
		return Type{}, "", errors.New("it does not begin with the name of a type")
	}
	name, modifier := word(tokens[0]), ""
	for i := 1; i < len(tokens); i++ {
		switch token := tokens[i]; {
		case token.Kind == sqltext.Space, t.Array && (token.Text == "]" || token.Kind == sqltext.Number):
		case token.Text == "." && i+1 < len(tokens) && tokens[i+1].Name() != "":
			i++
			name = strings.TrimPrefix(strings.TrimPrefix(name+"."+word(tokens[i]), "pg_catalog."), "public.")
		case token.Text == "(" && modifier == "":
			for ; tokens[i].Text != ")"; i++ {
				modifier += strings.TrimSpace(tokens[i].Text)
			}
			modifier += ")"
		case token.Text == "[", word(token) == "array":
			t.Array = true
		case laterWords[word(token)]:
			name += " " + word(token)
		default:
			for _, token := range tokens[i:] {
				rest += token.Text
			}
			i = len(tokens)
		}
	}
	if integer, ok := serials[name]; ok {
		name, t.Serial = integer, true
	}
	t.SQL = model.SQLType(spell(name, modifier))
	return t, rest, nil
}

// word folds an unquoted name to lower case, and unquotes one that needs no quotes.
func word(t sqltext.Token) string {
	name := t.Name()
	if t.Kind == sqltext.Quoted && (name == "char" || strings.Trim(name, "abcdefghijklmnopqrstuvwxyz_0123456789") != "") {
		return t.Text
	}
	return name
}

func spell(name, modifier string) string {
	if name == "float" && modifier != "" {
		if bits, _ := strconv.Atoi(strings.Trim(modifier, "()")); bits <= 24 {
			return "real"
		}
		modifier = ""
	}
	if synonym, ok := synonyms[name]; ok {
		name = synonym
	}
	switch first, zone, _ := strings.Cut(name, " "); {
	case modifier == "" && (name == "character" || name == "bit"):
		return name + "(1)"
	case modifier != "" && name == "bpchar":
		return "character" + modifier
	case modifier != "" && name == "numeric" && !strings.Contains(modifier, ","):
		return name + strings.TrimSuffix(modifier, ")") + ",0)"
	case first == "time" || first == "timestamp":
		return first + modifier + " " + zone
	}
	return name + modifier
}

// Integer reports whether t is one of the types that a sequence can number.
func Integer(t model.SQLType) bool { return t == "smallint" || t == "integer" || t == "bigint" }

var goTypes = map[string]model.GoType{
	"smallint": {Name: "int16"}, "integer": {Name: "int32"}, "bigint": {Name: "int64"}, "boolean": {Name: "bool"},
	"real": {Name: "float32"}, "double": {Name: "float64"}, "bytea": {Name: "[]byte"},
	"timestamp": {Import: "time", Name: "Time"}, "date": {Import: "time", Name: "Time"}, "interval": {Import: "time", Name: "Duration"},
	"json": {Import: "encoding/json", Name: "RawMessage"}, "jsonb": {Import: "encoding/json", Name: "RawMessage"},
	"inet": {Import: "net/netip", Name: "Prefix"}, "cidr": {Import: "net/netip", Name: "Prefix"},
}

// Go returns the plain Go type that pgx reads a value of t into with no loss.
// That is a string for all that Go has no type for, such as numeric and uuid.
func Go(t model.SQLType) model.GoType {
	first, _, _ := strings.Cut(strings.ReplaceAll(string(t), "(", " "), " ")
	if plain, ok := goTypes[first]; ok {
		return plain
	}
	return model.GoType{Name: "string"}
}

// Plain reports whether t is a built-in type that no Go slice could be stored in as a whole.
func Plain(t model.SQLType) bool {
	first, _, _ := strings.Cut(strings.ReplaceAll(string(t), "(", " "), " ")
	switch first {
	case "text", "character", "citext", "numeric", "uuid", "time":
		return true
	case "json", "jsonb", "bytea":
		return false
	}
	return goTypes[first].Name != ""
}

var clause = regexp.MustCompile(`(?i)^\s*(not\s+null|null|unique|primary\s+key|default\s+(?:'(?:[^']|'')*'\S*|\S*\([^()]*\)|\S+))(?:\s|$)`)

// Clauses are what an ORM's tag may write after a type.
type Clauses struct {
	NotNull, Unique, Key bool
	Default              string
}

// ParseClauses reads the rest of a column definition, and fails on a clause that it does not know.
func ParseClauses(rest string) (c Clauses, err error) {
	for strings.TrimSpace(rest) != "" {
		match := clause.FindStringSubmatch(rest)
		if match == nil {
			return c, fmt.Errorf("the clause %q is not supported", strings.TrimSpace(rest))
		}
		switch first := strings.Fields(match[1])[0]; strings.ToLower(first) {
		case "not":
			c.NotNull = true
		case "unique":
			c.Unique = true
		case "primary":
			c.Key = true
		case "default":
			c.Default = strings.TrimSpace(match[1][len(first):])
		}
		rest = rest[len(match[0]):]
	}
	return c, nil
}
