-- Written by Lockstep from plans/20261221034800_merge.plan.

-- What happens, and why Lockstep believes it:
--   merge Buyer, Seller -> Party
--     given by the author
--   archive Deal.Memo
--     given by the author
--   rename Deal.Tags -> Deal.Labels
--     the hint was=Tags
-- Where data goes:
--   deal_tags -> deal_labels
--   buyer.name -> party.name
--   seller.name -> party.name
-- It stops, and changes nothing, on:
--   archive Deal.Memo: objects that Lockstep did not make and that depend on deal.memo
--   merge Buyer, Seller -> Party: objects that Lockstep did not make and that depend on the table seller
--   merge Buyer, Seller -> Party: rows that leave seller with values in columns that the model does not know
-- Locks, against reads and writes until it commits: buyer, deal, deal_tags, seller.
-- Rewrites every row of: deal.
-- Notes:
--   The table lockstep_20261221034800_seller_keys keeps old and new keys for the way down; drop it once you need neither.
--   archive Deal.Memo: the data is kept in lockstep_20261221034800_archive_deal_memo.
-- Data at risk: none.
-- Way down: down/20261221034800_merge.sql.

DO $lock$ BEGIN LOCK TABLE "buyer", "deal", "deal_tags", "seller" IN ACCESS EXCLUSIVE MODE; END $lock$;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Compiling a query that runs once costs more than it saves.
SET LOCAL jit = off;

-- The key that each Seller has as a Party.
CREATE TABLE "lockstep_20261221034800_seller_keys" AS
SELECT own."old_key",
  (CASE WHEN taken."new_key" IS NOT NULL
    THEN count(*) FILTER (WHERE taken."new_key" IS NOT NULL) OVER (ORDER BY own."old_key") + (SELECT coalesce(max("new_key"), 0) FROM (
      SELECT "buyer"."id" AS "new_key"
      FROM "buyer"
      UNION ALL
      SELECT "seller"."id" AS "new_key"
      FROM "seller"
    ) AS used)
    ELSE own."new_key" END)::bigint AS "new_key"
FROM (
  SELECT "seller"."id" AS "old_key", "seller"."id" AS "new_key"
  FROM "seller"
) AS own
LEFT JOIN (
  SELECT "buyer"."id" AS "new_key"
  FROM "buyer"
) AS taken ON taken."new_key" = own."new_key";

ANALYZE "lockstep_20261221034800_seller_keys";

-- Stop if there are objects that Lockstep did not make and that depend on deal.memo.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"deal"'::regclass
      AND d.refobjsubid IN (SELECT attnum FROM pg_attribute WHERE attrelid = d.refobjid AND attname IN ('memo'))
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['deal_pkey', 'deal_buyer_id_idx', 'deal_seller_id_idx', 'deal_vehicle_id_idx', 'deal_buyer_id_fkey', 'deal_seller_id_fkey', 'deal_vehicle_id_fkey', 'deal_tags_deal_id_fkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: archive Deal.Memo: objects that Lockstep did not make and that depend on deal.memo: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on the table seller.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"seller"'::regclass
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['deal_seller_id_fkey', 'seller_pkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: merge Buyer, Seller -> Party: objects that Lockstep did not make and that depend on the table seller: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- Stop if there are rows that leave seller with values in columns that the model does not know.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT concat("seller"."id", ' in ', (SELECT string_agg(name, ' and ') FROM jsonb_object_keys(jsonb_strip_nulls(to_jsonb("seller".*) - ARRAY['id', 'name'])) AS name))
    FROM "seller"
    WHERE EXISTS (SELECT FROM pg_attribute WHERE attrelid = '"seller"'::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = '' AND attname <> ALL (ARRAY['id', 'name']))
      AND jsonb_strip_nulls(to_jsonb("seller".*) - ARRAY['id', 'name']) <> '{}'
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: merge Buyer, Seller -> Party: rows that leave seller with values in columns that the model does not know: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Add those columns to the model, or clear them first.');
  END IF;
END $guard$;

SELECT set_config('lockstep.sequence_1', coalesce(pg_sequence_last_value('"buyer_id_seq"'::regclass), 0)::text, true);
SELECT set_config('lockstep.sequence_2', coalesce(pg_sequence_last_value('"seller_id_seq"'::regclass), 0)::text, true);
ALTER TABLE "deal" DROP CONSTRAINT "deal_seller_id_fkey";

-- archive Deal.Memo
CREATE TABLE "lockstep_20261221034800_archive_deal_memo" AS
SELECT "id", "memo"
FROM "deal";

-- Triggers must not take moved data for new, nor stamp the rows as changed.
DO $triggers$
BEGIN
  PERFORM set_config('lockstep.triggers', coalesce(string_agg(format('ALTER TABLE %s ENABLE%s TRIGGER %I;', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN ' ALWAYS' END, tgname), ''), ''), true)
  FROM pg_trigger WHERE tgrelid IN ('"deal"'::regclass, '"buyer"'::regclass) AND NOT tgisinternal AND tgenabled IN ('O', 'A');
  EXECUTE regexp_replace(current_setting('lockstep.triggers'), ' ENABLE( ALWAYS)? TRIGGER ', ' DISABLE TRIGGER ', 'g');
END $triggers$;

UPDATE "deal"
SET "seller_id" = "keys"."new_key"
FROM "lockstep_20261221034800_seller_keys" AS "keys"
WHERE "keys"."old_key" = "deal"."seller_id" AND "keys"."new_key" IS DISTINCT FROM "deal"."seller_id";

INSERT INTO "buyer" ("id", "name")
SELECT "keys"."new_key", "seller"."name"
FROM "seller"
JOIN "lockstep_20261221034800_seller_keys" AS "keys" ON "keys"."old_key" = "seller"."id";

SET CONSTRAINTS ALL IMMEDIATE;
DO $triggers$ BEGIN EXECUTE current_setting('lockstep.triggers'); END $triggers$;

-- atlas:nolint destructive
DROP TABLE "seller";
-- atlas:nolint destructive
ALTER TABLE "deal" DROP COLUMN "memo";

-- atlas:nolint destructive
ALTER TABLE "deal_tags" RENAME TO "deal_labels";
-- atlas:nolint destructive
ALTER TABLE "deal_labels" RENAME CONSTRAINT "deal_tags_pkey" TO "deal_labels_pkey";
-- atlas:nolint destructive
ALTER TABLE "buyer" RENAME TO "party";
-- atlas:nolint destructive
ALTER SEQUENCE "buyer_id_seq" RENAME TO "party_id_seq";
-- atlas:nolint destructive
ALTER TABLE "party" RENAME CONSTRAINT "buyer_pkey" TO "party_pkey";
-- atlas:nolint destructive
ALTER TABLE "deal_labels" RENAME CONSTRAINT "deal_tags_deal_id_fkey" TO "deal_labels_deal_id_fkey";

ALTER TABLE "deal" ADD CONSTRAINT "deal_seller_id_fkey" FOREIGN KEY ("seller_id") REFERENCES "party" ("id");

SELECT setval('"party_id_seq"'::regclass, highest)
FROM greatest((SELECT max("id") FROM "party"),
  nullif(current_setting('lockstep.sequence_1'), '')::bigint,
  nullif(current_setting('lockstep.sequence_2'), '')::bigint,
  pg_sequence_last_value('"party_id_seq"'::regclass)) AS highest
WHERE highest > 0;
