-- Written by Lockstep from plans/20261220080144_remap_payment.plan.
-- It undoes 20261220080144_remap_payment.sql.

-- Where data goes:
--   card.last_digits -> payment.last_digits
--   transfer.iban -> payment.iban
-- It stops, and changes nothing, on:
--   undo remap Payment: objects that Lockstep did not make and that depend on the table card
--   undo remap Payment: rows that leave card with values in columns that the model does not know
--   undo remap Payment: objects that Lockstep did not make and that depend on the table transfer
--   undo remap Payment: rows that leave transfer with values in columns that the model does not know
--   undo remap Payment: rows with no value for the required payment.payment_type
-- Locks, against reads and writes until it commits: payment, card, transfer.
-- Rewrites every row of: payment.
-- Data at risk: none.

DO $lock$ BEGIN LOCK TABLE "payment", "card", "transfer" IN ACCESS EXCLUSIVE MODE; END $lock$;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Stop if there are objects that Lockstep did not make and that depend on the table card.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"card"'::regclass
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['card_pkey', 'card_payment_fkey', 'payment_type_complete', 'payment_type_disjoint', 'card_all']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo remap Payment: objects that Lockstep did not make and that depend on the table card: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- Stop if there are rows that leave card with values in columns that the model does not know.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT concat("card"."id", ' in ', (SELECT string_agg(name, ' and ') FROM jsonb_object_keys(jsonb_strip_nulls(to_jsonb("card".*) - ARRAY['id', 'last_digits'])) AS name))
    FROM "card"
    WHERE EXISTS (SELECT FROM pg_attribute WHERE attrelid = '"card"'::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = '' AND attname <> ALL (ARRAY['id', 'last_digits']))
      AND jsonb_strip_nulls(to_jsonb("card".*) - ARRAY['id', 'last_digits']) <> '{}'
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo remap Payment: rows that leave card with values in columns that the model does not know: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Add those columns to the model, or clear them first.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on the table transfer.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"transfer"'::regclass
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['transfer_pkey', 'transfer_payment_fkey', 'payment_type_complete', 'payment_type_disjoint', 'transfer_all']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo remap Payment: objects that Lockstep did not make and that depend on the table transfer: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- Stop if there are rows that leave transfer with values in columns that the model does not know.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT concat("transfer"."id", ' in ', (SELECT string_agg(name, ' and ') FROM jsonb_object_keys(jsonb_strip_nulls(to_jsonb("transfer".*) - ARRAY['id', 'iban'])) AS name))
    FROM "transfer"
    WHERE EXISTS (SELECT FROM pg_attribute WHERE attrelid = '"transfer"'::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = '' AND attname <> ALL (ARRAY['id', 'iban']))
      AND jsonb_strip_nulls(to_jsonb("transfer".*) - ARRAY['id', 'iban']) <> '{}'
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo remap Payment: rows that leave transfer with values in columns that the model does not know: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Add those columns to the model, or clear them first.');
  END IF;
END $guard$;

-- atlas:nolint destructive
DROP VIEW "transfer_all";
-- atlas:nolint destructive
DROP VIEW "card_all";
DROP TRIGGER "payment_type_complete" ON "payment";
DROP TRIGGER "payment_type_complete" ON "card";
DROP TRIGGER "payment_type_complete" ON "transfer";
DROP FUNCTION "payment_type_complete"();
DROP TRIGGER "payment_type_disjoint" ON "card";
DROP TRIGGER "payment_type_disjoint" ON "transfer";
DROP FUNCTION "payment_type_disjoint"();

ALTER TABLE "payment" ADD COLUMN "payment_type" text NULL, ADD COLUMN "last_digits" text NULL, ADD COLUMN "iban" text NULL;

-- Triggers must not take moved data for new, nor stamp the rows as changed.
DO $triggers$
BEGIN
  PERFORM set_config('lockstep.triggers', coalesce(string_agg(format('ALTER TABLE %s ENABLE%s TRIGGER %I;', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN ' ALWAYS' END, tgname), ''), ''), true)
  FROM pg_trigger WHERE tgrelid IN ('"payment"'::regclass) AND NOT tgisinternal AND tgenabled IN ('O', 'A');
  EXECUTE regexp_replace(current_setting('lockstep.triggers'), ' ENABLE( ALWAYS)? TRIGGER ', ' DISABLE TRIGGER ', 'g');
END $triggers$;

UPDATE "payment"
SET "payment_type" = lockstep_new."value_1",
  "last_digits" = lockstep_new."value_2",
  "iban" = lockstep_new."value_3"
FROM (
  SELECT "payment"."id" AS "key",
    CASE WHEN "card"."id" IS NOT NULL THEN 'card' WHEN "transfer"."id" IS NOT NULL THEN 'transfer' END AS "value_1",
    "card"."last_digits" AS "value_2",
    "transfer"."iban" AS "value_3"
  FROM "payment"
  LEFT JOIN "card" ON "card"."id" = "payment"."id"
  LEFT JOIN "transfer" ON "transfer"."id" = "payment"."id"
) AS lockstep_new
WHERE "payment"."id" = lockstep_new."key";

SET CONSTRAINTS ALL IMMEDIATE;
DO $triggers$ BEGIN EXECUTE current_setting('lockstep.triggers'); END $triggers$;

-- atlas:nolint destructive
DROP TABLE "card", "transfer";

-- Stop if there are rows with no value for the required payment.payment_type.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "payment"."id"
    FROM "payment"
    WHERE "payment_type" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo remap Payment: rows with no value for the required payment.payment_type: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Give them a value first, or add a fill or a link that does.');
  END IF;
END $guard$;

ALTER TABLE "payment" ALTER COLUMN "payment_type" SET NOT NULL;
ALTER TABLE "payment" ADD CONSTRAINT "payment_payment_type_check" CHECK ("payment_type" IN ('card', 'transfer'));
ALTER TABLE "payment" ADD CONSTRAINT "payment_card_last_digits_required" CHECK (CASE WHEN "payment_type" = 'card' THEN "last_digits" IS NOT NULL ELSE true END);
ALTER TABLE "payment" ADD CONSTRAINT "payment_last_digits_allowed" CHECK (CASE WHEN "payment_type" = 'card' THEN true ELSE "last_digits" IS NULL END);
ALTER TABLE "payment" ADD CONSTRAINT "payment_transfer_iban_required" CHECK (CASE WHEN "payment_type" = 'transfer' THEN "iban" IS NOT NULL ELSE true END);
ALTER TABLE "payment" ADD CONSTRAINT "payment_iban_allowed" CHECK (CASE WHEN "payment_type" = 'transfer' THEN true ELSE "iban" IS NULL END);

CREATE VIEW "card_all" AS
SELECT t1."id", t1."reference", t1."cents", t1."last_digits"
FROM "payment" t1 WHERE t1."payment_type" = 'card';

CREATE VIEW "transfer_all" AS
SELECT t1."id", t1."reference", t1."cents", t1."iban"
FROM "payment" t1 WHERE t1."payment_type" = 'transfer';
