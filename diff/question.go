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

// assumption is an inquiry in which the questions so far got their first choices.
type assumption struct {
	*inquiry
	asked []question
	// owners are the first choices that say what a class, old or new, is.
	owners map[*model.Class]*Choice
}

// put checks the choices of one topic's questions, and assumes the first of each.
func (a *assumption) put(questions []question) {
	if len(questions) == 0 {
		return
	}
	a.check(questions)
	for _, asked := range a.assumeFirsts(questions) {
		first := &asked.options[0].Choice
		premises := a.premises(first.Statements())
		if owner := a.owners[asked.follows]; owner != nil && first.Safe && (len(premises) == 0 || only(premises) == owner) {
			owner.Also, owner.Carries = append(owner.Also, first.Statements()...), append(owner.Carries, first.Carries...)
			continue
		}
		a.asked = append(a.asked, asked)
		first.Safe = first.Safe && !slices.ContainsFunc(premises, func(c *Choice) bool { return !c.Safe })
		for _, c := range a.classesSettled(first.Statements()) {
			a.owners[c] = first
		}
	}
	a.attachConsequences()
}

// assumeFirsts believes the first choices together. One that clashes with another gives way to the next of its question.
func (a *assumption) assumeFirsts(questions []question) []question {
	var pending []*question
	for i := range questions {
		pending = append(pending, &questions[i])
	}
	for {
		pending = filter(pending, func(asked *question) bool { return len(asked.options) > 0 && asked.options[0].fits })
		if len(pending) == 0 {
			return filter(questions, func(asked question) bool { return len(asked.options) > 0 })
		}
		proposals := make([]proposal, len(pending))
		for i, asked := range pending {
			proposals[i] = proposal{statements: asked.options[0].Statements()}
		}
		a.believe(proposals)
		pending = filter(pending, func(asked *question) bool {
			first := asked.options[0]
			if _, believed := a.evidence[first.Statement.String()]; believed {
				return false
			}
			first.Safe, first.fits, asked.options = false, false, append(asked.options[1:], first)
			return true
		})
	}
}

// attachConsequences makes what can be derived once a struct is settled part of the answer that settles it.
// What rests on several answers is left to be derived when they are in.
func (a *assumption) attachConsequences() {
	for _, p := range a.derive() {
		if owner := only(a.premises(p.statements)); owner != nil {
			owner.Also = append(owner.Also, p.statements...)
			for _, s := range p.statements {
				owner.Carries = append(owner.Carries, a.carries(a.account, s)...)
			}
		}
	}
}

// premises returns the assumed choices that settle the classes which statements speak of.
func (a *assumption) premises(statements []statement.Statement) []*Choice {
	var premises []*Choice
	note := func(m *model.Model, name statement.Name) {
		c, _ := splitName(m, name)
		classes := []*model.Class{c}
		for _, f := range fieldsNamed(m, name) {
			classes = append(classes, m.Target(f))
		}
		for _, c := range classes {
			if owner := a.owners[c]; owner != nil && !slices.Contains(premises, owner) {
				premises = append(premises, owner)
			}
		}
	}
	for _, s := range statements {
		for _, name := range slices.Concat(s.Left, s.Right) {
			note(a.Old, name)
			note(a.New, name)
		}
	}
	return premises
}

func (a *assumption) classesSettled(statements []statement.Statement) []*model.Class {
	var classes []*model.Class
	note := func(m *model.Model, names []statement.Name) {
		for _, name := range names {
			if c := m.Class(model.ClassName(name)); c != nil {
				classes = append(classes, c)
			}
		}
	}
	for _, s := range statements {
		if s.Verb == statement.Rename || s.Verb == statement.Merge || s.Verb == statement.Inline {
			old, new := settledBy(s)
			note(a.Old, old)
			note(a.New, new)
		}
	}
	return classes
}

func (a *assumption) questions() []Question {
	all := []Question{}
	for _, asked := range a.asked {
		shown := Question{Subject: string(asked.subject), Text: asked.text}
		for _, o := range asked.options {
			shown.Choices = append(shown.Choices, o.Choice)
		}
		all = append(all, shown)
	}
	return all
}
