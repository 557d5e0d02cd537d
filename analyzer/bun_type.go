package analyzer

import (
	"cmp"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
)

// bunTypes are spelled as bun does, which numbers only an integer type in upper case.
// These hold for the type itself, and not for one that is defined from it.
var bunTypes = map[string]string{
	"time.Time": "TIMESTAMPTZ", "sql.NullTime": "TIMESTAMPTZ", "bun.NullTime": "TIMESTAMPTZ", "schema.NullTime": "TIMESTAMPTZ",
	"sql.NullBool": "BOOLEAN", "sql.NullFloat64": "DOUBLE PRECISION", "sql.NullInt64": "BIGINT", "sql.NullString": "VARCHAR",
	"json.RawMessage": "JSONB", "net.IP": "INET", "net.IPNet": "CIDR",
}

// bunKinds hold for every type of that underlying one. Any other known type is a struct, a map or a list.
var bunKinds = map[string]string{
	"bool": "BOOLEAN", "string": "VARCHAR", "json.Number": "VARCHAR", "float32": "REAL", "float64": "DOUBLE PRECISION",
	"int8": "SMALLINT", "int16": "SMALLINT", "uint8": "SMALLINT", "uint16": "SMALLINT", "int32": "INTEGER", "uint32": "INTEGER",
	"int": "BIGINT", "int64": "BIGINT", "uint": "BIGINT", "uint64": "BIGINT", "uintptr": "BIGINT",
	"time.Duration": "BIGINT", "time.Month": "BIGINT", "time.Weekday": "BIGINT",
	"uuid.UUID": "BYTEA", "json.RawMessage": "BYTEA", "net.IP": "BYTEA", "net.HardwareAddr": "BYTEA", "sql.RawBytes": "BYTEA", "types.JSONText": "BYTEA",
}

func bunDefinition(f *field) string {
	if given := f.settings.get("type", "composite"); given != "" {
		return given
	}
	t := f.typ.Deref()
	switch elem, many := element(t); {
	case f.settings.has("hstore"):
		return "HSTORE"
	case t.Is("net.IP"):
		return "BYTEA" // only in an array does bun take it for an address
	case !f.settings.has("array"):
	case many && bunType(elem) == "":
		return ""
	case many:
		return bunType(elem) + "[]"
	case t.Is("pq.StringArray"):
		return "VARCHAR[]"
	case t.Kind == source.Known && knownTypes[t.Name].many:
		return string(knownTypes[t.Name].SQL) + "[]"
	}
	return bunType(t)
}

func bunType(t *source.Type) string {
	if t.Kind == source.Known && bunTypes[t.Name] != "" {
		return bunTypes[t.Name]
	}
	switch u := t.Underlying(); u.Kind {
	case source.Basic:
		return bunKinds[u.Name]
	case source.Known, source.Struct, source.Map:
		return cmp.Or(bunKinds[u.Name], "JSONB")
	case source.Slice, source.Array:
		if u.Elem.Underlying().Is("uint8") {
			return "BYTEA"
		}
		return "JSONB"
	}
	return ""
}
