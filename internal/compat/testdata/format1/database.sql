-- A database that has run this folder as far as the held file of its online migration.

SET LOCAL statement_timeout = 0;
SET LOCAL lock_timeout = 0;
SET LOCAL idle_in_transaction_session_timeout = 0;
SET LOCAL client_encoding = 'UTF8';
SET LOCAL standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', true);
SET LOCAL check_function_bodies = false;
SET LOCAL xmloption = content;
SET LOCAL client_min_messages = warning;
SET LOCAL row_security = off;

CREATE SCHEMA atlas_schema_revisions;

CREATE TYPE public.state AS ENUM (
    'open',
    'done'
);

CREATE FUNCTION public.lockstep_before_deal() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'public', 'pg_temp'
    AS $$
#variable_conflict use_column
DECLARE
  wrote_1 boolean;
  given_1 boolean := NEW."price" IS NOT NULL;
  stale boolean := TG_OP = 'UPDATE' AND OLD."lockstep_synced" IS NULL;
  unstamped "deal"%ROWTYPE;
BEGIN
  -- The backfill is no change to the row: take back what other triggers have stamped on it.
  IF TG_OP = 'UPDATE' AND current_setting('lockstep.backfill', true) = 'on' THEN
    unstamped := ROW(OLD.*);
    ASSERT unstamped *= OLD, 'the table was altered during the backfill; apply again';
    unstamped."price" := NEW."price";
    NEW := unstamped;
  END IF;
  -- convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)"
  wrote_1 := CASE WHEN TG_OP = 'INSERT' THEN given_1 ELSE NEW."price"::text IS DISTINCT FROM OLD."price"::double precision::text END;
  IF wrote_1 THEN
    NEW."cents" := "lockstep_value_2"(NEW."price");
  END IF;
  -- convert Deal.Cents -> Deal.Price using "cents / 100.0" back "round(price * 100)"
  IF NOT wrote_1 AND (TG_OP = 'INSERT' OR stale OR NEW."cents" IS DISTINCT FROM OLD."cents") THEN
    NEW."price" := "lockstep_value_1"(NEW."cents");
  END IF;
  NEW."lockstep_synced" := true;
  RETURN NEW;
END
$$;

CREATE FUNCTION public.lockstep_value_1(bigint) RETURNS double precision
    LANGUAGE plpgsql
    AS $_$
#variable_conflict use_column
<<"deal">>
DECLARE
  "cents" ALIAS FOR $1;
  lockstep_result double precision;
BEGIN
  lockstep_result := (cents / 100.0)::double precision;
  RETURN lockstep_result;
EXCEPTION WHEN data_exception OR raise_exception THEN
  RETURN NULL;
END
$_$;

CREATE FUNCTION public.lockstep_value_1_fails(bigint) RETURNS boolean
    LANGUAGE plpgsql
    AS $_$
#variable_conflict use_column
<<"deal">>
DECLARE
  "cents" ALIAS FOR $1;
  lockstep_result double precision;
BEGIN
  lockstep_result := (cents / 100.0)::double precision;
  RETURN false;
EXCEPTION WHEN data_exception OR raise_exception THEN
  RETURN true;
END
$_$;

CREATE FUNCTION public.lockstep_value_2(double precision) RETURNS bigint
    LANGUAGE plpgsql
    AS $_$
#variable_conflict use_column
<<"deal">>
DECLARE
  "price" ALIAS FOR $1;
  lockstep_result bigint;
BEGIN
  lockstep_result := (round(price * 100))::bigint;
  RETURN lockstep_result;
EXCEPTION WHEN data_exception OR raise_exception THEN
  RETURN NULL;
END
$_$;

CREATE FUNCTION public.vehicle_type_complete() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO '$user', 'public'
    AS $$
#variable_conflict use_column
DECLARE
  touched record;
  locked text;
BEGIN
  CASE TG_ARGV[0]
    WHEN '1' THEN touched := ROW(NEW."id");
    WHEN '2' THEN touched := ROW(OLD."id");
    WHEN '3' THEN touched := ROW(OLD."id");
  END CASE;
  IF length(current_setting('lockstep.checks', true)) > 100 THEN
    locked := pg_advisory_xact_lock(1819239275, 1937007984);
  ELSE
    locked := pg_advisory_xact_lock_shared(1819239275, 1937007984);
    locked := pg_advisory_xact_lock(hash_record_extended(ROW(touched."f1"), 4074212290));
  END IF;
  IF EXISTS (
    SELECT FROM "vehicle" s WHERE s."id" = touched."f1" AND NOT EXISTS (SELECT FROM "car" o WHERE o."id" = s."id") AND NOT EXISTS (SELECT FROM "van" o WHERE o."id" = s."id")
  ) THEN
    RAISE check_violation USING CONSTRAINT = 'vehicle_type_complete', TABLE = TG_TABLE_NAME, SCHEMA = TG_TABLE_SCHEMA,
      MESSAGE = 'rule "vehicle_type_complete" (each Vehicle is one of Car, Van) is violated by ' || touched::text;
  END IF;
  RETURN NULL;
