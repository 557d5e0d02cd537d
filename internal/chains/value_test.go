package chains

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// atom is a scalar as PostgreSQL prints it, or the identity of an object.
type atom string

// value is NULL if it is nil. Otherwise it has one atom, or those of a list.
type value []atom

func (v value) equal(u value) bool { return (v == nil) == (u == nil) && slices.Equal(v, u) }

// kind is a type of scalar.
type kind string

const (
	text     kind = "text"
	short    kind = "varchar(3)"
	bigint   kind = "bigint"
	integer  kind = "integer"
	float    kind = "float8"
	boolean  kind = "boolean"
	instant  kind = "timestamptz"
	binary   kind = "bytea"
	document kind = "jsonb"
	uuid     kind = "uuid"
	labelled kind = "enum"
)

var kinds = map[kind]struct {
	goType  string
	samples []atom // the zero value first
}{
	text:     {"string", []atom{"", "a", "7", "-12", "007", " 7", "open", "Žluť 日本🙂", `it's "$$" \n`, "ab  ", "NULL", "{x,y}", "two\nlines", "3000000000"}},
	short:    {"string", []atom{"", "a", "7", "日本語", "a'"}},
	bigint:   {"int64", []atom{"0", "1", "2", "3", "-4", "7", "3000000000", "9007199254740993"}},
	integer:  {"int32", []atom{"0", "1", "2", "3", "-4", "2147483647"}},
	float:    {"float64", []atom{"0", "1", "-3", "2.5", "0.1", "3000000000"}},
	boolean:  {"bool", []atom{"false", "true"}},
	instant:  {"time.Time", []atom{"2001-02-03 04:05:06+00", "1999-12-31 23:59:59.999999+00", "2030-01-01 00:00:00+00"}},
	binary:   {"[]byte", []atom{`\x`, `\x00ff`, `\x27`}},
	document: {"map[string]any", []atom{"{}", `{"a": 1}`, `{"a": 1.0, "é": [null]}`, `{"b": "'"}`}},
	uuid: {"string", []atom{"00000000-0000-0000-0000-000000000000", "00000000-0000-0000-0000-000000000001",
		"a0000000-0000-0000-0000-00000000000b", "ffffffff-0000-0000-0000-000000000000"}},
}

// casts are the changes of type that need no expression.
var casts = map[kind][]kind{
	text:     {bigint, short, integer, labelled},
	short:    {text},
	bigint:   {text, integer, float},
	integer:  {bigint, text, float, short},
	float:    {bigint},
	boolean:  {text},
	uuid:     {text},
	labelled: {text},
}

// fit is how well a value takes another type.
type fit int

const (
	exact fit = iota
	inexact
	impossible
)

func (w *world) cast(a atom, from kind, to *field) (atom, fit) {
	result := a
	switch {
	case to.target != 0:
	case to.kind == labelled:
		if !slices.Contains(w.samples(to), a) {
			return a, impossible
		}
	case from == to.kind:
	case to.kind == short:
		runes := []rune(string(a))
		result = atom(runes[:min(3, len(runes))])
	case to.kind == bigint || to.kind == integer:
		return toInteger(a, from, to.kind)
	case to.kind == float:
		n, _ := strconv.ParseInt(string(a), 10, 64)
		rounded, accuracy := new(big.Float).SetInt64(n).Float64()
		if result = printFloat(rounded); accuracy == big.Exact {
			return result, exact
		}
		return result, inexact
	}
	if result != a {
		return result, inexact
	}
	return result, exact
}

func toInteger(a atom, from, to kind) (atom, fit) {
	n, err := strconv.ParseInt(strings.TrimSpace(string(a)), 10, 64)
	same := number(n) == a
	if from == float {
		x, _ := strconv.ParseFloat(string(a), 64)
		n, err = int64(math.RoundToEven(x)), nil
		same = float64(n) == x
	}
	switch {
	case err != nil, to == integer && int64(int32(n)) != n:
		return a, impossible
	case !same:
		return number(n), inexact
	}
	return number(n), exact
}

func number(n int64) atom { return atom(strconv.FormatInt(n, 10)) }

func (a atom) int() int64 {
	n, _ := strconv.ParseInt(string(a), 10, 64)
	return n
}

func printFloat(x float64) atom {
	if math.Abs(x) >= 1e15 {
		return atom(strconv.FormatFloat(x, 'e', -1, 64))
	}
	return atom(strconv.FormatFloat(x, 'f', -1, 64))
}

func (a atom) sql() string { return "'" + strings.ReplaceAll(string(a), "'", "''") + "'" }

// samples returns what f can hold.
func (w *world) samples(f *field) []atom {
	switch {
	case f.target != 0:
		return each(w.instances(f.target), func(o *object) atom { return o.id })
	case f.kind == labelled:
		return each(w.enum(f.enum).constants, func(c constant) atom { return c.label })
	}
	return kinds[f.kind].samples
}

// blank is what a new field gets, and nil if it needs a fill.
func (f *field) blank() value {
	switch {
	case f.initial != nil || !f.required:
		return f.initial
	case f.target != 0 || f.shape == table || f.unique:
		return nil
	case f.shape == array:
		return value{}
	case f.kind == instant || f.kind == labelled || f.kind == uuid:
		return nil
	}
	return kinds[f.kind].samples[:1]
}

func (f *field) needsFill() bool { return f.required && f.blank() == nil }
