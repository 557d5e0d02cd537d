-- Written by Lockstep from plans/20261221034807_online.plan.

-- What happens, and why Lockstep believes it:
--   convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)"
--     given by the author
-- Where data goes:
--   deal.cents -> deal.price
-- It stops, and changes nothing, on:
--   convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": objects that Lockstep did not make and that depend on deal.cents
-- Locks, against reads and writes until it commits: deal.
-- Notes:
--   Online: no lock that stops a query is held while rows are read or written.
-- Data at risk: none.
-- Way down: down/20261221034807_online.sql, which destroys data.

-- These checks hold up no reader and no writer. They fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Stop if there are objects that Lockstep did not make and that depend on deal.cents.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"deal"'::regclass
      AND d.refobjsubid IN (SELECT attnum FROM pg_attribute WHERE attrelid = d.refobjid AND attname IN ('cents'))
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['deal_pkey', 'deal_buyer_id_idx', 'deal_seller_id_idx', 'deal_vehicle_id_idx', 'deal_paper_id_idx', 'deal_buyer_id_fkey', 'deal_seller_id_fkey', 'deal_vehicle_id_fkey', 'deal_paper_id_fkey', 'deal_labels_deal_id_fkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": objects that Lockstep did not make and that depend on deal.cents: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- Wait for the locks in short tries, so that no query waits long behind them.
DO $lock$
DECLARE
  deadline timestamptz := clock_timestamp() + coalesce(5 * nullif(current_setting('lock_timeout'), '0')::interval, '1 min');
  try integer := 0;
BEGIN
  LOCK TABLE "deal" IN SHARE UPDATE EXCLUSIVE MODE;
  LOOP
    try := try + 1;
    PERFORM set_config('lock_timeout', CASE WHEN try % 15 = 0 THEN least(5 * try, 400) ELSE 25 END::text, true);
    BEGIN
      LOCK TABLE "deal" IN ACCESS EXCLUSIVE MODE;
      EXIT;
    EXCEPTION WHEN lock_not_available THEN
      IF clock_timestamp() > deadline THEN RAISE; END IF;
      PERFORM pg_sleep(0.02 + random() / 20);
    END;
  END LOOP;
  PERFORM set_config('lock_timeout', '400', true);
END
$lock$;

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
