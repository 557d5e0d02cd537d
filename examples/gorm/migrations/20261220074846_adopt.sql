-- Written by Lockstep from plans/20261220074846_adopt.plan.
-- lockstep:adopted

-- This describes a database that existed before. Do not run it there: mark it with "lockstep baseline".

CREATE TABLE "companies" (
  "id" bigserial NOT NULL,
  "name" text NOT NULL,
  CONSTRAINT "company_pk" PRIMARY KEY ("id")
);

CREATE TABLE "customers" (
  "id" bigserial NOT NULL,
  "created_at" timestamp with time zone NULL,
  "updated_at" timestamp with time zone NULL,
  "deleted_at" timestamp with time zone NULL,
  "mail" character varying(120) NOT NULL,
  "phone" text NULL,
  "company_id" bigint NULL,
  "support_note" text NULL,
  CONSTRAINT "customers_pkey" PRIMARY KEY ("id")
);

CREATE UNIQUE INDEX "one_account_each" ON "customers" ("mail");
CREATE INDEX "idx_customers_deleted_at" ON "customers" ("deleted_at");

CREATE TABLE "imports" (
  "source" text NULL
);

ALTER TABLE "customers" ADD CONSTRAINT "fk_customers_company" FOREIGN KEY ("company_id") REFERENCES "companies" ("id");