END
$$;

CREATE FUNCTION public.vehicle_type_disjoint() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO '$user', 'public'
    AS $$
#variable_conflict use_column
DECLARE
  touched record;
  locked text;
BEGIN
  touched := ROW(NEW."id");
  IF length(current_setting('lockstep.checks', true)) > 100 THEN
    locked := pg_advisory_xact_lock(1819239275, 1937007984);
  ELSE
    locked := pg_advisory_xact_lock_shared(1819239275, 1937007984);
    locked := pg_advisory_xact_lock(hash_record_extended(ROW(touched."f1"), 1128164905));
  END IF;
  IF EXISTS (
    SELECT FROM (
      SELECT 1 AS part FROM "car" WHERE "id" = touched."f1"
      UNION ALL SELECT 2 AS part FROM "van" WHERE "id" = touched."f1"
    ) found HAVING min(part) < max(part)
  ) THEN
    RAISE check_violation USING CONSTRAINT = 'vehicle_type_disjoint', TABLE = TG_TABLE_NAME, SCHEMA = TG_TABLE_SCHEMA,
      MESSAGE = 'rule "vehicle_type_disjoint" (no Vehicle is more than one of Car, Van) is violated by ' || touched::text;
  END IF;
  RETURN NULL;
END
$$;

SET LOCAL default_tablespace = '';

SET LOCAL default_table_access_method = heap;

CREATE TABLE atlas_schema_revisions.atlas_schema_revisions (
    version character varying NOT NULL,
    description character varying NOT NULL,
    type bigint DEFAULT 2 NOT NULL,
    applied bigint DEFAULT 0 NOT NULL,
    total bigint DEFAULT 0 NOT NULL,
    executed_at timestamp with time zone NOT NULL,
    execution_time bigint NOT NULL,
    error text,
    error_stmt text,
    hash character varying NOT NULL,
    partial_hashes jsonb,
    operator_version character varying NOT NULL
);

CREATE TABLE atlas_schema_revisions.lockstep_progress (
    version text NOT NULL,
    step text NOT NULL,
    basis timestamp with time zone NOT NULL,
    done bigint NOT NULL,
    total bigint NOT NULL,
    finished boolean NOT NULL,
    pid integer,
    started_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL
);

CREATE TABLE public.car (
    id bigint NOT NULL,
    seats integer NOT NULL,
    CONSTRAINT car_seats_check CHECK ((seats > 0))
);

CREATE TABLE public.vehicle (
    id bigint NOT NULL,
    plate text NOT NULL
);

CREATE VIEW public.car_all AS
 SELECT t1.id,
    t2.plate,
    t1.seats
   FROM (public.car t1
     JOIN public.vehicle t2 USING (id));

CREATE TABLE public.deal (
    id bigint NOT NULL,
    buyer_id bigint NOT NULL,
    seller_id bigint NOT NULL,
    vehicle_id bigint NOT NULL,
    state public.state DEFAULT 'open'::public.state NOT NULL,
    cents bigint,
    signed_at timestamp with time zone,
    paper_id bigint NOT NULL,
    price double precision,
    lockstep_synced boolean
);

ALTER TABLE public.deal ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.deal_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.deal_labels (
    deal_id bigint NOT NULL,
    "position" integer NOT NULL,
    value text NOT NULL
);

CREATE TABLE public.lockstep_20261221034800_archive_deal_memo (
    id bigint,
    memo text
);

CREATE TABLE public.lockstep_20261221034800_seller_keys (
    old_key bigint,
    new_key bigint
);

CREATE TABLE public.paper (
    id bigint NOT NULL,
    terms text NOT NULL
);

ALTER TABLE public.paper ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.paper_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.party (
    id bigint NOT NULL,
    given text NOT NULL,
    family text NOT NULL
);

ALTER TABLE public.party ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.party_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.van (
    id bigint NOT NULL
);

CREATE VIEW public.van_all AS
 SELECT t1.id,
    t2.plate
   FROM (public.van t1
     JOIN public.vehicle t2 USING (id));

CREATE VIEW public.vehicle_all AS
 SELECT t1.id,
    t1.plate
   FROM public.vehicle t1;

ALTER TABLE public.vehicle ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.vehicle_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

