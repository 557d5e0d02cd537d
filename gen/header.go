package gen

import (
	"fmt"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// maxListed is how many lines a list in a header has. Data at risk is never cut short.
const maxListed = 30

func (s *script) refactorings(r *ledger.Record) {
	listed, omitted := Outline(r.Refactorings, maxListed)
	s.comment("What happens, and why Lockstep believes it:")
	for _, refactoring := range listed {
		s.comment("  " + refactoring.Statement.String())
		if len(refactoring.Evidence) > 0 {
			s.comment("    " + textfile.Line(strings.Join(refactoring.Evidence, "; ")))
		}
	}
	if omitted > 0 {
		s.comment(fmt.Sprintf("  and %d more, listed in the plan", omitted))
	}
}

func (s *script) effects(p *planner.Plan) {
	var stops []string
	for _, guard := range p.Guards() {
		stops = append(stops, guard.Statement+": "+guard.Problem)
	}
	s.list("Where data goes:", p.Flows, maxListed)
	s.list("It stops, and changes nothing, on:", union(nil, stops), maxListed)
	if len(p.Locks) == 0 {
		s.comment("Locks: none on existing tables.")
	} else {
		s.comment("Locks, against reads and writes until it commits: " + Abridged(p.Locks, maxListed/2) + ".")
	}
	if len(p.Rewrites) > 0 {
		s.comment("Rewrites every row of: " + Abridged(p.Rewrites, maxListed/2) + ".")
	}
	s.list("Notes:", p.Notes, maxListed)
	if len(p.Losses) == 0 {
		s.comment("Data at risk: none.")
	}
}

func (s *script) wayDown(st stage) {
	switch {
	case len(st.down.Irreversible) > 0:
		s.list("There is no way down:", st.down.Irreversible, maxListed)
	case len(st.down.Losses) > 0:
		s.comment("Way down: " + st.name.Down() + ", which destroys data.")
	default:
		s.comment("Way down: " + st.name.Down() + ".")
	}
}

func (s *script) list(title string, items []string, limit int) {
	if len(items) == 0 {
		return
	}
	s.comment(title)
	for _, item := range items[:min(limit, len(items))] {
		s.comment("  " + textfile.Line(item))
	}
	if len(items) > limit {
		s.comment(fmt.Sprintf("  and %d more", len(items)-limit))
	}
}

// Outline returns at most limit refactorings, in their order, and how many it
// left out. Additions are left out first, as they touch no existing data.
func Outline(all []ledger.Refactoring, limit int) (listed []ledger.Refactoring, omitted int) {
	additions := limit
	for _, r := range all {
		if r.Statement.Verb != statement.Add {
			additions--
		}
	}
	for _, r := range all {
		if r.Statement.Verb == statement.Add {
			if additions--; additions < 0 {
				continue
			}
		}
		if len(listed) < limit {
			listed = append(listed, r)
		}
	}
	return listed, len(all) - len(listed)
}

// Abridged joins up to limit names on one line, and counts the rest.
func Abridged(names []string, limit int) string {
	text := textfile.Line(strings.Join(names[:min(limit, len(names))], ", "))
	if len(names) > limit {
		text += fmt.Sprintf(" and %d more", len(names)-limit)
	}
	return text
}
