package user

import (
	"strconv"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/templates"
)

// kind is a sort of value, under the name that the language has for it.
type kind string

const (
	structKind      kind = "struct"
	fieldKind       kind = "field"
	associationKind kind = "association" // of parameters only: a field that refers to a struct
	constantKind    kind = "constant"
	nameKind        kind = "name"
	textKind        kind = "text"
	sqlKind         kind = "sql"
	funcKind        kind = "func"
	numberKind      kind = "number"
	truthKind       kind = "truth value"
	listKind        kind = "list"
	nothingKind     kind = "nothing"
)

// modelled reports whether values of the kind belong to one of the two models.
func (k kind) modelled() bool {
	return k == structKind || k == fieldKind || k == associationKind || k == constantKind
}

// value is what an expression gives. String returns it as statements and messages spell it.
type value interface {
	kind() kind
	String() string
}

type (
	structure struct {
		*model.Class
		side side
	}
	field struct {
		model.Field
		of structure // through which it was named, which may inherit it
	}
	constant struct {
		templates.Constant
		side side
	}
	name     string
	text     string
	function string
	fragment struct {
		sql string
		// whole SQL was an argument, and gets parentheses where it becomes a part of other SQL.
		whole bool
	}
	number  int
	truth   bool
	list    []value
	nothing struct{}
)

func (structure) kind() kind { return structKind }
func (field) kind() kind     { return fieldKind }
func (constant) kind() kind  { return constantKind }
func (name) kind() kind      { return nameKind }
func (text) kind() kind      { return textKind }
func (function) kind() kind  { return funcKind }
func (fragment) kind() kind  { return sqlKind }
func (number) kind() kind    { return numberKind }
func (truth) kind() kind     { return truthKind }
func (list) kind() kind      { return listKind }
func (nothing) kind() kind   { return nothingKind }

func (v structure) String() string { return string(v.Name) }
func (v field) String() string     { return v.of.String() + "." + string(v.Name) }
func (v name) String() string      { return string(v) }
func (v text) String() string      { return string(v) }
func (v function) String() string  { return string(v) }
func (v fragment) String() string  { return v.sql }
func (v number) String() string    { return strconv.Itoa(int(v)) }
func (v truth) String() string     { return strconv.FormatBool(bool(v)) }
func (nothing) String() string     { return "nothing" }

// String leaves out the elements, as lists can share lists to an exponential size.
func (v list) String() string { return "a list of " + strconv.Itoa(len(v)) }

// holds reports whether v counts as true.
func holds(v value) bool {
	switch v := v.(type) {
	case truth:
		return bool(v)
	case list:
		return len(v) > 0
	case number:
		return v != 0
	}
	return v.kind() != nothingKind && v.String() != ""
}

func wordlike(v value) bool { k := v.kind(); return k == nameKind || k == textKind || k == funcKind }

// describe names a value in an error.
func describe(v value) string {
	if k := v.kind(); k != nothingKind && k != listKind {
		return "the " + string(k) + " " + v.String()
	}
	return v.String()
}

func listOf[T any](items []T, element func(T) value) list {
	l := make(list, len(items))
	for i, item := range items {
		l[i] = element(item)
	}
	return l
}
