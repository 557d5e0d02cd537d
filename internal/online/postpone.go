package online

import "github.com/lockstep-go/lockstep/internal/sqltext"

// A holder that refers to an extracted row cannot be changed or deleted without a
// search for others that refer to it, and until the index on the reference is
// built, that reads the whole table. So meanwhile the old version's writes make
// no extracted row: they leave their rows fresh, for the backfill.
//
// A sequence says when that is over, because every snapshot sees it advance at once.

// postponable notes that the link's writes to the child may wait for the backfill.
func (k *linking) postponable() {
	if k.Parent.New && !k.Making.Distinct {
		k.child.postponed++
		k.child.byOldVersion = append(k.child.byOldVersion, some(givers(k.Child, k.Parent), func(c *Column) string { return k.given(k.Child.Table, c) }))
	}
}

// postpone makes the triggers of a table hold back, unless a link needs them to keep other rows in step.
func (s *Sync) postpone(r *routine) {
	if r.postponed == 0 || r.postponed < r.links {
		return
	}
	s.bridges++
	sequence := s.name("lockstep_indexed") + "_seq"
	s.table("Its sequence advances once the indexes that the triggers need are built.", "indexed",
		[]*Column{{Name: "signal", Type: "integer GENERATED ALWAYS AS IDENTITY (SEQUENCE NAME " + sqltext.Ident(sequence) + ")"}})
	signal := sqltext.Literal(sqltext.Ident(sequence))
	fresh := r.processed(newRow) + " IS NULL"
	untouched := every(r.filled, func(c *Column) string { return c.in(newRow) + " IS NULL" })
	r.early = about("Until the indexes are built, the old version's rows are left to the backfill.",
		when(and(fresh, untouched, or(updating, or(r.byOldVersion...)), "pg_sequence_last_value("+signal+") IS NULL"), code{"RETURN NEW;"}))
	r.after = append(when(fresh, code{"RETURN NULL;"}), r.after...)
	s.Indexed = append(s.Indexed, Statement{"From here on the triggers keep every write to " + r.Name + " in step.", "SELECT nextval(" + signal + ")"}, awaitWriters(r.Table))
}

// awaitWriters returns once the transactions that have written to t so far have ended, and holds up nobody.
func awaitWriters(t *Table) Statement {
	writers := "FROM pg_locks WHERE relation = " + sqltext.Literal(t.ident()) + "::regclass AND mode = 'RowExclusiveLock' AND granted AND pid IS DISTINCT FROM pg_backend_pid()" +
		" AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
	return Statement{"Wait for the writes that were left to the backfill, so that it finds them all.", "DO " + code{
		"DECLARE",
		"  earlier text[] := ARRAY(SELECT virtualtransaction " + writers + ");",
		"BEGIN",
		"  WHILE EXISTS (SELECT FROM pg_locks WHERE virtualtransaction = ANY (earlier)) LOOP",
		"    PERFORM pg_sleep(0.05);",
		"  END LOOP;",
		"END",
	}.quoted("wait")}
}
