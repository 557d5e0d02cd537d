-- Written by Lockstep from plans/20261221034801_split.plan.
-- It undoes 20261221034801_split.sql.

-- Locks: none on existing tables.
-- Data at risk: none.

-- atlas:nolint destructive
DROP TABLE "lockstep_20261221034801_go_splitname", "lockstep_20261221034801_of_splitname";
