-- Written by Lockstep from plans/20261221034807_online.plan.
-- It undoes 20261221034808_online_index.sql.

-- Locks, against reads and writes until it commits: deal.
-- Data at risk: none.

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

DROP INDEX IF EXISTS "deal_price_idx";
