package analyzer

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// gormType is GORM's idea of a column's type.
type gormType struct {
	kind     string // one of gormKinds, or a type in SQL; empty for none
	goKind   string // what the Go type alone gives
	size     int    // in bits, or characters
	fixed    string // a type in SQL that no tag overrides
	numbered bool
}

var gormKinds = []string{"bool", "int", "uint", "float", "string", "time", "bytes"}

func ofKind(kind string, size int) gormType { return gormType{kind: kind, goKind: kind, size: size} }

func gormTypeOf(t *source.Type, s settings) gormType {
	g := gormTypeOfGo(t.Deref(), 0)
	if s.has("SERIALIZER") || s.has("JSON") || serializes(t) {
		if g.kind == "" || g.kind == "bytes" {
			g.kind = "string"
		}
	}
	if name := s.get("TYPE"); slices.Contains(gormKinds, strings.ToLower(name)) {
		g.kind = strings.ToLower(name)
	} else if name != "" {
		g.kind = name
	}
	if size, _ := strconv.Atoi(s.get("SIZE")); size != 0 {
		g.size = size
	}
	return g
}

// serializes reports whether t is its own serializer, whose Value takes a context and more.
func serializes(t *source.Type) bool {
	return t.Method("Value") != nil && valuer(t) == nil && t.Method("Scan") != nil
}

func gormTypeOfGo(t *source.Type, depth int) gormType {
	if depth > source.MaxDepth {
		return gormType{}
	}
	g := gormTypeOfKind(t, depth)
	if method := t.Method("GormDataType"); method != nil {
		g.kind, _ = method.Result("")
		g.goKind = g.kind
	} else if encode := valuer(t); encode != nil {
		g = gormTypeOfValuer(t, encode, depth)
	}
	if method := t.Method("GormDBDataType"); method != nil {
		g.fixed, _ = method.Result("postgres")
		g.kind = cmp.Or(g.kind, g.fixed)
	}
	return g
}

func gormTypeOfKind(t *source.Type, depth int) gormType {
	switch u := t.Underlying(); u.Kind {
	case source.Basic:
		kind := strings.TrimRight(u.Name, "0123456789")
		size, _ := strconv.Atoi(u.Name[len(kind):])
		if kind == "int" || kind == "uint" {
			size = cmp.Or(size, 64)
		}
		if slices.Contains(gormKinds, kind) {
			return ofKind(kind, size)
		}
	case source.Slice, source.Array:
		if u.Elem.Is("uint8") {
			return ofKind("bytes", 0)
		}
	case source.Known:
		if knownRoles[u.Name] == nullOf && len(u.Args) == 1 {
			return gormTypeOfKind(u.Args[0].Deref(), depth+1)
		}
		return gormTypeOfKnown(u.Name)
	case source.Struct:
		if wrapped := wrappedValue(t); wrapped != nil && !wrapped.Deref().Is("time.Time") {
			return gormTypeOfGo(wrapped.Deref(), depth+1)
		}
	}
	return gormType{}
}

var gormTypesBySQL = map[model.SQLType]gormType{
	"text": ofKind("string", 0), "uuid": ofKind("string", 0), "numeric": ofKind("string", 0), "boolean": ofKind("bool", 0),
	"smallint": ofKind("int", 16), "integer": ofKind("int", 32), "bigint": ofKind("int", 64), "interval": ofKind("int", 64),
	"real": ofKind("float", 32), "double precision": ofKind("float", 64),
	"timestamp with time zone": ofKind("time", 0), "timestamp without time zone": ofKind("time", 0), "date": ofKind("time", 0),
	"bytea": ofKind("bytes", 0), "jsonb": ofKind("bytes", 0), "json": ofKind("bytes", 0), "inet": ofKind("bytes", 0), "macaddr": ofKind("bytes", 0),
}

func gormTypeOfKnown(name string) gormType {
	v := knownTypes[name]
	g := gormTypesBySQL[v.SQL]
	switch {
	case v.many:
		return gormType{}
	case name == "uuid.NullUUID" || name == "pgtype.UUID":
		return ofKind("bytes", 0)
	case strings.HasPrefix(name, "datatypes.") && !strings.HasPrefix(name, "datatypes.Null") || name == "postgres.Jsonb":
		return gormType{kind: string(v.SQL), goKind: "json"}
	}
	return g
}

// gormTypeOfValuer follows GORM, which calls Value on the zero value and goes by
// what it returns or, if that is nil, by the type's first field.
func gormTypeOfValuer(t *source.Type, encode *source.Func, depth int) gormType {
	returns := encode.Returns()
	if !slices.Contains(returns, "nil, nil") {
		for _, result := range slices.Backward(returns) {
			if g := gormTypeOfResult(result, encode); g.kind != "" {
				return g
			}
		}
	}
	for range source.MaxDepth {
		fields := t.Fields()
		if len(fields) == 0 {
			break
		}
		t = fields[0].Type().Deref()
	}
	return gormTypeOfKind(t, depth)
}

