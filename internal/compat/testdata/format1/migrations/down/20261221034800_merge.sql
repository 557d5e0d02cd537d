-- Written by Lockstep from plans/20261221034800_merge.plan.
-- It undoes 20261221034800_merge.sql.

-- Where data goes:
--   party.name -> buyer.name
--   deal_labels -> deal_tags
--   party.name -> seller.name
-- It stops, and changes nothing, on:
--   undo merge Buyer, Seller -> Party: references in Deal.Buyer to rows that will not be a Buyer
--   undo merge Buyer, Seller -> Party: references in Deal.Seller to rows that will not be a Seller
--   undo merge Buyer, Seller -> Party: rows that leave party with values in columns that the model does not know
--   undo merge Buyer, Seller -> Party: foreign keys that Lockstep did not make and that would act on the rows that leave party
--   undo alter Deal.Seller: rows with no value for the required Deal.Seller
--   undo archive Deal.Memo: rows with no value for the required Deal.Memo
--   undo alter Deal.ID: rows that break the rule that each Deal has a key of its own
--   undo alter Deal.Buyer: rows of deal that refer to no row of buyer
--   undo alter Deal.Seller: rows of deal that refer to no row of seller
--   undo alter Deal.Vehicle: rows of deal that refer to no row of vehicle
--   undo rename Deal.Tags -> Deal.Labels: rows of deal_tags that refer to no row of deal
--   undo merge Buyer, Seller -> Party: rows with no value for the required Seller.ID
--   undo merge Buyer, Seller -> Party: rows that break the rule that each Seller has a key of its own
-- Locks, against reads and writes until it commits: vehicle, deal, deal_labels, party.
-- Rewrites every row of: deal.
-- Data at risk: none.

DO $lock$ BEGIN LOCK TABLE "vehicle", "deal", "deal_labels", "party" IN ACCESS EXCLUSIVE MODE; END $lock$;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Compiling a query that runs once costs more than it saves.
SET LOCAL jit = off;

-- Stop if there are references in Deal.Buyer to rows that will not be a Buyer.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT concat("deal"."id", ' -> ', "deal"."buyer_id"::text)
    FROM "deal"
    LEFT JOIN "lockstep_20261221034800_seller_keys" AS "listed" ON "listed"."new_key" = "deal"."buyer_id"
    WHERE "listed"."new_key" IS NOT NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo merge Buyer, Seller -> Party: references in Deal.Buyer to rows that will not be a Buyer: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Point them elsewhere or clear them first, or add lossy.');
  END IF;
END $guard$;

-- Stop if there are references in Deal.Seller to rows that will not be a Seller.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT concat("deal"."id", ' -> ', "deal"."seller_id"::text)
    FROM "deal"
    LEFT JOIN "lockstep_20261221034800_seller_keys" AS "listed" ON "listed"."new_key" = "deal"."seller_id"
    WHERE "listed"."new_key" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo merge Buyer, Seller -> Party: references in Deal.Seller to rows that will not be a Seller: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Point them elsewhere or clear them first, or add lossy.');
  END IF;
END $guard$;

-- The key that each Party has as a Seller.
CREATE TEMPORARY TABLE "lockstep_party_keys" AS
SELECT "party"."id" AS "old_key", coalesce("listed"."old_key", "party"."id") AS "new_key"
FROM "party"
LEFT JOIN "lockstep_20261221034800_seller_keys" AS "listed" ON "listed"."new_key" = "party"."id"
WHERE "listed"."new_key" IS NOT NULL;

ANALYZE "lockstep_party_keys";

