-- Written by Lockstep from plans/20261221034807_online.plan.
-- It undoes 20261221034807_online.sql.
-- lockstep:locks-first

-- It stops, and changes nothing, on:
--   undo convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": rows with no value for the required deal.cents
-- Locks, against reads and writes until it commits: deal.
-- lockstep:destroys undo convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": loses values in deal.price that the old schema cannot hold.
-- lockstep:unless-empty SELECT "deal"."id" FROM "deal" WHERE "deal"."lockstep_synced" AND ("deal"."price"::text IS NOT DISTINCT FROM "lockstep_value_1"("deal"."cents")::double precision::text) IS NOT TRUE AND "lockstep_value_2"("deal"."price") IS NULL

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

-- atlas:nolint destructive
ALTER TABLE "deal" DROP COLUMN "price";

-- Stop if there are rows with no value for the required deal.cents.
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
      'lockstep: undo convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)": rows with no value for the required deal.cents: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Give them a value first.');
  END IF;
END $guard$;

ALTER TABLE "deal" ALTER COLUMN "cents" SET NOT NULL;
