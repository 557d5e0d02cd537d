-- Written by Lockstep from plans/20261221034805_batched.plan.

-- What happens, and why Lockstep believes it:
--   extract Deal.Terms -> Paper
--     same names and types; a new reference links the new struct
-- Locks, against reads and writes until it commits: deal.
-- Notes:
--   If deal has triggers, each batch turns them off, and keeps writers waiting, until it commits.
--   It only makes room for the Go steps: CopyToDeal, CopyToPaper. The old application keeps working until the next file.
-- Data at risk: none.
-- Way down: down/20261221034805_batched.sql.

-- Stop if there are objects that Lockstep did not make and that depend on deal.terms.
DO $guard$
DECLARE lockstep_count bigint; lockstep_keys text[];
BEGIN
  SELECT count(*), (array_agg(key::text ORDER BY key))[:5] INTO lockstep_count, lockstep_keys
  FROM (
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend AS d, pg_identify_object_as_address(d.classid, d.objid, 0) AS o
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = '"deal"'::regclass
      AND d.refobjsubid IN (SELECT attnum FROM pg_attribute WHERE attrelid = d.refobjid AND attname IN ('terms'))
      AND o.type IN ('index', 'table constraint', 'rule', 'trigger', 'policy', 'statistics object')
      AND o.object_names[CASE WHEN o.type IN ('index', 'rule', 'statistics object') THEN 2 ELSE 3 END] <> ALL (ARRAY['deal_pkey', 'deal_buyer_id_idx', 'deal_seller_id_idx', 'deal_vehicle_id_idx', 'deal_buyer_id_fkey', 'deal_seller_id_fkey', 'deal_vehicle_id_fkey', 'deal_labels_deal_id_fkey']::text[])
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE (tableoid, oid, contype) = (d.classid, d.objid, 'n'))
  ) AS offending (key);
  IF lockstep_count > 0 THEN
    RAISE integrity_constraint_violation USING MESSAGE = concat(
      'lockstep: extract Deal.Terms -> Paper: objects that Lockstep did not make and that depend on deal.terms: ', lockstep_count,
      '. Found: ', array_to_string(lockstep_keys, ', '), '. Drop them first, and make them again where the data is afterwards.');
  END IF;
END $guard$;

ALTER TABLE "deal" ADD COLUMN "paper_id" bigint NULL;

CREATE TABLE "paper" (
  "id" bigint NOT NULL,
  "terms" text NOT NULL
);

CREATE INDEX "lockstep_20261221034805_key_2" ON "paper" ("id");
