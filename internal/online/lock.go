package online

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// Lock returns the statement that locks relations against reads and writes without holding up their users.
//
// Queries queue behind a lock that is being waited for, so it waits briefly and
// often. A try that fails lets go of all it has, long before a deadlock would be
// broken at a writer's cost; tries alternate their order, as writers have both.
// It first takes a lock that holds up nobody but makes autovacuum give way. It
// gives up after five times the session's lock_timeout, or after a minute.
func Lock(relations []string) Statement {
	backwards := slices.Clone(relations)
	slices.Reverse(backwards)
	lock := func(names []string) code {
		return code{"LOCK TABLE " + sqltext.Idents(names) + " IN ACCESS EXCLUSIVE MODE;"}
	}
	try := first(branch{provided(len(relations) > 1, "try % 2 = 0"), lock(backwards)}, branch{always, lock(relations)})
	return Statement{"Wait for the locks in short tries, so that no query waits long behind them.", "DO " + slices.Concat(code{
		"DECLARE",
		"  deadline timestamptz := clock_timestamp() + coalesce(5 * nullif(current_setting('lock_timeout'), '0')::interval, '1 min');",
		"  try integer := 0;",
		"BEGIN",
		"  LOCK TABLE " + sqltext.Idents(relations) + " IN SHARE UPDATE EXCLUSIVE MODE;",
		"  LOOP",
		"    try := try + 1;",
		"    PERFORM set_config('lock_timeout', CASE WHEN try % 15 = 0 THEN least(5 * try, 400) ELSE 25 END::text, true);",
		"    BEGIN",
	}, try.indented().indented().indented(), code{
		"      EXIT;",
		"    EXCEPTION WHEN lock_not_available THEN",
		"      IF clock_timestamp() > deadline THEN RAISE; END IF;",
		"      PERFORM pg_sleep(0.02 + random() / 20);",
		"    END;",
		"  END LOOP;",
		"  PERFORM set_config('lock_timeout', '400', true);",
		"END",
	}).quoted("lock")}
}
