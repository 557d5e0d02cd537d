-- The shop's database before Lockstep: made by AutoMigrate, and then changed by hand.

CREATE TABLE companies (id bigserial CONSTRAINT company_pk PRIMARY KEY, name text NOT NULL);

CREATE TABLE customers (
  id bigserial PRIMARY KEY,
  created_at timestamptz,
  updated_at timestamptz,
  deleted_at timestamptz,
  mail varchar(120) NOT NULL,
  phone text,
  company_id bigint CONSTRAINT fk_customers_company REFERENCES companies,
  support_note text
);
CREATE INDEX idx_customers_deleted_at ON customers (deleted_at);
CREATE UNIQUE INDEX one_account_each ON customers (mail);

CREATE TABLE imports (source text);

INSERT INTO companies (name) VALUES ('Acme');
INSERT INTO customers (mail, phone, company_id, support_note) VALUES ('ada@example.com', '555 0100', 1, 'prefers letters');
INSERT INTO imports VALUES ('fair');
