-- Written by Lockstep from plans/20261220075434_split_name.plan.

-- What happens, and why Lockstep believes it:
--   convert Person.Name -> Person.Given, Person.Family go SplitName back "concat_ws(' ', given, family)"
--     given by the author
-- Locks: none on existing tables.
-- Notes:
--   It only makes room for the Go steps: SplitName. The old application keeps working until the next file.
-- Data at risk: none.
-- Way down: down/20261220075434_split_name.sql.

-- What SplitName returns for each Person, and a fingerprint of what it was given.
CREATE TABLE "lockstep_20261220075434_go_splitname" (
  "key" bigint,
  "fingerprint" bytea NOT NULL,
  "result_1" text,
  "result_2" text,
  PRIMARY KEY ("key")
);

-- What all of those results depend on. When that changes, they are computed again.
CREATE TABLE "lockstep_20261220075434_of_splitname" ("edition" text PRIMARY KEY);
