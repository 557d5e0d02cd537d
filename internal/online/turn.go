package online

import (
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// turn lets the writers of a bridge's two ends take turns.
//
// Each has locked its own row before a row trigger can act, and then needs the
// other's. Two that meet would deadlock, and both have computed their values by
// then, so neither could give way without losing an update. So a statement first
// locks an empty table, in a mode that its own end shares and the other does not.
// The wait is bounded, since row locks alone keep the data right: a long
// transaction must not stall the other version, nor the turn itself deadlock.
type turn struct {
	function, trigger string
}

// mode is a way to hold a turn.
type mode string

const (
	oneEnd   mode = "SHARE"
	otherEnd mode = "ROW EXCLUSIVE"
	// alone is for writers that also need the rows of their own end.
	alone mode = "SHARE ROW EXCLUSIVE"
)

// patience stays well below PostgreSQL's default deadlock_timeout.
const patience = "300ms"

func (s *Sync) turn(e echo) turn {
	table := s.table("Writers of the two places lock this table to take turns, so that they do not deadlock on each other's rows.", "turn", nil)
	t := turn{s.name("lockstep_take_turn"), s.name("lockstep_await_turn")}
	var arms []branch
	for _, m := range []mode{oneEnd, otherEnd, alone} {
		arms = append(arms, branch{"$1 = '" + string(m) + "'", code{"LOCK TABLE " + table.ident() + " IN " + string(m) + " MODE;"}})
	}
	body := append(code{"BEGIN"}, first(arms...).indented()...)
	s.function("", t.function, "text", "void", " SET lock_timeout = '"+patience+"'", append(body, "EXCEPTION WHEN lock_not_available OR deadlock_detected THEN", "  NULL;", "END"))
	body = append(code{"DECLARE", "  " + e.declaration(), "BEGIN"}, when(e.direct(), code{"PERFORM " + sqltext.Ident(t.function) + "(TG_ARGV[0]);"}).indented()...)
	s.function("", t.trigger, "", "trigger", asOwner, append(body, "  RETURN NULL;", "END"))
	return t
}

func (t turn) take(m mode) code {
	return code{"PERFORM " + sqltext.Ident(t.function) + "('" + string(m) + "');"}
}

// before makes statements of some kind on a table wait for their turn.
func (t turn) before(r *routine, event string, m mode) {
	r.turns = append(r.turns, trigger{"zz_" + t.trigger, "BEFORE " + event, "STATEMENT", sqltext.Ident(t.trigger) + "('" + string(m) + "')"})
}

func updateOf(columns []*Column) string { return "UPDATE OF " + sqltext.Idents(names(columns)) }
