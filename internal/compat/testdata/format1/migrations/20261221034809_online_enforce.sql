-- Written by Lockstep from plans/20261221034807_online.plan.
-- lockstep:continues
-- lockstep:contract
-- lockstep:needs-go Backfill

-- What happens, and why Lockstep believes it:
--   convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)"
--     given by the author
-- It stops, and changes nothing, on:
--   convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": rows of deal on which the expression raises an error
--   convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": rows of deal whose old and new values disagree
--   convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": rows with no value for the required Deal.Price
-- Locks, against reads and writes until it commits: deal.
-- Data at risk: none.
-- Way down: down/20261221034809_online_enforce.sql.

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

-- Stop if there are rows with no value for the required Deal.Price.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "deal"."id"
    FROM "deal"
    WHERE "price" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": rows with no value for the required Deal.Price: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Give them a value first.');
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

ALTER TABLE "deal" ADD CONSTRAINT "lockstep_required_price" CHECK ("price" IS NOT NULL) NOT VALID;
