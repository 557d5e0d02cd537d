package sqltype

import (
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func TestSpellingIsPostgreSQLs(t *testing.T) {
	conn := pgtest.Connect(t)
	const spellings = `int|INT4|int8[]|integer ARRAY|int[3][3]|bool|float|float(24)|float(25)|Double  Precision|decimal|numeric(8)|numeric( 10, 2 )|
		varchar|VARCHAR(5)|char varying(5)[]|char|character(3)|bpchar|bpchar(2)|"char"|"text"|pg_catalog.int2|bit|varbit(3)|serial|bigserial|
		timestamp|timestamp(3)|timestamptz(0)|timestamp(3) with time zone|time|timetz|interval(2)|interval day to second(3)|jsonb|uuid`
	for spelling := range strings.SplitSeq(spellings, "|") {
		if _, err := conn.Exec(t.Context(), "DROP TABLE IF EXISTS t; CREATE TABLE t (c "+spelling+")"); err != nil {
			t.Fatal(err)
		}
		var want string
		var serial bool
		if err := conn.QueryRow(t.Context(), "SELECT format_type(atttypid, atttypmod), atthasdef FROM pg_attribute WHERE attrelid = 't'::regclass AND attnum = 1").Scan(&want, &serial); err != nil {
			t.Fatal(err)
		}
		element, array := strings.CutSuffix(want, "[]")
		if got, rest, err := Parse(spelling); err != nil || rest != "" || string(got.SQL) != element || got.Array != array || got.Serial != serial {
			t.Errorf("%s gives %+v, %q, %v; PostgreSQL says %s", spelling, got, rest, err, want)
		}
	}
}

func TestClauses(t *testing.T) {
	_, rest, _ := Parse("uuid PRIMARY KEY default gen_random_uuid() Not Null")
	if got, err := ParseClauses(rest); err != nil || got != (Clauses{NotNull: true, Key: true, Default: "gen_random_uuid()"}) {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := ParseClauses("REFERENCES other"); err == nil {
		t.Error("an unknown clause is passed over")
	}
}