-- Stop if there are rows that leave party with values in columns that the model does not know.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT concat("party"."id", ' in ', (SELECT string_agg(name, ' and ') FROM jsonb_object_keys(jsonb_strip_nulls(to_jsonb("party".*) - ARRAY['id', 'name'])) AS name))
    FROM "party"
    LEFT JOIN "lockstep_20261221034800_seller_keys" AS "listed" ON "listed"."new_key" = "party"."id"
    WHERE EXISTS (SELECT FROM pg_attribute WHERE attrelid = '"party"'::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = '' AND attname <> ALL (ARRAY['id', 'name']))
      AND "listed"."new_key" IS NOT NULL AND jsonb_strip_nulls(to_jsonb("party".*) - ARRAY['id', 'name']) <> '{}'
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo merge Buyer, Seller -> Party: rows that leave party with values in columns that the model does not know: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Add those columns to the model, or clear them first.');
  END IF;
END $guard$;

-- Stop if there are foreign keys that Lockstep did not make and that would act on the rows that leave party.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT pg_describe_object(tableoid, oid, 0) FROM pg_constraint
    WHERE confrelid = '"party"'::regclass AND confdeltype IN ('c', 'n', 'd') AND conname <> ALL (ARRAY['deal_buyer_id_fkey', 'deal_seller_id_fkey', 'party_pkey']::text[])
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo merge Buyer, Seller -> Party: foreign keys that Lockstep did not make and that would act on the rows that leave party: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again afterwards.');
  END IF;
END $guard$;

SELECT set_config('lockstep.sequence_1', coalesce(pg_sequence_last_value('"deal_id_seq"'::regclass), 0)::text, true);
SELECT set_config('lockstep.sequence_2', coalesce(pg_sequence_last_value('"party_id_seq"'::regclass), 0)::text, true);
ALTER TABLE "deal" DROP CONSTRAINT "deal_buyer_id_fkey";
ALTER TABLE "deal" DROP CONSTRAINT "deal_seller_id_fkey";
ALTER TABLE "deal" DROP CONSTRAINT "deal_vehicle_id_fkey";
ALTER TABLE "deal_labels" DROP CONSTRAINT "deal_labels_deal_id_fkey";
ALTER TABLE "deal" DROP CONSTRAINT "deal_pkey";
ALTER TABLE "deal" ALTER COLUMN "seller_id" DROP NOT NULL;

CREATE TABLE "seller" (
  "id" bigint NULL,
  "name" text NOT NULL
);

-- Triggers must not take moved data for new, nor stamp the rows as changed.
DO $triggers$
BEGIN
  PERFORM set_config('lockstep.triggers', coalesce(string_agg(format('ALTER TABLE %s ENABLE%s TRIGGER %I;', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN ' ALWAYS' END, tgname), ''), ''), true)
  FROM pg_trigger WHERE tgrelid IN ('"party"'::regclass, '"deal"'::regclass) AND NOT tgisinternal AND tgenabled IN ('O', 'A');
  EXECUTE regexp_replace(current_setting('lockstep.triggers'), ' ENABLE( ALWAYS)? TRIGGER ', ' DISABLE TRIGGER ', 'g');
END $triggers$;

INSERT INTO "seller" ("id", "name")
SELECT "keys"."new_key", "party"."name"
FROM "party"
LEFT JOIN "lockstep_20261221034800_seller_keys" AS "listed" ON "listed"."new_key" = "party"."id"
LEFT JOIN "lockstep_party_keys" AS "keys" ON "keys"."old_key" = "party"."id"
WHERE "listed"."new_key" IS NOT NULL;

UPDATE "deal"
SET "seller_id" = lockstep_new."value_1"
FROM (
  SELECT "deal"."id" AS "key", "keys"."new_key" AS "value_1"
  FROM "deal"
  LEFT JOIN "lockstep_party_keys" AS "keys" ON "keys"."old_key" = "deal"."seller_id"
  WHERE "keys"."new_key" IS DISTINCT FROM "deal"."seller_id"
) AS lockstep_new
WHERE "deal"."id" = lockstep_new."key";

DELETE FROM "party"
WHERE "party"."id" IN (
  SELECT "party"."id"
  FROM "party"
  LEFT JOIN "lockstep_20261221034800_seller_keys" AS "listed" ON "listed"."new_key" = "party"."id"
  WHERE "listed"."new_key" IS NOT NULL
);

