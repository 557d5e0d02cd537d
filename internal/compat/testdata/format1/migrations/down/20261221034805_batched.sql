-- Written by Lockstep from plans/20261221034805_batched.plan.
-- It undoes 20261221034805_batched.sql.

-- Locks, against reads and writes until it commits: deal.
-- Data at risk: none.

-- atlas:nolint destructive
ALTER TABLE "deal" DROP COLUMN "paper_id";
-- atlas:nolint destructive
DROP TABLE "paper";
