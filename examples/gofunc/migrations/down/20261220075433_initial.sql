-- Written by Lockstep from plans/20261220075433_initial.plan.
-- It undoes 20261220075433_initial.sql.

-- It stops, and changes nothing, on:
--   undo add Person: objects that Lockstep did not make and that depend on the table person
-- Locks, against reads and writes until it commits: person.
-- lockstep:destroys undo add Person: loses the rows of Person.
-- lockstep:unless-empty SELECT "person"."id" FROM "person"

DO $lock$ BEGIN LOCK TABLE "person" IN ACCESS EXCLUSIVE MODE; END $lock$;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Stop if there are objects that Lockstep did not make and that depend on the table person.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"person"'::regclass
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['person_pkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo add Person: objects that Lockstep did not make and that depend on the table person: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

DROP TABLE "person";
