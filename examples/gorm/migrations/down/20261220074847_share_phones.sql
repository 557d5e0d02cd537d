-- Written by Lockstep from plans/20261220074847_share_phones.plan.
-- It undoes 20261220074847_share_phones.sql.

-- Where data goes:
--   customers.email -> customers.mail
--   companies.phone -> customers.phone
-- It stops, and changes nothing, on:
--   undo move Customer.Phone -> Company.Phone via Customer.Company: values of Company.Phone that reach no target
--   undo move Customer.Phone -> Company.Phone via Customer.Company: objects that Lockstep did not make and that depend on companies.phone
-- Locks, against reads and writes until it commits: companies, customers.
-- Rewrites every row of: customers.
-- Data at risk: none.

LOCK TABLE "companies", "customers" IN ACCESS EXCLUSIVE MODE;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Stop if there are values of Company.Phone that reach no target.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "companies"."id"
    FROM "companies"
    LEFT JOIN (
      SELECT "customers"."company_id" AS "key"
      FROM "customers"
      WHERE "customers"."company_id" IS NOT NULL
      GROUP BY 1
    ) AS "customers" ON "customers"."key" = "companies"."id"
    WHERE "companies"."phone" IS NOT NULL AND "customers"."key" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo move Customer.Phone -> Company.Phone via Customer.Company: values of Company.Phone that reach no target: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Clear them or give them a target first, or add lossy.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on companies.phone.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"companies"'::regclass
      AND d.refobjsubid IN (SELECT attnum FROM pg_attribute WHERE attrelid = d.refobjid AND attname IN ('phone'))
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['company_pk', 'fk_customers_company']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo move Customer.Phone -> Company.Phone via Customer.Company: objects that Lockstep did not make and that depend on companies.phone: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

ALTER TABLE "customers" ADD COLUMN "phone" text NULL;

-- Triggers must not take moved data for new, nor stamp the rows as changed.
DO $triggers$
BEGIN
  PERFORM set_config('lockstep.triggers', coalesce(string_agg(format('ALTER TABLE %s ENABLE%s TRIGGER %I;', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN ' ALWAYS' END, tgname), ''), ''), true)
  FROM pg_trigger WHERE tgrelid IN ('"customers"'::regclass) AND NOT tgisinternal AND tgenabled IN ('O', 'A');
  EXECUTE regexp_replace(current_setting('lockstep.triggers'), ' ENABLE( ALWAYS)? TRIGGER ', ' DISABLE TRIGGER ', 'g');
END $triggers$;

UPDATE "customers"
SET "phone" = lockstep_new."value_1"
FROM (
  SELECT "customers"."id" AS "key", "companies"."phone" AS "value_1"
  FROM "customers"
  LEFT JOIN "companies" ON "companies"."id" = "customers"."company_id"
  WHERE "customers"."company_id" IS NOT NULL
) AS lockstep_new
WHERE "customers"."id" = lockstep_new."key";

SET CONSTRAINTS ALL IMMEDIATE;
DO $triggers$ BEGIN EXECUTE current_setting('lockstep.triggers'); END $triggers$;

-- atlas:nolint destructive
ALTER TABLE "companies" DROP COLUMN "phone";

-- atlas:nolint destructive
ALTER INDEX "idx_customers_email" RENAME TO "one_account_each";
-- atlas:nolint destructive
ALTER TABLE "customers" RENAME COLUMN "email" TO "mail";
