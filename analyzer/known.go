package analyzer

import (
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
)

// knownTypes are the columns of dependencies' types, which are therefore never
// loaded. A package goes by its name, so all the uuid libraries are one. In a
// key, names share the package before them. In a value, "?" is a type that can
// hold NULL, "[]" a list, and a name after "=" the Go type to use in migrations.
var knownTypes = expand(map[string]string{
	"time.Time":                    "timestamp with time zone",
	"time.Duration":                "interval",
	"time.Month Weekday":           "bigint=int",
	"json.RawMessage":              "?jsonb",
	"jsontext.Value":               "?jsonb",
	"json.Number":                  "numeric",
	"big.Int":                      "numeric",
	"net.IP IPNet":                 "?inet",
	"net.HardwareAddr":             "?macaddr",
	"netip.Addr":                   "inet=net/netip.Addr",
	"netip.Prefix":                 "cidr",
	"uuid.UUID":                    "uuid",
	"uuid.NullUUID":                "?uuid",
	"uuid.UUIDs":                   "?[]uuid",
	"decimal.Decimal":              "numeric",
	"apd.Decimal":                  "numeric",
	"decimal.NullDecimal":          "?numeric",
	"apd.NullDecimal":              "?numeric",
	"sql.NullString":               "?text",
	"sql.NullBool":                 "?boolean",
	"sql.NullByte NullInt16":       "?smallint",
	"sql.NullInt32":                "?integer",
	"sql.NullInt64":                "?bigint",
	"sql.NullFloat64":              "?double precision",
	"sql.NullTime":                 "?timestamp with time zone",
	"sql.RawBytes":                 "?bytea",
	"null.String":                  "?text",
	"null.Bool":                    "?boolean",
	"null.Byte Int16":              "?smallint",
	"null.Int32":                   "?integer",
	"null.Int Int64":               "?bigint",
	"null.Float Float64":           "?double precision",
	"null.Time":                    "?timestamp with time zone",
	"null.JSON":                    "?jsonb",
	"pgtype.Text Varchar":          "?text",
	"pgtype.Bool":                  "?boolean",
	"pgtype.Int2":                  "?smallint",
	"pgtype.Int4":                  "?integer",
	"pgtype.Int8 Uint32":           "?bigint",
	"pgtype.Float4":                "?real",
	"pgtype.Float8":                "?double precision",
	"pgtype.Numeric":               "?numeric",
	"pgtype.Date":                  "?date",
	"pgtype.Time":                  "?time without time zone",
	"pgtype.Timestamp":             "?timestamp without time zone",
	"pgtype.Timestamptz":           "?timestamp with time zone",
	"pgtype.Interval":              "?interval=github.com/jackc/pgx/v5/pgtype.Interval",
	"pgtype.UUID":                  "?uuid",
	"pgtype.Bytea":                 "?bytea",
	"pgtype.JSON":                  "?json",
	"pgtype.JSONB":                 "?jsonb",
	"pgtype.Inet":                  "?inet",
	"pgtype.CIDR":                  "?cidr",
	"pgtype.Bits":                  "?bit varying",
	"pgtype.Hstore":                "?hstore",
	"pgtype.TSVector":              "?tsvector",
	"pgtype.Point":                 "?point",
	"pgtype.Line":                  "?line",
	"pgtype.Lseg":                  "?lseg",
	"pgtype.Box":                   "?box",
	"pgtype.Path":                  "?path",
	"pgtype.Polygon":               "?polygon",
	"pgtype.Circle":                "?circle",
	"pgtype.TextArray":             "?[]text",
	"pq.StringArray":               "?[]text",
	"pq.BoolArray":                 "?[]boolean",
	"pq.Int32Array":                "?[]integer",
	"pq.Int64Array":                "?[]bigint",
	"pq.Float32Array":              "?[]real",
	"pq.Float64Array":              "?[]double precision",
	"pq.ByteaArray":                "?[]bytea",
	"pq.NullTime":                  "?timestamp with time zone",
	"types.JSONText NullJSONText":  "?jsonb",
	"gorm.DeletedAt":               "?timestamp with time zone",
	"soft_delete.DeletedAt":        "bigint",
	"postgres.Jsonb":               "?jsonb",
	"datatypes.JSON JSONMap":       "?jsonb",
	"datatypes.JSONType JSONSlice": "jsonb",
	"datatypes.Date":               "date",
	"datatypes.Time":               "time without time zone",
	"datatypes.UUID":               "uuid",
	"datatypes.URL":                "text",
	"datatypes.NullString":         "?text",
	"datatypes.NullBool":           "?boolean",
	"datatypes.NullByte NullInt16": "?smallint",
	"datatypes.NullInt32":          "?integer",
	"datatypes.NullInt64":          "?bigint",
	"datatypes.NullFloat64":        "?double precision",
	"datatypes.NullTime":           "?timestamp with time zone",
	"bun.NullTime":                 "?timestamp with time zone",
	"schema.NullTime":              "?timestamp with time zone",
})

// role is what a known type is, if it is no column by itself.
type role int

const (
	nullOf  role = iota + 1 // its argument, or NULL
	listOf                  // an array of its argument
	rangeOf                 // a range of its argument
	noData                  // a struct with nothing to store
)

var knownRoles = map[string]role{
	"sql.Null": nullOf, "null.Value": nullOf, "datatypes.Null": nullOf,
	"pgtype.Array": listOf, "pgtype.FlatArray": listOf, "pgtype.Range": rangeOf,
	"sync.Mutex": noData, "sync.RWMutex": noData, "sync.Once": noData, "bun.BaseModel": noData, "schema.BaseModel": noData,
}

var builtinStructs = map[string]string{
	"gorm.Model": `package gorm; type Model struct { ID uint "gorm:\"primarykey\""; CreatedAt, UpdatedAt time.Time; DeletedAt gorm.DeletedAt "gorm:\"index\"" }`,
}

var ranges = map[model.SQLType]model.SQLType{
	"integer": "int4range", "bigint": "int8range", "numeric": "numrange", "date": "daterange",
	"timestamp with time zone": "tstzrange", "timestamp without time zone": "tsrange",
}

func isKnown(name string) bool { return knownTypes[name].SQL != "" || knownRoles[name] != 0 }

func expand(table map[string]string) map[string]value {
	all := map[string]value{}
	for names, spec := range table {
		spec, optional := strings.CutPrefix(spec, "?")
		spec, many := strings.CutPrefix(spec, "[]")
		sql, plain, _ := strings.Cut(spec, "=")
		v := valueOf(model.SQLType(sql))
		v.optional, v.many = optional, many
		if dot := strings.LastIndexByte(plain, '.'); plain != "" {
			v.Go = model.GoType{Import: plain[:max(dot, 0)], Name: plain[dot+1:]}
		}
		pkg, names, _ := strings.Cut(names, ".")
		for name := range strings.FieldsSeq(names) {
			all[pkg+"."+name] = v
		}
	}
	return all
}
