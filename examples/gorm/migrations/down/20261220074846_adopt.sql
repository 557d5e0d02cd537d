-- Written by Lockstep from plans/20261220074846_adopt.plan.

DO $$ BEGIN RAISE feature_not_supported USING MESSAGE = 'lockstep: this migration is irreversible. It adopts a database that existed before, whose tables are not Lockstep''s to drop.'; END $$;
