-- Written by Lockstep from plans/20261220075434_split_name.plan.
-- It undoes 20261220075434_split_name.sql.

-- Locks: none on existing tables.
-- Data at risk: none.

-- atlas:nolint destructive
DROP TABLE "lockstep_20261220075434_go_splitname", "lockstep_20261220075434_of_splitname";
