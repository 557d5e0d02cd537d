package analyzer

import (
	"strings"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/analyzer/internal/sqltype"
	"github.com/lockstep-go/lockstep/internal/model"
)

// value is the column that a pgx user expects for a Go type. If there is none
// it is Opaque, and why says so in words that follow the type's name.
type value struct {
	model.Type
	many, optional bool
	why            string
}

func valueOf(sql model.SQLType) value { return value{Type: model.Type{SQL: sql, Go: sqltype.Go(sql)}} }

func noValue(why string) value { return value{Type: model.Type{Opaque: true}, why: why} }

func (v value) orNull() value {
	v.optional = true
	return v
}

var basicTypes = map[string]model.SQLType{
	"string": "text", "bool": "boolean", "float32": "real", "float64": "double precision",
	"int8": "smallint", "int16": "smallint", "int32": "integer", "int": "bigint", "int64": "bigint",
	"uint8": "smallint", "uint16": "integer", "uint32": "bigint", "uint": "bigint", "uint64": unsigned64,
}

// unsigned64 is the narrowest type that holds every uint64.
const unsigned64 model.SQLType = "numeric(20,0)"

// value maps the type of a field.
func (r *reader) value(t *source.Type) value {
	v := r.valueAt(t, 0)
	if t = t.Deref(); v.many && (t.Kind == source.Slice || t.Kind == source.Array) {
		t = t.Elem.Deref()
	}
	v.Declared = t.String()
	return v
}

func (r *reader) valueAt(t *source.Type, depth int) value {
	if depth > source.MaxDepth {
		return noValue("is defined by itself")
	}
	switch t.Kind {
	case source.Unresolved:
		return noValue("cannot be resolved (is it declared, imported and downloaded?)")
	case source.Basic:
		if sql := basicTypes[t.Name]; sql != "" {
			return value{Type: model.Type{SQL: sql, Go: model.GoType{Name: t.Name}}}
		}
	case source.Known:
		return r.knownValue(t, depth)
	case source.Named:
		return r.namedValue(t, depth)
	case source.Pointer:
		return r.valueAt(t.Elem, depth+1).orNull()
	case source.Map:
		return valueOf("jsonb").orNull()
	case source.Slice:
		return r.listValue(t, t.Elem, depth).orNull()
	case source.Array:
		if t.Elem.Is("uint8") && t.Len == "16" {
			return valueOf("uuid")
		}
		return r.listValue(t, t.Elem, depth)
	case source.Interface:
		return noValue("has no column type").orNull()
	}
	return noValue("has no column type")
}

func (r *reader) listValue(list, element *source.Type, depth int) value {
	if element.Is("uint8") && list.Kind != source.Known {
		return valueOf("bytea")
	}
	v := r.valueAt(element, depth+1)
	if v.many {
		return noValue("is a list of lists")
	}
	v.many, v.optional = true, false
	return v
}

func (r *reader) knownValue(t *source.Type, depth int) value {
	if v, ok := knownTypes[t.Name]; ok {
		return v
	}
	if len(t.Args) == 1 {
		switch knownRoles[t.Name] {
		case nullOf:
			return r.valueAt(t.Args[0], depth+1).orNull()
		case listOf:
			return r.listValue(t, t.Args[0], depth).orNull()
		case rangeOf:
			if sql := ranges[r.valueAt(t.Args[0], depth+1).SQL]; sql != "" {
				return valueOf(sql).orNull()
			}
		}
	}
	return noValue("has no column type")
}

func (r *reader) namedValue(t *source.Type, depth int) value {
	if r.directivesOf(t.Decl).enum {
		return value{Type: model.Type{Enum: r.enum(t.Decl).Name, Go: model.GoType{Name: "string"}}}
	}
	definition := t.Definition()
	if definition.Is("time.Duration") {
		// The driver sees a new type, whose kind is int64.
		return valueOf("bigint")
	}
	if wrapped := wrappedValue(t); wrapped != nil {
		definition = wrapped
	}
	v := r.valueAt(definition, depth+1)
	switch encode := valuer(t); {
	case encode == nil:
	case encode.Calls("json.Marshal"):
		v = value{Type: valueOf("jsonb").Type, optional: v.optional}
	case writesText(encode) && (v.many || sqltype.Integer(v.SQL)):
		v = value{Type: valueOf("text").Type, optional: v.optional}
	case v.many && !encode.Calls("Array") || v.Opaque:
		v = value{Type: model.Type{Opaque: true}, optional: v.optional || hasValid(t), why: "chooses its own encoding, in its Value method"}
	}
	return v
}

// valuer returns t's method of driver.Valuer, or nil.
func valuer(t *source.Type) *source.Func {
	if f := t.Method("Value"); f != nil {
		if params, results := f.Shape(); params == 0 && results == 2 {
			return f
		}
	}
	return nil
}

func writesText(encode *source.Func) bool {
	return encode.Calls(".String") || encode.Calls("strings.Join")
}

// wrappedValue returns the type of the value that a struct does no more than embed, or nil.
func wrappedValue(t *source.Type) *source.Type {
	if fields := t.Fields(); len(fields) == 1 && fields[0].Embedded {
		inner := fields[0].Type()
		if base := inner.Deref(); base.Kind == source.Known && knownRoles[base.Name] < noData || valuer(base) != nil {
			return inner
		}
	}
	return nil
}

// hasValid reports whether t is a struct in the manner of sql.NullString.
func hasValid(t *source.Type) bool {
	for _, f := range t.Fields() {
		if strings.EqualFold(f.Name, "valid") {
			return true
		}
	}
	return false
}

// isRecord reports whether t is a struct whose fields are stored, not one that is a value as a whole.
func isRecord(t *source.Type) bool {
	return t.Underlying().Kind == source.Struct && valuer(t) == nil && wrappedValue(t) == nil
}

// element returns what a field holds one or many of, without pointers.
func element(t *source.Type) (elem *source.Type, many bool) {
	if list := t.Deref().Underlying(); list.Kind == source.Slice || list.Kind == source.Array {
		return list.Elem.Deref(), true
	}
	return t.Deref(), false
}

// retyped returns v in the column type that a tag gives it.
func (v value) retyped(to sqltype.Type) value {
	plain := sqltype.Go(to.SQL)
	if v.Go.Import == "" && v.Go.Name != "" && v.Go.Name != "[]byte" && v.many == to.Array && basicTypes[v.Go.Name] == v.SQL {
		plain = v.Go
	}
	return value{Type: model.Type{SQL: to.SQL, Go: plain, Declared: v.Declared}, many: to.Array, optional: v.optional}
}

// settle gives p the type of v, and reports it if v has none.
func (r *reader) settle(e *entity, p *model.Property, v value) {
	p.Type, p.Many = v.Type, v.many
	if v.Opaque && !r.Tolerant {
		r.problems.Add(p.Pos, "the type %s of %s.%s %s; say how it is stored with `lockstep:\"type=…\"` or `lockstep:\"json\"`, or leave it out with `lockstep:\"-\"`",
			v.Declared, e.decl.Name, p.Name, v.why)
	}
}
