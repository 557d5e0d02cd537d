-- Written by Lockstep from plans/20261221034759_initial.plan.
-- It undoes 20261221034759_initial.sql.

-- It stops, and changes nothing, on:
--   undo add Buyer: objects that Lockstep did not make and that depend on the table buyer
--   undo add Vehicle: objects that Lockstep did not make and that depend on the table vehicle
--   undo add Vehicle: rows that leave vehicle with values in columns that the model does not know
--   undo add Car: objects that Lockstep did not make and that depend on the table car
--   undo add Van: objects that Lockstep did not make and that depend on the table van
--   undo add Deal: objects that Lockstep did not make and that depend on the table deal
--   undo add Deal: objects that Lockstep did not make and that depend on the table deal_tags
--   undo add Seller: objects that Lockstep did not make and that depend on the table seller
-- Locks, against reads and writes until it commits: buyer, vehicle, car, van, deal, deal_tags, seller.
-- lockstep:destroys undo add Buyer: loses the rows of Buyer.
-- lockstep:unless-empty SELECT "buyer"."id" FROM "buyer"
-- lockstep:destroys undo add Car: loses the rows of Car.
-- lockstep:unless-empty SELECT "car"."id" FROM "car"
-- lockstep:destroys undo add Deal: loses the rows of Deal.
-- lockstep:unless-empty SELECT "deal"."id" FROM "deal"
-- lockstep:destroys undo add Seller: loses the rows of Seller.
-- lockstep:unless-empty SELECT "seller"."id" FROM "seller"
-- lockstep:destroys undo add Van: loses the rows of Van.
-- lockstep:unless-empty SELECT "van"."id" FROM "van"

DO $lock$ BEGIN LOCK TABLE "buyer", "vehicle", "car", "van", "deal", "deal_tags", "seller" IN ACCESS EXCLUSIVE MODE; END $lock$;

-- Fail rather than miss rows that a policy hides.
SET LOCAL row_security = off;

-- Stop if there are objects that Lockstep did not make and that depend on the table buyer.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"buyer"'::regclass
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['buyer_pkey', 'deal_buyer_id_fkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo add Buyer: objects that Lockstep did not make and that depend on the table buyer: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on the table vehicle.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"vehicle"'::regclass
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['vehicle_pkey', 'vehicle_plate_key', 'car_vehicle_fkey', 'van_vehicle_fkey', 'deal_vehicle_id_fkey', 'vehicle_type_complete', 'vehicle_all', 'car_all', 'van_all']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo add Vehicle: objects that Lockstep did not make and that depend on the table vehicle: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- Stop if there are rows that leave vehicle with values in columns that the model does not know.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT concat("vehicle"."id", ' in ', (SELECT string_agg(name, ' and ') FROM jsonb_object_keys(jsonb_strip_nulls(to_jsonb("vehicle".*) - ARRAY['id', 'plate'])) AS name))
    FROM "vehicle"
    LEFT JOIN "car" ON "car"."id" = "vehicle"."id"
    LEFT JOIN "van" ON "van"."id" = "vehicle"."id"
    WHERE EXISTS (SELECT FROM pg_attribute WHERE attrelid = '"vehicle"'::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = '' AND attname <> ALL (ARRAY['id', 'plate']))
      AND "car"."id" IS NULL AND "van"."id" IS NULL AND jsonb_strip_nulls(to_jsonb("vehicle".*) - ARRAY['id', 'plate']) <> '{}'
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo add Vehicle: rows that leave vehicle with values in columns that the model does not know: ', lockstep_count,
      '. Keys: ', array_to_string(lockstep_keys, ', '), '. Add those columns to the model, or clear them first.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on the table car.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"car"'::regclass
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['car_pkey', 'car_seats_check', 'car_vehicle_fkey', 'vehicle_type_complete', 'vehicle_type_disjoint', 'car_all']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo add Car: objects that Lockstep did not make and that depend on the table car: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on the table van.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"van"'::regclass
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['van_pkey', 'van_vehicle_fkey', 'vehicle_type_complete', 'vehicle_type_disjoint', 'van_all']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo add Van: objects that Lockstep did not make and that depend on the table van: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on the table deal.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"deal"'::regclass
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['deal_pkey', 'deal_buyer_id_idx', 'deal_seller_id_idx', 'deal_vehicle_id_idx', 'deal_buyer_id_fkey', 'deal_seller_id_fkey', 'deal_vehicle_id_fkey', 'deal_tags_deal_id_fkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo add Deal: objects that Lockstep did not make and that depend on the table deal: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- Stop if there are objects that Lockstep did not make and that depend on the table deal_tags.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"deal_tags"'::regclass
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['deal_tags_pkey', 'deal_tags_deal_id_fkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: undo add Deal: objects that Lockstep did not make and that depend on the table deal_tags: ', lockstep_count,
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
      'lockstep: undo add Seller: objects that Lockstep did not make and that depend on the table seller: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

-- atlas:nolint destructive
DROP VIEW "van_all";
-- atlas:nolint destructive
DROP VIEW "car_all";
-- atlas:nolint destructive
DROP VIEW "vehicle_all";
DROP TRIGGER "vehicle_type_complete" ON "vehicle";
DROP TRIGGER "vehicle_type_complete" ON "car";
DROP TRIGGER "vehicle_type_complete" ON "van";
DROP FUNCTION "vehicle_type_complete"();
DROP TRIGGER "vehicle_type_disjoint" ON "car";
DROP TRIGGER "vehicle_type_disjoint" ON "van";
DROP FUNCTION "vehicle_type_disjoint"();

DROP TABLE "buyer", "vehicle", "car", "van", "deal", "deal_tags", "seller";

-- atlas:nolint destructive
DROP TYPE "state";
