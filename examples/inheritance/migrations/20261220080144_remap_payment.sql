-- Written by Lockstep from plans/20261220080144_remap_payment.plan.

-- What happens, and why Lockstep believes it:
--   remap Payment
--     follows from the structs' embedding
-- Where data goes:
--   payment.last_digits -> card.last_digits
--   payment.iban -> transfer.iban
-- It stops, and changes nothing, on:
--   remap Payment: objects that Lockstep did not make and that depend on payment.(payment_type, last_digits, iban)
--   remap Payment: rows with no value for the required Card.LastDigits
--   remap Payment: rows with no value for the required Transfer.IBAN
--   remap Payment: rows that break the rule that each Payment is one of Card, Transfer
--   remap Payment: rows that break the rule that no Payment is more than one of Card, Transfer
-- Locks, against reads and writes until it commits: payment.
-- Data at risk: none.
-- Way down: down/20261220080144_remap_payment.sql.

DO $lock$ BEGIN LOCK TABLE "payment" IN ACCESS EXCLUSIVE MODE; END $lock$;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Stop if there are objects that Lockstep did not make and that depend on payment.(payment_type, last_digits, iban).
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"payment"'::regclass
      AND d.refobjsubid IN (SELECT attnum FROM pg_attribute WHERE attrelid = d.refobjid AND attname IN ('payment_type', 'last_digits', 'iban'))
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['payment_pkey', 'payment_reference_key', 'payment_payment_type_check', 'payment_card_last_digits_required', 'payment_last_digits_allowed', 'payment_transfer_iban_required', 'payment_iban_allowed', 'refund_payment_id_fkey', 'payment_all', 'card_all', 'transfer_all']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: remap Payment: objects that Lockstep did not make and that depend on payment.(payment_type, last_digits, iban): ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- atlas:nolint destructive
DROP VIEW "transfer_all";
-- atlas:nolint destructive
DROP VIEW "card_all";
ALTER TABLE "payment" DROP CONSTRAINT "payment_payment_type_check";
ALTER TABLE "payment" DROP CONSTRAINT "payment_card_last_digits_required";
ALTER TABLE "payment" DROP CONSTRAINT "payment_last_digits_allowed";
ALTER TABLE "payment" DROP CONSTRAINT "payment_transfer_iban_required";
ALTER TABLE "payment" DROP CONSTRAINT "payment_iban_allowed";

CREATE TABLE "card" (
  "id" bigint NOT NULL,
  "last_digits" text NULL
);

CREATE TABLE "transfer" (
  "id" bigint NOT NULL,
  "iban" text NULL
);

INSERT INTO "card" ("id", "last_digits")
SELECT "payment"."id", "payment"."last_digits"
FROM "payment"
WHERE "payment"."payment_type" = 'card';

INSERT INTO "transfer" ("id", "iban")
SELECT "payment"."id", "payment"."iban"
FROM "payment"
WHERE "payment"."payment_type" = 'transfer';

-- atlas:nolint destructive
ALTER TABLE "payment" DROP COLUMN "payment_type", DROP COLUMN "last_digits", DROP COLUMN "iban";

-- Stop if there are rows with no value for the required Card.LastDigits.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "card"."id"
    FROM "card"
    WHERE "last_digits" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: remap Payment: rows with no value for the required Card.LastDigits: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Give them a value first, or add a fill or a link that does.');
  END IF;
END $guard$;

-- Stop if there are rows with no value for the required Transfer.IBAN.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "transfer"."id"
    FROM "transfer"
    WHERE "iban" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: remap Payment: rows with no value for the required Transfer.IBAN: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Give them a value first, or add a fill or a link that does.');
  END IF;
END $guard$;

-- Stop if there are rows that break the rule that each Payment is one of Card, Transfer.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT s."id" FROM "payment" s WHERE NOT EXISTS (SELECT FROM "card" o WHERE o."id" = s."id") AND NOT EXISTS (SELECT FROM "transfer" o WHERE o."id" = s."id")
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: remap Payment: rows that break the rule that each Payment is one of Card, Transfer: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Correct those rows first.');
  END IF;
END $guard$;

-- Stop if there are rows that break the rule that no Payment is more than one of Card, Transfer.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT key FROM (SELECT key, min(part) OVER same < max(part) OVER same AS repeated FROM (SELECT 1 AS part, s."id" AS key, "id" AS "f1" FROM "card" s UNION ALL SELECT 2 AS part, s."id" AS key, "id" AS "f1" FROM "transfer" s) tuples WHERE num_nulls("f1") = 0 WINDOW same AS (PARTITION BY "f1")) compared WHERE repeated
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: remap Payment: rows that break the rule that no Payment is more than one of Card, Transfer: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Correct those rows first.');
  END IF;
END $guard$;

ALTER TABLE "card" ALTER COLUMN "last_digits" SET NOT NULL;
ALTER TABLE "transfer" ALTER COLUMN "iban" SET NOT NULL;
ALTER TABLE "card" ADD CONSTRAINT "card_pkey" PRIMARY KEY ("id");
ALTER TABLE "transfer" ADD CONSTRAINT "transfer_pkey" PRIMARY KEY ("id");
ALTER TABLE "card" ADD CONSTRAINT "card_payment_fkey" FOREIGN KEY ("id") REFERENCES "payment" ("id") ON DELETE CASCADE;
ALTER TABLE "transfer" ADD CONSTRAINT "transfer_payment_fkey" FOREIGN KEY ("id") REFERENCES "payment" ("id") ON DELETE CASCADE;

