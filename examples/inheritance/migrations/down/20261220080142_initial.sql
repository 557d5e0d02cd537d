-- Written by Lockstep from plans/20261220080142_initial.plan.
-- It undoes 20261220080142_initial.sql.

-- It stops, and changes nothing, on:
--   undo add Payment: objects that Lockstep did not make and that depend on the table payment
--   undo add Payment: rows that leave payment with values in columns that the model does not know
--   undo add Refund: objects that Lockstep did not make and that depend on the table refund
-- Locks, against reads and writes until it commits: payment, refund.
-- lockstep:destroys undo add Card: loses the rows of Card.
-- lockstep:unless-empty SELECT "payment"."id" FROM "payment" WHERE "payment"."payment_type" = 'card'
-- lockstep:destroys undo add Refund: loses the rows of Refund.
-- lockstep:unless-empty SELECT "refund"."id" FROM "refund"
-- lockstep:destroys undo add Transfer: loses the rows of Transfer.
-- lockstep:unless-empty SELECT "payment"."id" FROM "payment" WHERE "payment"."payment_type" = 'transfer'

DO $lock$ BEGIN LOCK TABLE "payment", "refund" IN ACCESS EXCLUSIVE MODE; END $lock$;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Stop if there are objects that Lockstep did not make and that depend on the table payment.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"payment"'::regclass
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['payment_pkey', 'payment_reference_key', 'payment_payment_type_check', 'payment_card_last_digits_required', 'payment_last_digits_allowed', 'payment_transfer_iban_required', 'payment_iban_allowed', 'refund_payment_id_fkey', 'payment_all', 'card_all', 'transfer_all']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo add Payment: objects that Lockstep did not make and that depend on the table payment: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- Stop if there are rows that leave payment with values in columns that the model does not know.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT concat("payment"."id", ' in ', (SELECT string_agg(name, ' and ') FROM jsonb_object_keys(jsonb_strip_nulls(to_jsonb("payment".*) - ARRAY['id', 'payment_type', 'reference', 'cents', 'last_digits', 'iban'])) AS name))
    FROM "payment"
    WHERE EXISTS (SELECT FROM pg_attribute WHERE attrelid = '"payment"'::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = '' AND attname <> ALL (ARRAY['id', 'payment_type', 'reference', 'cents', 'last_digits', 'iban']))
      AND ("payment"."payment_type" = 'card') IS NOT TRUE AND ("payment"."payment_type" = 'transfer') IS NOT TRUE AND jsonb_strip_nulls(to_jsonb("payment".*) - ARRAY['id', 'payment_type', 'reference', 'cents', 'last_digits', 'iban']) <> '{}'
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo add Payment: rows that leave payment with values in columns that the model does not know: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Add those columns to the model, or clear them first.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on the table refund.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"refund"'::regclass
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['refund_pkey', 'refund_payment_id_idx', 'refund_payment_id_fkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo add Refund: objects that Lockstep did not make and that depend on the table refund: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- atlas:nolint destructive
DROP VIEW "transfer_all";
-- atlas:nolint destructive
DROP VIEW "card_all";
-- atlas:nolint destructive
DROP VIEW "payment_all";

DROP TABLE "payment", "refund";
