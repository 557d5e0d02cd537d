-- Written by Lockstep from plans/20261221034801_split.plan.
-- lockstep:needs-go SplitName

-- What happens, and why Lockstep believes it:
--   convert Party.Name -> Party.Given, Party.Family go SplitName back "given || ' ' || family"
--     given by the author
-- Where data goes:
--   party.name -> party.given
--   party.name -> party.family
-- It stops, and changes nothing, on:
--   convert Party.Name -> Party.Given, Party.Family go SplitName back "given || ' ' || family": rows of Party that the Go function SplitName has not processed as they are now
--   convert Party.Name -> Party.Given, Party.Family go SplitName back "given || ' ' || family": objects that Lockstep did not make and that depend on party.name
--   convert Party.Name -> Party.Given, Party.Family go SplitName back "given || ' ' || family": rows with no value for the required Party.Given
--   convert Party.Name -> Party.Given, Party.Family go SplitName back "given || ' ' || family": rows with no value for the required Party.Family
-- Locks, against reads and writes until it commits: party.
-- Rewrites every row of: party.
-- Data at risk: none.
-- Way down: down/20261221034802_split_contract.sql.

DO $lock$ BEGIN LOCK TABLE "party" IN ACCESS EXCLUSIVE MODE; END $lock$;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Compiling a query that runs once costs more than it saves.
SET LOCAL jit = off;

-- Stop if there are rows of Party that the Go function SplitName has not processed as they are now.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "party"."id"
    FROM "party"
    WHERE NOT EXISTS (
      SELECT FROM "lockstep_20261221034801_go_splitname" AS lockstep_done
      WHERE lockstep_done."key" = "party"."id" AND lockstep_done."fingerprint" = sha256(record_send(ROW("party"."name")))
    )
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE SQLSTATE 'LS001' USING MESSAGE = concat(
      'lockstep: convert Party.Name -> Party.Given, Party.Family go SplitName back "given || '' '' || family": rows of Party that the Go function SplitName has not processed as they are now: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Run "lockstep apply", or migrations.Up from Go: either runs the Go step and then this file.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on party.name.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"party"'::regclass
      AND d.refobjsubid IN (SELECT attnum FROM pg_attribute WHERE attrelid = d.refobjid AND attname IN ('name'))
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['deal_buyer_id_fkey', 'deal_seller_id_fkey', 'party_pkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: convert Party.Name -> Party.Given, Party.Family go SplitName back "given || '' '' || family": objects that Lockstep did not make and that depend on party.name: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

ALTER TABLE "party" ADD COLUMN "given" text NULL, ADD COLUMN "family" text NULL;

-- Triggers must not take moved data for new, nor stamp the rows as changed.
DO $triggers$
BEGIN
  PERFORM set_config('lockstep.triggers', coalesce(string_agg(format('ALTER TABLE %s ENABLE%s TRIGGER %I;', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN ' ALWAYS' END, tgname), ''), ''), true)
  FROM pg_trigger WHERE tgrelid IN ('"party"'::regclass) AND NOT tgisinternal AND tgenabled IN ('O', 'A');
  EXECUTE regexp_replace(current_setting('lockstep.triggers'), ' ENABLE( ALWAYS)? TRIGGER ', ' DISABLE TRIGGER ', 'g');
END $triggers$;

UPDATE "party"
SET "given" = "results"."result_1"::text, "family" = "results"."result_2"::text
FROM "lockstep_20261221034801_go_splitname" AS "results"
WHERE "results"."key" = "party"."id";

SET CONSTRAINTS ALL IMMEDIATE;
DO $triggers$ BEGIN EXECUTE current_setting('lockstep.triggers'); END $triggers$;

-- atlas:nolint destructive
DROP TABLE "lockstep_20261221034801_go_splitname", "lockstep_20261221034801_of_splitname";
-- atlas:nolint destructive
ALTER TABLE "party" DROP COLUMN "name";

-- Stop if there are rows with no value for the required Party.Given.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "party"."id"
    FROM "party"
    WHERE "given" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: convert Party.Name -> Party.Given, Party.Family go SplitName back "given || '' '' || family": rows with no value for the required Party.Given: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Give them a value first, or add a fill or a link that does.');
  END IF;
END $guard$;

-- Stop if there are rows with no value for the required Party.Family.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "party"."id"
    FROM "party"
    WHERE "family" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: convert Party.Name -> Party.Given, Party.Family go SplitName back "given || '' '' || family": rows with no value for the required Party.Family: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Give them a value first, or add a fill or a link that does.');
  END IF;
END $guard$;

ALTER TABLE "party" ALTER COLUMN "given" SET NOT NULL, ALTER COLUMN "family" SET NOT NULL;
