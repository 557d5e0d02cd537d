-- Written by Lockstep from plans/20261221034801_split.plan.
-- It undoes 20261221034802_split_contract.sql.

-- Where data goes:
--   party.given -> party.name
--   party.family -> party.name
-- It stops, and changes nothing, on:
--   undo convert Party.Name -> Party.Given, Party.Family go SplitName back "given || ' ' || family": objects that Lockstep did not make and that depend on party.(given, family)
--   undo convert Party.Name -> Party.Given, Party.Family go SplitName back "given || ' ' || family": rows with no value for the required Party.Name
-- Locks, against reads and writes until it commits: party.
-- Rewrites every row of: party.
-- Data at risk: none.

DO $lock$ BEGIN LOCK TABLE "party" IN ACCESS EXCLUSIVE MODE; END $lock$;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Compiling a query that runs once costs more than it saves.
SET LOCAL jit = off;

-- Stop if there are objects that Lockstep did not make and that depend on party.(given, family).
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"party"'::regclass
      AND d.refobjsubid IN (SELECT attnum FROM pg_attribute WHERE attrelid = d.refobjid AND attname IN ('given', 'family'))
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['deal_buyer_id_fkey', 'deal_seller_id_fkey', 'party_pkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo convert Party.Name -> Party.Given, Party.Family go SplitName back "given || '' '' || family": objects that Lockstep did not make and that depend on party.(given, family): ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

ALTER TABLE "party" ADD COLUMN "name" text NULL;

-- Triggers must not take moved data for new, nor stamp the rows as changed.
DO $triggers$
BEGIN
  PERFORM set_config('lockstep.triggers', coalesce(string_agg(format('ALTER TABLE %s ENABLE%s TRIGGER %I;', tgrelid::regclass, CASE tgenabled WHEN 'A' THEN ' ALWAYS' END, tgname), ''), ''), true)
  FROM pg_trigger WHERE tgrelid IN ('"party"'::regclass) AND NOT tgisinternal AND tgenabled IN ('O', 'A');
  EXECUTE regexp_replace(current_setting('lockstep.triggers'), ' ENABLE( ALWAYS)? TRIGGER ', ' DISABLE TRIGGER ', 'g');
END $triggers$;

UPDATE "party"
SET "name" = (given || ' ' || family)::text;

SET CONSTRAINTS ALL IMMEDIATE;
DO $triggers$ BEGIN EXECUTE current_setting('lockstep.triggers'); END $triggers$;

-- atlas:nolint destructive
ALTER TABLE "party" DROP COLUMN "given", DROP COLUMN "family";

-- Stop if there are rows with no value for the required Party.Name.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT "party"."id"
    FROM "party"
    WHERE "name" IS NULL
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo convert Party.Name -> Party.Given, Party.Family go SplitName back "given || '' '' || family": rows with no value for the required Party.Name: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Give them a value first, or add a fill or a link that does.');
  END IF;
END $guard$;

ALTER TABLE "party" ALTER COLUMN "name" SET NOT NULL;

-- What SplitName returns for each Party, and a fingerprint of what it was given.
CREATE TABLE "lockstep_20261221034801_go_splitname" (
  "key" bigint,
  "fingerprint" bytea NOT NULL,
  "result_1" text,
  "result_2" text,
  PRIMARY KEY ("key")
);

-- What all of those results depend on. When that changes, they are computed again.
CREATE TABLE "lockstep_20261221034801_of_splitname" ("edition" text PRIMARY KEY);
