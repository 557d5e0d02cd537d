-- Written by Lockstep from plans/20261221034801_split.plan.

-- What happens, and why Lockstep believes it:
--   convert Party.Name -> Party.Given, Party.Family go SplitName back "given || ' ' || family"
--     given by the author
-- Locks: none on existing tables.
-- Notes:
--   It only makes room for the Go steps: SplitName. The old application keeps working until the next file.
-- Data at risk: none.
-- Way down: down/20261221034801_split.sql.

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