INSERT INTO atlas_schema_revisions.atlas_schema_revisions VALUES ('20261221034759', 'initial', 2, 27, 27, '2026-12-21 03:47:59.626834+00', 33158960, '', '', 'fmDUCEswGapC3cd5uI1R0OLCzgqPXaZRJuOyDx57RyA=', 'null', 'Lockstep');
INSERT INTO atlas_schema_revisions.atlas_schema_revisions VALUES ('20261221034800', 'merge', 2, 27, 27, '2026-12-21 03:48:05.111399+00', 38049579, '', '', 'klAZe3KU0fIgzbV73WZS+bVuWscGG3mMXPI8Uo5fzFM=', 'null', 'Lockstep');
INSERT INTO atlas_schema_revisions.atlas_schema_revisions VALUES ('20261221034801', 'split', 2, 2, 2, '2026-12-21 03:48:05.1664+00', 4494225, '', '', 'o/qWMNAZBgDQ8XjJbErWvxDALgENr3lewiUgb2ZvFnE=', 'null', 'Lockstep');
INSERT INTO atlas_schema_revisions.atlas_schema_revisions VALUES ('20261221034802', 'split_contract', 2, 15, 15, '2026-12-21 03:48:05.190387+00', 7240617, '', '', 'ararKOcC4He2jzC8SYBrXtUrj6C4zwCIpNiBqKDN+Ms=', 'null', 'Lockstep');
INSERT INTO atlas_schema_revisions.atlas_schema_revisions VALUES ('20261221034803', 'comment', 2, 1, 1, '2026-12-21 03:48:05.199425+00', 609891, '', '', 'Xfl7YA9+24cOv3Vlur1ZhSuinQDxF4Fzii8ivK1omAU=', 'null', 'Lockstep');
INSERT INTO atlas_schema_revisions.atlas_schema_revisions VALUES ('20261221034804', 'template', 2, 17, 17, '2026-12-21 03:48:05.201161+00', 6690682, '', '', 'nDJixM93lyr3Ghkt/assmomZE+zMVe6Khe3yE4L1L1o=', 'null', 'Lockstep');
INSERT INTO atlas_schema_revisions.atlas_schema_revisions VALUES ('20261221034805', 'batched', 2, 4, 4, '2026-12-21 03:48:05.209572+00', 3271209, '', '', 'R1br+raUFhAolvlITAJT2HY2VuPIrbRdE1t1WpM5cq4=', 'null', 'Lockstep');
INSERT INTO atlas_schema_revisions.atlas_schema_revisions VALUES ('20261221034806', 'batched_contract', 2, 14, 14, '2026-12-21 03:48:05.2322+00', 9111735, '', '', 'g4piesvInSwElb8Urr4W3tw0ydwQSqoYbriujpJLACE=', 'null', 'Lockstep');
INSERT INTO atlas_schema_revisions.atlas_schema_revisions VALUES ('20261221034807', 'online', 2, 14, 14, '2026-12-21 03:48:05.243518+00', 7957600, '', '', 'jSjsVF/MaW0TNj3VAHwOixQR3uX9TyZGtCxPVBbeeuM=', 'null', 'Lockstep');
INSERT INTO atlas_schema_revisions.atlas_schema_revisions VALUES ('20261221034808', 'online_index', 2, 2, 2, '2026-12-21 03:48:05.252559+00', 4834773, '', '', 't/lR6Zg8MXAQpnA2sOf7TwggFj5ifPoqjwMOgr3Ykts=', 'null', 'Lockstep');

INSERT INTO atlas_schema_revisions.lockstep_progress VALUES ('20261221034809', 'Backfill', '2026-12-21 03:48:05.252559+00', 2, 2, true, NULL, '2026-12-21 03:48:05.262109+00', '2026-12-21 03:48:05.269149+00');

INSERT INTO public.car VALUES (1, 4);

INSERT INTO public.deal VALUES (1, 1, 3, 1, 'done', 150, '2020-02-02 00:00:00+00', 1, 1.5, true);
INSERT INTO public.deal VALUES (2, 2, 3, 2, 'open', 200, NULL, 2, 2, true);

INSERT INTO public.deal_labels VALUES (1, 1, 'red');

INSERT INTO public.lockstep_20261221034800_archive_deal_memo VALUES (1, 'first');
INSERT INTO public.lockstep_20261221034800_archive_deal_memo VALUES (2, 'second');

INSERT INTO public.lockstep_20261221034800_seller_keys VALUES (1, 3);

INSERT INTO public.paper VALUES (1, 'cash');
INSERT INTO public.paper VALUES (2, 'credit');

INSERT INTO public.party VALUES (1, 'Ada', 'Lovelace');
INSERT INTO public.party VALUES (2, 'Émile', 'Zola');
INSERT INTO public.party VALUES (3, 'Grace', 'Hopper');

INSERT INTO public.van VALUES (2);

INSERT INTO public.vehicle VALUES (1, 'A-1');
INSERT INTO public.vehicle VALUES (2, 'B-2');

SELECT pg_catalog.setval('public.deal_id_seq', 2, true);

SELECT pg_catalog.setval('public.paper_id_seq', 2, true);

