-- Written by Lockstep from plans/20261221034805_batched.plan.
-- It undoes 20261221034806_batched_contract.sql.

-- Where data goes:
--   paper.terms -> deal.terms
-- It stops, and changes nothing, on:
--   undo extract Deal.Terms -> Paper: rows of Paper that no Deal is related to
--   undo extract Deal.Terms -> Paper: objects that Lockstep did not make and that depend on deal.paper_id
--   undo extract Deal.Terms -> Paper: objects that Lockstep did not make and that depend on the table paper
--   undo extract Deal.Terms -> Paper: rows that leave paper with values in columns that the model does not know
-- Locks, against reads and writes until it commits: deal, paper.
-- Rewrites every row of: deal.
-- Data at risk: none.

DO $lock$ BEGIN LOCK TABLE "deal", "paper" IN ACCESS EXCLUSIVE MODE; END $lock$;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Compiling a query that runs once costs more than it saves.
SET LOCAL jit = off;

-- Stop if there are rows of Paper that no Deal is related to.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "paper"."id"
    FROM "paper"
    LEFT JOIN (
      SELECT "deal"."paper_id" AS "key"
      FROM "deal"
      GROUP BY 1
    ) AS "deal" ON "deal"."key" = "paper"."id"
    WHERE "deal"."key" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo extract Deal.Terms -> Paper: rows of Paper that no Deal is related to: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Delete them or relate them first, or add lossy.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on deal.paper_id.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"deal"'::regclass
      AND d.refobjsubid IN (SELECT attnum FROM pg_attribute WHERE attrelid = d.refobjid AND attname IN ('paper_id'))
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['deal_pkey', 'deal_buyer_id_idx', 'deal_seller_id_idx', 'deal_vehicle_id_idx', 'deal_paper_id_idx', 'deal_buyer_id_fkey', 'deal_seller_id_fkey', 'deal_vehicle_id_fkey', 'deal_paper_id_fkey', 'deal_labels_deal_id_fkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo extract Deal.Terms -> Paper: objects that Lockstep did not make and that depend on deal.paper_id: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on the table paper.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"paper"'::regclass
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['deal_paper_id_fkey', 'paper_pkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo extract Deal.Terms -> Paper: objects that Lockstep did not make and that depend on the table paper: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- Stop if there are rows that leave paper with values in columns that the model does not know.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT concat("paper"."id", ' in ', (SELECT string_agg(name, ' and ') FROM jsonb_object_keys(jsonb_strip_nulls(to_jsonb("paper".*) - ARRAY['id', 'terms'])) AS name))
    FROM "paper"
    WHERE EXISTS (SELECT FROM pg_attribute WHERE attrelid = '"paper"'::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = '' AND attname <> ALL (ARRAY['id', 'terms']))
      AND jsonb_strip_nulls(to_jsonb("paper".*) - ARRAY['id', 'terms']) <> '{}'
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo extract Deal.Terms -> Paper: rows that leave paper with values in columns that the model does not know: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Add those columns to the model, or clear them first.');
  END IF;
END $guard$;

ALTER TABLE "deal" DROP CONSTRAINT "deal_paper_id_fkey";
DROP INDEX "deal_buyer_id_idx";
DROP INDEX "deal_seller_id_idx";
DROP INDEX "deal_vehicle_id_idx";
DROP INDEX "deal_paper_id_idx";

ALTER TABLE "deal" ADD COLUMN "terms" text NULL;

-- Triggers must not take moved data for new, nor stamp the rows as changed.
DO $triggers$
BEGIN
  PERFORM set_config('lockstep.triggers', coalesce(string_agg(format('ALTER TABLE %s ENABLE%s TRIGGER %I;', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN ' ALWAYS' END, tgname), ''), ''), true)
  FROM pg_trigger WHERE tgrelid IN ('"deal"'::regclass) AND NOT tgisinternal AND tgenabled IN ('O', 'A');
  EXECUTE regexp_replace(current_setting('lockstep.triggers'), ' ENABLE( ALWAYS)? TRIGGER ', ' DISABLE TRIGGER ', 'g');
END $triggers$;

UPDATE "deal"
SET "terms" = "paper"."terms"
FROM "paper"
WHERE "paper"."id" = "deal"."paper_id";

SET CONSTRAINTS ALL IMMEDIATE;
DO $triggers$ BEGIN EXECUTE current_setting('lockstep.triggers'); END $triggers$;

-- atlas:nolint destructive
DROP TABLE "paper";
-- atlas:nolint destructive
ALTER TABLE "deal" DROP COLUMN "paper_id";

ALTER TABLE "deal" ALTER COLUMN "terms" SET NOT NULL;
CREATE INDEX "deal_buyer_id_idx" ON "deal" ("buyer_id");
CREATE INDEX "deal_seller_id_idx" ON "deal" ("seller_id");
CREATE INDEX "deal_vehicle_id_idx" ON "deal" ("vehicle_id");

ALTER TABLE "deal" ADD COLUMN "paper_id" bigint NULL;

CREATE TABLE "paper" (
  "id" bigint NOT NULL,
  "terms" text NOT NULL
);

CREATE INDEX "lockstep_20261221034805_key_2" ON "paper" ("id");
