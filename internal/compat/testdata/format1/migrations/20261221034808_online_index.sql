-- Written by Lockstep from plans/20261221034807_online.plan.
-- atlas:txmode none
-- lockstep:continues

-- What happens, and why Lockstep believes it:
--   convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)"
--     given by the author
-- Locks: none on existing tables.
-- Data at risk: none.
-- Way down: down/20261221034808_online_index.sql.

CREATE INDEX CONCURRENTLY IF NOT EXISTS "deal_price_idx" ON "deal" ("price");

-- Stop if there are indexes that a failed build has left invalid.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT indexrelid::regclass::text FROM pg_index WHERE NOT indisvalid AND indexrelid IN ('"deal_price_idx"'::regclass)
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: build indexes: indexes that a failed build has left invalid: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Run REINDEX INDEX CONCURRENTLY on each, and apply again.');
  END IF;
END $guard$;
