-- Written by Lockstep from plans/20261221034807_online.plan.
-- It undoes 20261221034810_online_contract.sql.

-- Where data goes:
--   deal.price -> deal.cents
-- It stops, and changes nothing, on:
--   undo convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": results that would be rounded or cut to fit Deal.Cents (bigint)
--   undo convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": objects that Lockstep did not make and that depend on deal.price
--   undo convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": rows with no value for the required Deal.Cents
-- Locks, against reads and writes until it commits: deal.
-- Rewrites every row of: deal.
-- Data at risk: none.

DO $lock$ BEGIN LOCK TABLE "deal" IN ACCESS EXCLUSIVE MODE; END $lock$;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Compiling a query that runs once costs more than it saves.
SET LOCAL jit = off;

-- Stop if there are results that would be rounded or cut to fit Deal.Cents (bigint).
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT key FROM (
      SELECT "deal"."id", (round(price * 100))::text
      FROM "deal"
      OFFSET 0
    ) AS results (key, value)
    WHERE CASE WHEN results.value NOT IN ('true', 'false') THEN results.value::numeric <> results.value::numeric::bigint::numeric END
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": results that would be rounded or cut to fit Deal.Cents (bigint): ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Round or cut them in the expression, or add lossy.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on deal.price.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"deal"'::regclass
      AND d.refobjsubid IN (SELECT attnum FROM pg_attribute WHERE attrelid = d.refobjid AND attname IN ('price'))
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['deal_pkey', 'deal_price_idx', 'deal_buyer_id_idx', 'deal_seller_id_idx', 'deal_vehicle_id_idx', 'deal_paper_id_idx', 'deal_buyer_id_fkey', 'deal_seller_id_fkey', 'deal_vehicle_id_fkey', 'deal_paper_id_fkey', 'deal_labels_deal_id_fkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": objects that Lockstep did not make and that depend on deal.price: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

DROP INDEX "deal_price_idx";
DROP INDEX "deal_buyer_id_idx";
DROP INDEX "deal_seller_id_idx";
DROP INDEX "deal_vehicle_id_idx";
DROP INDEX "deal_paper_id_idx";

ALTER TABLE "deal" ADD COLUMN "cents" bigint NULL;

-- Triggers must not take moved data for new, nor stamp the rows as changed.
DO $triggers$
BEGIN
  PERFORM set_config('lockstep.triggers', coalesce(string_agg(format('ALTER TABLE %s ENABLE%s TRIGGER %I;', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN ' ALWAYS' END, tgname), ''), ''), true)
  FROM pg_trigger WHERE tgrelid IN ('"deal"'::regclass) AND NOT tgisinternal AND tgenabled IN ('O', 'A');
  EXECUTE regexp_replace(current_setting('lockstep.triggers'), ' ENABLE( ALWAYS)? TRIGGER ', ' DISABLE TRIGGER ', 'g');
END $triggers$;

UPDATE "deal"
SET "cents" = (round(price * 100))::bigint;

SET CONSTRAINTS ALL IMMEDIATE;
DO $triggers$ BEGIN EXECUTE current_setting('lockstep.triggers'); END $triggers$;

-- atlas:nolint destructive
ALTER TABLE "deal" DROP COLUMN "price";

-- Stop if there are rows with no value for the required Deal.Cents.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "deal"."id"
    FROM "deal"
    WHERE "cents" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": rows with no value for the required Deal.Cents: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Give them a value first, or add a fill or a link that does.');
  END IF;
END $guard$;

ALTER TABLE "deal" ALTER COLUMN "cents" SET NOT NULL;
CREATE INDEX "deal_buyer_id_idx" ON "deal" ("buyer_id");
CREATE INDEX "deal_seller_id_idx" ON "deal" ("seller_id");
CREATE INDEX "deal_vehicle_id_idx" ON "deal" ("vehicle_id");
CREATE INDEX "deal_paper_id_idx" ON "deal" ("paper_id");

-- That is the old schema. Expand it again, with no backfill, as the earlier files' ways down expect.
SET CONSTRAINTS ALL IMMEDIATE;

ALTER TABLE "deal" ALTER COLUMN "cents" DROP NOT NULL;

ALTER TABLE "deal" ADD COLUMN "price" double precision NULL;

ALTER TABLE "deal" ADD COLUMN "lockstep_synced" boolean;

-- The trigger functions run as their owner, on this search path, so writers need no new privileges.
SELECT set_config('search_path', concat_ws(', ', nullif(array_to_string(ARRAY(SELECT quote_ident(unnest(current_schemas(false)))), ', '), ''), 'pg_temp'), true);

-- convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": the value of price.
CREATE OR REPLACE FUNCTION "lockstep_value_1"(bigint) RETURNS double precision
LANGUAGE plpgsql AS $function$
#variable_conflict use_column
<<"deal">>
DECLARE
  "cents" ALIAS FOR $1;
  lockstep_result double precision;
BEGIN
  lockstep_result := (cents / 100.0)::double precision;
  RETURN lockstep_result;
EXCEPTION WHEN data_exception OR raise_exception THEN
  RETURN NULL;
END
$function$;

CREATE OR REPLACE FUNCTION "lockstep_value_1_fails"(bigint) RETURNS boolean
LANGUAGE plpgsql AS $function$
#variable_conflict use_column
<<"deal">>
DECLARE
  "cents" ALIAS FOR $1;
  lockstep_result double precision;
BEGIN
  lockstep_result := (cents / 100.0)::double precision;
  RETURN false;
EXCEPTION WHEN data_exception OR raise_exception THEN
  RETURN true;
END
$function$;

-- A mistake in the expression must stop this file, and not the application.
SELECT "lockstep_value_1"(NULL);

-- convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": the value of cents.
CREATE OR REPLACE FUNCTION "lockstep_value_2"(double precision) RETURNS bigint
LANGUAGE plpgsql AS $function$
#variable_conflict use_column
<<"deal">>
DECLARE
  "price" ALIAS FOR $1;
  lockstep_result bigint;
BEGIN
  lockstep_result := (round(price * 100))::bigint;
  RETURN lockstep_result;
EXCEPTION WHEN data_exception OR raise_exception THEN
  RETURN NULL;
END
$function$;

-- A mistake in the expression must stop this file, and not the application.
SELECT "lockstep_value_2"(NULL);

CREATE OR REPLACE FUNCTION "lockstep_before_deal"() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $function$
#variable_conflict use_column
DECLARE
  wrote_1 boolean;
  given_1 boolean := NEW."price" IS NOT NULL;
  stale boolean := TG_OP = 'UPDATE' AND OLD."lockstep_synced" IS NULL;
  unstamped "deal"%ROWTYPE;
BEGIN
  -- The backfill is no change to the row: take back what other triggers have stamped on it.
  IF TG_OP = 'UPDATE' AND current_setting('lockstep.backfill', true) = 'on' THEN
    unstamped := ROW(OLD.*);
    ASSERT unstamped *= OLD, 'the table was altered during the backfill; apply again';
    unstamped."price" := NEW."price";
    NEW := unstamped;
  END IF;
  -- convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)"
  wrote_1 := CASE WHEN TG_OP = 'INSERT' THEN given_1 ELSE NEW."price"::text IS DISTINCT FROM OLD."price"::double precision::text END;
  IF wrote_1 THEN
    NEW."cents" := "lockstep_value_2"(NEW."price");
  END IF;
  -- convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)"
  IF NOT wrote_1 AND (TG_OP = 'INSERT' OR stale OR NEW."cents" IS DISTINCT FROM OLD."cents") THEN
    NEW."price" := "lockstep_value_1"(NEW."cents");
  END IF;
  NEW."lockstep_synced" := true;
  RETURN NEW;
END
$function$;

CREATE TRIGGER "zz_lockstep_before" BEFORE INSERT OR UPDATE ON "deal"
FOR EACH ROW EXECUTE FUNCTION "lockstep_before_deal"();

CREATE INDEX "deal_price_idx" ON "deal" ("price");
ALTER TABLE "deal" ADD CONSTRAINT "lockstep_required_price" CHECK ("price" IS NOT NULL) NOT VALID;