SELECT pg_catalog.setval('public.party_id_seq', 3, true);

SELECT pg_catalog.setval('public.vehicle_id_seq', 2, true);

ALTER TABLE ONLY atlas_schema_revisions.atlas_schema_revisions
    ADD CONSTRAINT atlas_schema_revisions_pkey PRIMARY KEY (version);

ALTER TABLE ONLY atlas_schema_revisions.lockstep_progress
    ADD CONSTRAINT lockstep_progress_pkey PRIMARY KEY (version, step);

ALTER TABLE ONLY public.car
    ADD CONSTRAINT car_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.deal_labels
    ADD CONSTRAINT deal_labels_pkey PRIMARY KEY (deal_id, "position");

ALTER TABLE ONLY public.deal
    ADD CONSTRAINT deal_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.paper
    ADD CONSTRAINT paper_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.party
    ADD CONSTRAINT party_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.van
    ADD CONSTRAINT van_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.vehicle
    ADD CONSTRAINT vehicle_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.vehicle
    ADD CONSTRAINT vehicle_plate_key UNIQUE (plate);

CREATE INDEX deal_buyer_id_idx ON public.deal USING btree (buyer_id);

CREATE INDEX deal_paper_id_idx ON public.deal USING btree (paper_id);

CREATE INDEX deal_price_idx ON public.deal USING btree (price);

CREATE INDEX deal_seller_id_idx ON public.deal USING btree (seller_id);

CREATE INDEX deal_vehicle_id_idx ON public.deal USING btree (vehicle_id);

CREATE CONSTRAINT TRIGGER vehicle_type_complete AFTER DELETE OR UPDATE OF id ON public.car DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN ((set_config('lockstep.checks'::text, "left"(concat(current_setting('lockstep.checks'::text, true), '.'), 101), true) <> ''::text)) EXECUTE FUNCTION public.vehicle_type_complete('2');

CREATE CONSTRAINT TRIGGER vehicle_type_complete AFTER DELETE OR UPDATE OF id ON public.van DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN ((set_config('lockstep.checks'::text, "left"(concat(current_setting('lockstep.checks'::text, true), '.'), 101), true) <> ''::text)) EXECUTE FUNCTION public.vehicle_type_complete('3');

CREATE CONSTRAINT TRIGGER vehicle_type_complete AFTER INSERT OR UPDATE OF id ON public.vehicle DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN ((set_config('lockstep.checks'::text, "left"(concat(current_setting('lockstep.checks'::text, true), '.'), 101), true) <> ''::text)) EXECUTE FUNCTION public.vehicle_type_complete('1');

CREATE CONSTRAINT TRIGGER vehicle_type_disjoint AFTER INSERT OR UPDATE OF id ON public.car DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN ((set_config('lockstep.checks'::text, "left"(concat(current_setting('lockstep.checks'::text, true), '.'), 101), true) <> ''::text)) EXECUTE FUNCTION public.vehicle_type_disjoint('1');

CREATE CONSTRAINT TRIGGER vehicle_type_disjoint AFTER INSERT OR UPDATE OF id ON public.van DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN ((set_config('lockstep.checks'::text, "left"(concat(current_setting('lockstep.checks'::text, true), '.'), 101), true) <> ''::text)) EXECUTE FUNCTION public.vehicle_type_disjoint('2');

CREATE TRIGGER zz_lockstep_before BEFORE INSERT OR UPDATE ON public.deal FOR EACH ROW EXECUTE FUNCTION public.lockstep_before_deal();

ALTER TABLE ONLY public.car
    ADD CONSTRAINT car_vehicle_fkey FOREIGN KEY (id) REFERENCES public.vehicle(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.deal
    ADD CONSTRAINT deal_buyer_id_fkey FOREIGN KEY (buyer_id) REFERENCES public.party(id);

ALTER TABLE ONLY public.deal_labels
    ADD CONSTRAINT deal_labels_deal_id_fkey FOREIGN KEY (deal_id) REFERENCES public.deal(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.deal
    ADD CONSTRAINT deal_paper_id_fkey FOREIGN KEY (paper_id) REFERENCES public.paper(id);

ALTER TABLE ONLY public.deal
    ADD CONSTRAINT deal_seller_id_fkey FOREIGN KEY (seller_id) REFERENCES public.party(id);

ALTER TABLE ONLY public.deal
    ADD CONSTRAINT deal_vehicle_id_fkey FOREIGN KEY (vehicle_id) REFERENCES public.vehicle(id);

ALTER TABLE ONLY public.van
    ADD CONSTRAINT van_vehicle_fkey FOREIGN KEY (id) REFERENCES public.vehicle(id) ON DELETE CASCADE;

GRANT SELECT ON TABLE atlas_schema_revisions.lockstep_progress TO PUBLIC;

