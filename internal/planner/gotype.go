package planner

import (
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
)

// variables returns how a Go function sees the field f. A reference is the key, in m, of its target.
func variables(m *model.Model, f model.Field) []Variable {
	optional := f.Optional || f.Container().Optional
	if f.Association == nil {
		v := Variable{Name: f.Name, Type: f.Type.Go, List: f.Many}
		if v.Type.Name == "" {
			v.Type.Name = "string"
		}
		v.Pointer = optional && !v.List && v.Type.Name != "[]byte" && v.Type != rawJSON
		return []Variable{v}
	}
	key := keyVariables(m, m.Class(f.Association.Target))
	for i := range key {
		key[i].Name, key[i].Pointer = f.Name+"."+key[i].Name, optional && key[i].Type.Name != "[]byte"
	}
	return key
}

// keyVariables returns one variable for each column of a class's key.
func keyVariables(m *model.Model, class *model.Class) []Variable {
	var key []Variable
	for _, f := range m.Key(class) {
		key = append(key, variables(m, f)...)
	}
	return key
}

var rawJSON = model.GoType{Import: "encoding/json", Name: "RawMessage"}

// carriers are the types that hold every value of a Go type, where that is not text.
var carriers = map[string]model.SQLType{
	"int8": "smallint", "int16": "smallint", "int32": "integer", "int": "bigint", "int64": "bigint",
	"uint8": "smallint", "uint16": "integer", "uint32": "bigint", "uint": "numeric", "uint64": "numeric",
	"float32": "real", "float64": "double precision", "bool": "boolean", "[]byte": "bytea",
	"Time": "timestamp with time zone", "Duration": "interval", "Interval": "interval", "Addr": "inet", "Prefix": "inet",
}

// carrier returns the type in which the values of v, which are for a column of
// type stored, travel between Go and the database. Nothing is cut or rounded on
// that way, so that a guard can tell what would not fit the column.
func carrier(v Variable, stored sqlType) sqlType {
	t := sqlType{name: carriers[v.Type.Name], array: v.List}
	switch name := stored.unbounded().name; {
	case t.name == "":
		t.name = "text"
	case v.Type.Name == "Time" && (name == "date" || name == "timestamp without time zone"):
		t.name = "timestamp without time zone" // pgx writes what the clock shows
	}
	return t
}

// forGo returns SQL that pgx can scan into v. Numbers are left to pgx, which refuses where a cast would round.
func (p *planner) forGo(t term, v Variable) string {
	to := carrier(v, t.typ)
	switch a, b := t.typ.family(), to.family(); {
	case v.Type == rawJSON && !v.List:
		return t.typed() + "::text"
	case a.Numeric() && b.Numeric(), a == b && a != lineage.Text:
		return t.typed()
	}
	return p.cast(t, to).typed()
}