SET CONSTRAINTS ALL IMMEDIATE;
DO $triggers$ BEGIN EXECUTE current_setting('lockstep.triggers'); END $triggers$;

-- atlas:nolint destructive
ALTER TABLE "party" RENAME TO "buyer";
-- atlas:nolint destructive
ALTER SEQUENCE "party_id_seq" RENAME TO "buyer_id_seq";
-- atlas:nolint destructive
ALTER TABLE "buyer" RENAME CONSTRAINT "party_pkey" TO "buyer_pkey";
-- atlas:nolint destructive
ALTER TABLE "deal_labels" RENAME TO "deal_tags";
-- atlas:nolint destructive
ALTER TABLE "deal_tags" RENAME CONSTRAINT "deal_labels_pkey" TO "deal_tags_pkey";
ALTER TABLE "deal" ADD COLUMN "memo" text NULL DEFAULT '';

-- Triggers must not take moved data for new, nor stamp the rows as changed.
DO $triggers$
BEGIN
  PERFORM set_config('lockstep.triggers', coalesce(string_agg(format('ALTER TABLE %s ENABLE%s TRIGGER %I;', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN ' ALWAYS' END, tgname), ''), ''), true)
  FROM pg_trigger WHERE tgrelid IN ('"deal"'::regclass) AND NOT tgisinternal AND tgenabled IN ('O', 'A');
  EXECUTE regexp_replace(current_setting('lockstep.triggers'), ' ENABLE( ALWAYS)? TRIGGER ', ' DISABLE TRIGGER ', 'g');
END $triggers$;

UPDATE "deal"
SET "memo" = archived."memo"
FROM "lockstep_20261221034800_archive_deal_memo" AS archived
WHERE "deal"."id" = archived."id";

SET CONSTRAINTS ALL IMMEDIATE;
DO $triggers$ BEGIN EXECUTE current_setting('lockstep.triggers'); END $triggers$;

-- Stop if there are rows with no value for the required Deal.Seller.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "deal"."id"
    FROM "deal"
    WHERE "seller_id" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo alter Deal.Seller: rows with no value for the required Deal.Seller: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Give them a value first, or add a fill or a link that does.');
  END IF;
END $guard$;

-- Stop if there are rows with no value for the required Deal.Memo.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "deal"."id"
    FROM "deal"
    WHERE "memo" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo archive Deal.Memo: rows with no value for the required Deal.Memo: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Give them a value first, or add a fill or a link that does.');
  END IF;
END $guard$;

-- Stop if there are rows that break the rule that each Deal has a key of its own.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "deal"."id"
    FROM "deal"
    WHERE "id" IS NOT NULL AND "id" IN (
      SELECT "id" FROM "deal"
      WHERE "id" IS NOT NULL
      GROUP BY 1 HAVING count(*) > 1
    )
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo alter Deal.ID: rows that break the rule that each Deal has a key of its own: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Make those rows differ, or remove the duplicates.');
  END IF;
END $guard$;

-- Stop if there are rows of deal that refer to no row of buyer.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "deal"."id"
    FROM "deal"
    WHERE "deal"."buyer_id" IS NOT NULL AND NOT EXISTS (SELECT FROM "buyer" AS referenced WHERE referenced."id" = "deal"."buyer_id")
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo alter Deal.Buyer: rows of deal that refer to no row of buyer: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Clear those references, or add what they refer to.');
  END IF;
END $guard$;

-- Stop if there are rows of deal that refer to no row of seller.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "deal"."id"
    FROM "deal"
    WHERE "deal"."seller_id" IS NOT NULL AND NOT EXISTS (SELECT FROM "seller" AS referenced WHERE referenced."id" = "deal"."seller_id")
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo alter Deal.Seller: rows of deal that refer to no row of seller: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Clear those references, or add what they refer to.');
  END IF;
END $guard$;