func gormTypeOfResult(result string, encode *source.Func) gormType {
	begins := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(result, prefix) })
	}
	switch {
	case begins("nil,"):
	case begins(`"`, "string(", "strings.", "strconv.", "fmt.Sprint") || strings.Contains(result, ".String()"):
		return ofKind("string", 0)
	case begins("int64(") || strings.Contains(result, ".Unix"):
		return ofKind("int", 64)
	case begins("float64("):
		return ofKind("float", 64)
	case begins("[]byte(") || encode.Calls("Marshal"):
		return ofKind("bytes", 0)
	case writesText(encode):
		return ofKind("string", 0)
	}
	return gormType{}
}

// adopt gives a foreign key the type of what it refers to, as GORM does.
func (g *gormType) adopt(key gormType) {
	if lower := strings.ToLower(key.kind); key.kind != "" && !strings.Contains(lower, "primary key") && !strings.Contains(lower, "serial") {
		g.kind = key.kind
	}
	g.size = cmp.Or(g.size, key.size)
}

func (x *gorm) definition(f *field) string {
	precision, _ := strconv.Atoi(f.settings.get("PRECISION"))
	scale, _ := strconv.Atoi(f.settings.get("SCALE"))
	switch kind := f.kind; {
	case f.fixed != "":
		return f.fixed
	case kind == "int" || kind == "uint":
		return x.integer(f, kind)
	case f.numbered && kind != "" && !slices.Contains(gormKinds, kind) && !strings.Contains(strings.ToLower(kind), "serial"):
		return x.integer(f, f.goKind)
	case kind == "float" && precision > 0:
		return fmt.Sprintf("numeric(%d,%d)", precision, max(scale, 0))
	case kind == "string" && f.size > 0 && f.size <= 10<<20:
		return fmt.Sprintf("varchar(%d)", f.size)
	case kind == "time" && precision > 0:
		return fmt.Sprintf("timestamptz(%d)", precision)
	}
	return cmp.Or(map[string]string{"bool": "boolean", "float": "numeric", "string": "text", "time": "timestamptz", "bytes": "bytea"}[f.kind], f.kind)
}

func (x *gorm) integer(f *field, kind string) string {
	bits := f.size
	if kind == "uint" {
		bits++
	}
	if u := f.typ.Deref().Underlying(); x.first && (bits < 32 || u.Is("int") || u.Is("uint")) {
		bits = 32
	}
	names := [2]string{"bigint", "bigserial"}
	if bits <= 16 {
		names = [2]string{"smallint", "smallserial"}
	} else if bits <= 32 {
		names = [2]string{"integer", "serial"}
	}
	if f.numbered {
		return names[1]
	}
	return names[0]
}

func (x *gorm) defineColumn(t *table, f *field) {
	x.define(t, f, x.definition(f), f.settings.on("NOT NULL", "NOTNULL"))
	x.setDefault(f, x.defaultOf(f))
	switch generated := strings.ToLower(strings.Join(strings.Fields(f.settings.get("GENERATED")), " ")); generated {
	case "":
	case "identity":
		f.property.Generation = model.Identity
	default:
		x.object(f.Pos, "generated:%s on %s is not supported; leave the column to a hand-written migration with `lockstep:\"-\"`", generated, f.Name)
	}
	if f.property.Generation != "" {
		f.property.Optional = false
	}
}

// defaultOf spells a default: GORM reads a plain one as a Go value, and passes on the rest.
func (x *gorm) defaultOf(f *field) string {
	text := strings.TrimSpace(f.settings.get("DEFAULT"))
	switch {
	case text == "(-)":
		return ""
	case x.first, text == "", strings.EqualFold(text, "null"), strings.Contains(text, "(") && strings.Contains(text, ")"):
		return text
	}
	switch f.goKind {
	case "string":
		return sqltext.Literal(strings.Trim(strings.Trim(text, "'"), `"`))
	case "bool":
		if b, err := strconv.ParseBool(text); err == nil {
			return strconv.FormatBool(b)
		}
	case "int", "uint":
		if n, err := strconv.ParseInt(text, 0, 64); err == nil {
			return strconv.FormatInt(n, 10)
		}
	case "float":
		if n, err := strconv.ParseFloat(text, 64); err == nil {
			return strconv.FormatFloat(n, 'f', -1, 64)
		}
	case "time":
		if '0' <= text[0] && text[0] <= '9' {
			return sqltext.Literal(text)
		}
	}
	return text
}
