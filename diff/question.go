package diff

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// question is a Question whose choices have not been checked against the models yet.
type question struct {
	subject statement.Name
	text    string
	options []*option
	// follows is the old struct whose rename the first choice only repeats, so that it belongs to that answer.
	follows *model.Class
	// final says that no later topic asks about the subject, so that it is shown even if no choice fits.
	final bool
}

type option struct {
	Choice
	// intent is what the choice would carry if the models could express it. With
	// one, a choice that does not fit is still shown, as Incomplete.
	intent []templates.Carry
	fits   bool
}

// offer adds a choice, unless it is there already.
func (a *question) offer(safe bool, evidence []string, statements ...statement.Statement) *option {
	o := &option{}
	o.Statement, o.Also, o.Evidence = statements[0], slices.Clone(statements[1:]), evidence
	o.Incomplete = slices.ContainsFunc(statements, func(s statement.Statement) bool { return placeholderIn(s) != "" })
	o.Safe = safe && !o.Incomplete && len(a.options) == 0
	if !slices.ContainsFunc(a.options, func(other *option) bool {
		return len(other.Also) == len(o.Also) && other.Statement.String() == o.Statement.String()
	}) {
		a.options = append(a.options, o)
	}
	return o
}

// offerRemovals adds the choices that are always true to the models. The one that cannot lose data is first.
func (a *question) offerRemovals(name statement.Name) {
	a.offer(false, []string{"stops if it holds data"}, state(statement.Drop, name))
	a.offer(false, []string{"its data is deleted"}, state(statement.Discard, name))
	a.offer(false, []string{"its data is kept in a lockstep_ table"}, state(statement.Archive, name))
}