CREATE OR REPLACE FUNCTION "payment_type_complete"() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $rule$
#variable_conflict use_column
DECLARE
  touched record;
  locked text;
BEGIN
  CASE TG_ARGV[0]
    WHEN '1' THEN touched := ROW(NEW."id");
    WHEN '2' THEN touched := ROW(OLD."id");
    WHEN '3' THEN touched := ROW(OLD."id");
  END CASE;
  IF length(current_setting('lockstep.checks', true)) > 100 THEN
    locked := pg_advisory_xact_lock(1819239275, 1937007984);
  ELSE
    locked := pg_advisory_xact_lock_shared(1819239275, 1937007984);
    locked := pg_advisory_xact_lock(hash_record_extended(ROW(touched."f1"), 407001052));
  END IF;
  IF EXISTS (
    SELECT FROM "payment" s WHERE s."id" = touched."f1" AND NOT EXISTS (SELECT FROM "card" o WHERE o."id" = s."id") AND NOT EXISTS (SELECT FROM "transfer" o WHERE o."id" = s."id")
  ) THEN
    RAISE check_violation USING CONSTRAINT = 'payment_type_complete', TABLE = TG_TABLE_NAME, SCHEMA = TG_TABLE_SCHEMA,
      MESSAGE = 'rule "payment_type_complete" (each Payment is one of Card, Transfer) is violated by ' || touched::text;
  END IF;
  RETURN NULL;
END
$rule$;

CREATE CONSTRAINT TRIGGER "payment_type_complete" AFTER INSERT OR UPDATE OF "id" ON "payment"
  DEFERRABLE INITIALLY DEFERRED FOR EACH ROW
  WHEN (set_config('lockstep.checks', left(concat(current_setting('lockstep.checks', true), '.'), 101), true) <> '')
  EXECUTE FUNCTION "payment_type_complete"('1');

CREATE CONSTRAINT TRIGGER "payment_type_complete" AFTER DELETE OR UPDATE OF "id" ON "card"
  DEFERRABLE INITIALLY DEFERRED FOR EACH ROW
  WHEN (set_config('lockstep.checks', left(concat(current_setting('lockstep.checks', true), '.'), 101), true) <> '')
  EXECUTE FUNCTION "payment_type_complete"('2');

CREATE CONSTRAINT TRIGGER "payment_type_complete" AFTER DELETE OR UPDATE OF "id" ON "transfer"
  DEFERRABLE INITIALLY DEFERRED FOR EACH ROW
  WHEN (set_config('lockstep.checks', left(concat(current_setting('lockstep.checks', true), '.'), 101), true) <> '')
  EXECUTE FUNCTION "payment_type_complete"('3');

CREATE OR REPLACE FUNCTION "payment_type_disjoint"() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $rule$
#variable_conflict use_column
DECLARE
  touched record;
  locked text;
BEGIN
  touched := ROW(NEW."id");
  IF length(current_setting('lockstep.checks', true)) > 100 THEN
    locked := pg_advisory_xact_lock(1819239275, 1937007984);
  ELSE
    locked := pg_advisory_xact_lock_shared(1819239275, 1937007984);
    locked := pg_advisory_xact_lock(hash_record_extended(ROW(touched."f1"), 103470211));
  END IF;
  IF EXISTS (
    SELECT FROM (
      SELECT 1 AS part FROM "card" WHERE "id" = touched."f1"
      UNION ALL SELECT 2 AS part FROM "transfer" WHERE "id" = touched."f1"
    ) found HAVING min(part) < max(part)
  ) THEN
    RAISE check_violation USING CONSTRAINT = 'payment_type_disjoint', TABLE = TG_TABLE_NAME, SCHEMA = TG_TABLE_SCHEMA,
      MESSAGE = 'rule "payment_type_disjoint" (no Payment is more than one of Card, Transfer) is violated by ' || touched::text;
  END IF;
  RETURN NULL;
END
$rule$;

CREATE CONSTRAINT TRIGGER "payment_type_disjoint" AFTER INSERT OR UPDATE OF "id" ON "card"
  DEFERRABLE INITIALLY DEFERRED FOR EACH ROW
  WHEN (set_config('lockstep.checks', left(concat(current_setting('lockstep.checks', true), '.'), 101), true) <> '')
  EXECUTE FUNCTION "payment_type_disjoint"('1');

CREATE CONSTRAINT TRIGGER "payment_type_disjoint" AFTER INSERT OR UPDATE OF "id" ON "transfer"
  DEFERRABLE INITIALLY DEFERRED FOR EACH ROW
  WHEN (set_config('lockstep.checks', left(concat(current_setting('lockstep.checks', true), '.'), 101), true) <> '')
  EXECUTE FUNCTION "payment_type_disjoint"('2');

CREATE VIEW "card_all" AS
SELECT t1."id", t2."reference", t2."cents", t1."last_digits"
FROM "card" t1 JOIN "payment" t2 USING ("id");

CREATE VIEW "transfer_all" AS
SELECT t1."id", t2."reference", t2."cents", t1."iban"
FROM "transfer" t1 JOIN "payment" t2 USING ("id");