-- Stop if there are rows of deal that refer to no row of vehicle.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "deal"."id"
    FROM "deal"
    WHERE "deal"."vehicle_id" IS NOT NULL AND NOT EXISTS (SELECT FROM "vehicle" AS referenced WHERE referenced."id" = "deal"."vehicle_id")
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo alter Deal.Vehicle: rows of deal that refer to no row of vehicle: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Clear those references, or add what they refer to.');
  END IF;
END $guard$;

-- Stop if there are rows of deal_tags that refer to no row of deal.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT ("deal_tags"."deal_id", "deal_tags"."position")
    FROM "deal_tags"
    WHERE "deal_tags"."deal_id" IS NOT NULL AND NOT EXISTS (SELECT FROM "deal" AS referenced WHERE referenced."id" = "deal_tags"."deal_id")
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo rename Deal.Tags -> Deal.Labels: rows of deal_tags that refer to no row of deal: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Clear those references, or add what they refer to.');
  END IF;
END $guard$;

-- Stop if there are rows with no value for the required Seller.ID.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "seller"."id"
    FROM "seller"
    WHERE "id" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo merge Buyer, Seller -> Party: rows with no value for the required Seller.ID: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Give them a value first, or add a fill or a link that does.');
  END IF;
END $guard$;

-- Stop if there are rows that break the rule that each Seller has a key of its own.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "seller"."id"
    FROM "seller"
    WHERE "id" IS NOT NULL AND "id" IN (
      SELECT "id" FROM "seller"
      WHERE "id" IS NOT NULL
      GROUP BY 1 HAVING count(*) > 1
    )
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo merge Buyer, Seller -> Party: rows that break the rule that each Seller has a key of its own: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Make those rows differ, or remove the duplicates.');
  END IF;
END $guard$;

ALTER TABLE "deal" ALTER COLUMN "seller_id" SET NOT NULL, ALTER COLUMN "memo" SET NOT NULL, ALTER COLUMN "memo" DROP DEFAULT;
ALTER TABLE "seller" ALTER COLUMN "id" SET NOT NULL;
ALTER TABLE "seller" ALTER COLUMN "id" ADD GENERATED BY DEFAULT AS IDENTITY (SEQUENCE NAME "seller_id_seq");
ALTER TABLE "deal" ADD CONSTRAINT "deal_pkey" PRIMARY KEY ("id");
ALTER TABLE "seller" ADD CONSTRAINT "seller_pkey" PRIMARY KEY ("id");
ALTER TABLE "deal" ADD CONSTRAINT "deal_buyer_id_fkey" FOREIGN KEY ("buyer_id") REFERENCES "buyer" ("id");
ALTER TABLE "deal" ADD CONSTRAINT "deal_seller_id_fkey" FOREIGN KEY ("seller_id") REFERENCES "seller" ("id");
ALTER TABLE "deal" ADD CONSTRAINT "deal_vehicle_id_fkey" FOREIGN KEY ("vehicle_id") REFERENCES "vehicle" ("id");
ALTER TABLE "deal_tags" ADD CONSTRAINT "deal_tags_deal_id_fkey" FOREIGN KEY ("deal_id") REFERENCES "deal" ("id") ON DELETE CASCADE;

SELECT setval('"deal_id_seq"'::regclass, highest)
FROM greatest((SELECT max("id") FROM "deal"),
  nullif(current_setting('lockstep.sequence_1'), '')::bigint,
  pg_sequence_last_value('"deal_id_seq"'::regclass)) AS highest
WHERE highest > 0;

SELECT setval('"seller_id_seq"'::regclass, highest)
FROM greatest((SELECT max("id") FROM "seller"),
  nullif(current_setting('lockstep.sequence_2'), '')::bigint,
  pg_sequence_last_value('"seller_id_seq"'::regclass)) AS highest
WHERE highest > 0;

-- atlas:nolint destructive
DROP TABLE "lockstep_20261221034800_seller_keys", "lockstep_party_keys", "lockstep_20261221034800_archive_deal_memo";
