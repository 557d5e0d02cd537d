package inspect

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// Foundation is something beside an enum that a table's definition may need.
type Foundation struct {
	Name string   // with its kind
	SQL  []string // creates it
}

// The order is one in which they can be created, short of a domain's check that calls a function.
const foundations = `WITH
	here AS (SELECT oid FROM pg_namespace WHERE nspname = current_schema()),
	member AS (SELECT classid, objid, refobjid AS extension FROM pg_depend WHERE deptype = 'e'),
	rel AS (SELECT oid, relkind FROM pg_class WHERE relnamespace = (TABLE here) AND oid NOT IN (SELECT objid FROM member)),
	part (classid, objid) AS (
		SELECT 'pg_class'::regclass, oid FROM rel WHERE relkind IN ('r', 'p', 'i', 'I', 'c')
		UNION ALL SELECT 'pg_attrdef'::regclass, oid FROM pg_attrdef WHERE adrelid IN (SELECT oid FROM rel)
		UNION ALL SELECT 'pg_constraint'::regclass, oid FROM pg_constraint WHERE connamespace = (TABLE here)
		UNION ALL SELECT 'pg_type'::regclass, oid FROM pg_type WHERE typnamespace = (TABLE here) AND typtype = 'd'),
	used AS (SELECT DISTINCT refclassid AS classid, refobjid AS objid FROM pg_depend JOIN part USING (classid, objid) WHERE deptype = 'n'),
	needed AS (SELECT * FROM used UNION SELECT classid, typelem FROM used JOIN pg_type ON oid = objid AND classid = 'pg_type'::regclass),
	own AS (SELECT objid FROM needed WHERE objid NOT IN (SELECT objid FROM member))
SELECT name, sql FROM (
	SELECT 1, 0::oid, 'extension ' || extname, CASE WHEN extnamespace = (TABLE here) OR nspname IN ('public', 'pg_catalog')
		THEN ARRAY[format('CREATE EXTENSION IF NOT EXISTS %I', extname)]
		ELSE ARRAY[format('CREATE SCHEMA IF NOT EXISTS %I', nspname), format('CREATE EXTENSION IF NOT EXISTS %I SCHEMA %I', extname, nspname)] END
	FROM pg_extension e JOIN pg_namespace n ON n.oid = extnamespace
	WHERE e.oid IN (SELECT extension FROM member JOIN needed USING (classid, objid))
	UNION ALL SELECT 2, 0, 'sequence ' || relname, ARRAY[format('CREATE SEQUENCE %I AS %s INCREMENT %s MINVALUE %s MAXVALUE %s START %s',
		relname, seqtypid::regtype, seqincrement, seqmin, seqmax, seqstart)]
	FROM pg_sequence JOIN pg_class c ON c.oid = seqrelid AND relnamespace = (TABLE here)
	WHERE c.oid IN (TABLE own) AND NOT EXISTS (SELECT FROM pg_depend o JOIN pg_attrdef d ON (adrelid, adnum) = (o.refobjid, o.refobjsubid)
		WHERE o.objid = c.oid AND pg_get_expr(adbin, adrelid) = format('nextval(%L::regclass)', c.oid::regclass))
	UNION ALL SELECT 3, t.oid, 'type ' || typname, ARRAY[CASE typtype
		WHEN 'd' THEN concat_ws(' ', 'CREATE DOMAIN', quote_ident(typname), 'AS', format_type(typbasetype, typtypmod),
			'DEFAULT ' || pg_get_expr(typdefaultbin, 0), CASE WHEN typnotnull THEN 'NOT NULL' END,
			(SELECT string_agg(format('CONSTRAINT %I %s', conname, pg_get_constraintdef(k.oid)), ' ' ORDER BY conname)
			FROM pg_constraint k WHERE contypid = t.oid AND contype = 'c'))
		ELSE format('CREATE TYPE %I AS (%s)', typname, (SELECT string_agg(format('%I %s', attname, format_type(atttypid, atttypmod)), ', ' ORDER BY attnum)
			FROM pg_attribute WHERE attrelid = typrelid AND NOT attisdropped)) END]
	FROM pg_type t WHERE t.oid IN (TABLE own) AND typnamespace = (TABLE here)
		AND (typtype = 'd' OR typrelid IN (SELECT oid FROM rel WHERE relkind = 'c'))
	UNION ALL SELECT 4, oid, 'function ' || oid::regprocedure, ARRAY['SET LOCAL check_function_bodies = off', rtrim(pg_get_functiondef(oid), E'\n')]
	FROM pg_proc WHERE oid IN (TABLE own) AND pronamespace = (TABLE here) AND prokind = 'f'
) AS found (stage, age, name, sql) ORDER BY stage, age, name`

// Foundations returns the extensions, free sequences, domains, composite types
// and functions that the tables use. The zero Database has none.
func (d *Database) Foundations(ctx context.Context) ([]Foundation, error) {
	if d.tx == nil {
		return nil, nil
	}
	rows, _ := d.tx.Query(ctx, foundations)
	found, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Foundation])
	if err != nil {
		return nil, fmt.Errorf("reading what the tables depend on: %w", err)
	}
	return found, nil
}
