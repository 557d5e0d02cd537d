-- Written by Lockstep from plans/20261221034807_online.plan.
-- lockstep:continues
-- lockstep:contract

-- What happens, and why Lockstep believes it:
--   convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)"
--     given by the author
-- It stops, and changes nothing, on:
--   convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": rows of deal on which the expression raises an error
--   convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": rows of deal whose old and new values disagree
--   convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": objects that Lockstep did not make and that depend on deal.cents
-- Locks, against reads and writes until it commits: deal.
-- Data at risk: none.
-- Way down: down/20261221034810_online_contract.sql.

-- Wait to be released, unless there are no rows.
DO $guard$
BEGIN
  IF current_setting('lockstep.contract', true) IS DISTINCT FROM 'on' AND EXISTS (SELECT FROM "deal") THEN
    RAISE EXCEPTION USING ERRCODE = 'LS002', MESSAGE = 'lockstep: this file contracts an online migration, and the old version of the application will not work afterwards. Once that is stopped, run lockstep apply --contract (in Go, migrations.Up with migrate.Contract), which first runs any Backfill function.';
  END IF;
END $guard$;

-- Stop if there are rows that the backfill has not reached.
DO $guard$
BEGIN
  IF EXISTS (SELECT FROM "deal" WHERE "lockstep_synced" IS NULL) THEN
    RAISE EXCEPTION USING ERRCODE = 'LS001', MESSAGE = 'lockstep: the Go function Backfill has rows left in deal. Run lockstep apply (in Go, migrations.Up).';
  END IF;
END $guard$;

-- These checks hold up no reader and no writer. They fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Stop if there are rows of deal on which the expression raises an error.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "deal"."id"
    FROM "deal"
    WHERE "deal"."price" IS NULL AND "lockstep_value_1_fails"("deal"."cents") AND ("deal"."cents" IS NOT DISTINCT FROM "lockstep_value_2"("deal"."price")) IS NOT TRUE
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": rows of deal on which the expression raises an error: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Correct their values.');
  END IF;
END $guard$;

-- Stop if there are rows of deal whose old and new values disagree.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "deal"."id"
    FROM "deal"
    WHERE ("deal"."price"::text IS NOT DISTINCT FROM "lockstep_value_1"("deal"."cents")::double precision::text) IS NOT TRUE AND ("deal"."cents" IS NOT DISTINCT FROM "lockstep_value_2"("deal"."price")) IS NOT TRUE
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": rows of deal whose old and new values disagree: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Decide which is right and write that value to the other place, with triggers enabled.');
  END IF;
END $guard$;

-- Validation reads every row, and holds up no reader and no writer.
ALTER TABLE "deal" VALIDATE CONSTRAINT "lockstep_required_price";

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

DROP TRIGGER "zz_lockstep_before" ON "deal";
-- atlas:nolint destructive
ALTER TABLE "deal" DROP COLUMN "lockstep_synced";
DROP FUNCTION "lockstep_value_1"(bigint), "lockstep_value_1_fails"(bigint), "lockstep_value_2"(double precision), "lockstep_before_deal"();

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

-- atlas:nolint destructive
ALTER TABLE "deal" DROP COLUMN "cents";

ALTER TABLE "deal" ALTER COLUMN "price" SET NOT NULL;
-- atlas:nolint destructive
ALTER TABLE "deal" DROP CONSTRAINT "lockstep_required_price";
