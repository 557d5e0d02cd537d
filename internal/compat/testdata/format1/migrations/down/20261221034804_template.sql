-- Written by Lockstep from plans/20261221034804_template.plan.
-- It undoes 20261221034804_template.sql.

-- Where data goes:
--   deal.signed_at -> deal.signed
-- It stops, and changes nothing, on:
--   undo convert Deal.Signed -> Deal.SignedAt using "CASE WHEN \"signed\" THEN '2020-02-02 00:00Z' END" back "\"signed_at\" IS NOT NULL": objects that Lockstep did not make and that depend on deal.signed_at
--   undo convert Deal.Signed -> Deal.SignedAt using "CASE WHEN \"signed\" THEN '2020-02-02 00:00Z' END" back "\"signed_at\" IS NOT NULL": rows with no value for the required Deal.Signed
-- Locks, against reads and writes until it commits: deal.
-- Rewrites every row of: deal.
-- Data at risk: none.

DO $lock$ BEGIN LOCK TABLE "deal" IN ACCESS EXCLUSIVE MODE; END $lock$;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Compiling a query that runs once costs more than it saves.
SET LOCAL jit = off;

-- Stop if there are objects that Lockstep did not make and that depend on deal.signed_at.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"deal"'::regclass
      AND d.refobjsubid IN (SELECT attnum FROM pg_attribute WHERE attrelid = d.refobjid AND attname IN ('signed_at'))
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['deal_pkey', 'deal_buyer_id_idx', 'deal_seller_id_idx', 'deal_vehicle_id_idx', 'deal_buyer_id_fkey', 'deal_seller_id_fkey', 'deal_vehicle_id_fkey', 'deal_labels_deal_id_fkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      E'lockstep: undo convert Deal.Signed -> Deal.SignedAt using "CASE WHEN \\"signed\\" THEN ''2020-02-02 00:00Z'' END" back "\\"signed_at\\" IS NOT NULL": objects that Lockstep did not make and that depend on deal.signed_at: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

DROP INDEX "deal_buyer_id_idx";
DROP INDEX "deal_seller_id_idx";
DROP INDEX "deal_vehicle_id_idx";

ALTER TABLE "deal" ADD COLUMN "signed" boolean NULL;

-- Triggers must not take moved data for new, nor stamp the rows as changed.
DO $triggers$
BEGIN
  PERFORM set_config('lockstep.triggers', coalesce(string_agg(format('ALTER TABLE %s ENABLE%s TRIGGER %I;', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN ' ALWAYS' END, tgname), ''), ''), true)
  FROM pg_trigger WHERE tgrelid IN ('"deal"'::regclass) AND NOT tgisinternal AND tgenabled IN ('O', 'A');
  EXECUTE regexp_replace(current_setting('lockstep.triggers'), ' ENABLE( ALWAYS)? TRIGGER ', ' DISABLE TRIGGER ', 'g');
END $triggers$;

UPDATE "deal"
SET "signed" = ("signed_at" IS NOT NULL)::boolean;

SET CONSTRAINTS ALL IMMEDIATE;
DO $triggers$ BEGIN EXECUTE current_setting('lockstep.triggers'); END $triggers$;

-- atlas:nolint destructive
ALTER TABLE "deal" DROP COLUMN "signed_at";

-- Stop if there are rows with no value for the required Deal.Signed.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "deal"."id"
    FROM "deal"
    WHERE "signed" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      E'lockstep: undo convert Deal.Signed -> Deal.SignedAt using "CASE WHEN \\"signed\\" THEN ''2020-02-02 00:00Z'' END" back "\\"signed_at\\" IS NOT NULL": rows with no value for the required Deal.Signed: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Give them a value first, or add a fill or a link that does.');
  END IF;
END $guard$;

ALTER TABLE "deal" ALTER COLUMN "signed" SET NOT NULL;
CREATE INDEX "deal_buyer_id_idx" ON "deal" ("buyer_id");
CREATE INDEX "deal_seller_id_idx" ON "deal" ("seller_id");
CREATE INDEX "deal_vehicle_id_idx" ON "deal" ("vehicle_id");
