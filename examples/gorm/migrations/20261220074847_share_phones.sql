-- Written by Lockstep from plans/20261220074847_share_phones.plan.

-- What happens, and why Lockstep believes it:
--   rename Customer.Mail -> Customer.Email
--     given by the author
--   move Customer.Phone -> Company.Phone via Customer.Company
--     same name and type; one association joins the two structs
-- Where data goes:
--   customers.phone -> companies.phone
--   customers.mail -> customers.email
-- It stops, and changes nothing, on:
--   move Customer.Phone -> Company.Phone via Customer.Company: values of Customer.Phone that reach no target
--   move Customer.Phone -> Company.Phone via Customer.Company: rows of Company that would get different values for Company.Phone
--   move Customer.Phone -> Company.Phone via Customer.Company: objects that Lockstep did not make and that depend on customers.phone
-- Locks, against reads and writes until it commits: companies, customers.
-- Rewrites every row of: companies.
-- Data at risk: none.
-- Way down: down/20261220074847_share_phones.sql.

LOCK TABLE "companies", "customers" IN ACCESS EXCLUSIVE MODE;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Stop if there are values of Customer.Phone that reach no target.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "customers"."id"
    FROM "customers"
    WHERE "customers"."phone" IS NOT NULL AND "customers"."company_id" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: move Customer.Phone -> Company.Phone via Customer.Company: values of Customer.Phone that reach no target: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Clear them or give them a target first, or add lossy.');
  END IF;
END $guard$;

-- Stop if there are rows of Company that would get different values for Company.Phone.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT key FROM (
      SELECT "companies"."id", "customers"."phone"::text
      FROM "companies"
      JOIN "customers" ON "customers"."company_id" = "companies"."id"
    ) AS reached (key, value)
    GROUP BY key HAVING min(value COLLATE "C") <> max(value COLLATE "C")
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: move Customer.Phone -> Company.Phone via Customer.Company: rows of Company that would get different values for Company.Phone: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Make their sources agree, or change the mapping.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on customers.phone.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"customers"'::regclass
      AND d.refobjsubid IN (SELECT attnum FROM pg_attribute WHERE attrelid = d.refobjid AND attname IN ('phone'))
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['customers_pkey', 'one_account_each', 'idx_customers_deleted_at', 'fk_customers_company']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: move Customer.Phone -> Company.Phone via Customer.Company: objects that Lockstep did not make and that depend on customers.phone: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

ALTER TABLE "companies" ADD COLUMN "phone" text NULL;

-- Triggers must not take moved data for new, nor stamp the rows as changed.
DO $triggers$
BEGIN
  PERFORM set_config('lockstep.triggers', coalesce(string_agg(format('ALTER TABLE %s ENABLE%s TRIGGER %I;', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN ' ALWAYS' END, tgname), ''), ''), true)
  FROM pg_trigger WHERE tgrelid IN ('"companies"'::regclass) AND NOT tgisinternal AND tgenabled IN ('O', 'A');
  EXECUTE regexp_replace(current_setting('lockstep.triggers'), ' ENABLE( ALWAYS)? TRIGGER ', ' DISABLE TRIGGER ', 'g');
END $triggers$;

UPDATE "companies"
SET "phone" = "customers"."value_1"
FROM (
  SELECT "customers"."company_id" AS "key", min("customers"."phone") AS "value_1"
  FROM "customers"
  WHERE "customers"."company_id" IS NOT NULL
  GROUP BY 1
) AS "customers"
WHERE "customers"."key" = "companies"."id";

SET CONSTRAINTS ALL IMMEDIATE;
DO $triggers$ BEGIN EXECUTE current_setting('lockstep.triggers'); END $triggers$;

-- atlas:nolint destructive
ALTER TABLE "customers" DROP COLUMN "phone";

-- atlas:nolint destructive
ALTER INDEX "one_account_each" RENAME TO "idx_customers_email";
-- atlas:nolint destructive
ALTER TABLE "customers" RENAME COLUMN "mail" TO "email";
