package diff

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// assumption is an inquiry in which the questions so far got their first choices.
type assumption struct {
	*inquiry
	asked []question
	// owners are the first choices that say what a type, old or new, is.
	owners map[declared]*Choice
}

// declared is a struct or an enum.
type declared struct {
	class *model.Class
	enum  *model.Enum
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
		if owner := a.owners[declared{class: asked.follows}]; owner != nil && first.Safe && (len(premises) == 0 || only(premises) == owner) {
			owner.Also, owner.Carries = append(owner.Also, first.Statements()...), append(owner.Carries, first.Carries...)
			continue
		}
		a.asked = append(a.asked, asked)
		first.Safe = first.Safe && !slices.ContainsFunc(premises, func(c *Choice) bool { return !c.Safe })
		a.own(first)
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

// premises returns the assumed choices that settle the types which statements speak of.
func (a *assumption) premises(statements []statement.Statement) []*Choice {
	var premises []*Choice
	for _, s := range statements {
		for _, name := range slices.Concat(s.Left, s.Right) {
			for _, t := range slices.Concat(typesIn(a.Old, name), typesIn(a.New, name)) {
				premises = append(premises, a.owners[t])
			}
		}
	}
	return filter(distinct(premises), func(c *Choice) bool { return c != nil })
}

// typesIn returns the struct or enum that a name is or belongs to, and the types of the fields that it names.
func typesIn(m *model.Model, name statement.Name) []declared {
	c, _ := splitName(m, name)
	types := []declared{{class: c}, {enum: m.Enum(model.EnumName(strings.TrimSuffix(string(name), "."+bare(name))))}}
	for _, f := range fieldsNamed(m, name) {
		types = append(types, declared{m.Target(f), m.Enum(f.Type.Enum)})
	}
	return types
}

// own notes the structs and enums whose identity a choice settles.
func (a *assumption) own(choice *Choice) {
	note := func(m *model.Model, names []statement.Name) {
		for _, name := range names {
			if t := (declared{m.Class(model.ClassName(name)), m.Enum(model.EnumName(name))}); t != (declared{}) {
				a.owners[t] = choice
			}
		}
	}
	for _, s := range choice.Statements() {
		if s.Verb == statement.Rename || s.Verb == statement.Merge || s.Verb == statement.Inline {
			old, new := settledBy(s)
			note(a.Old, old)
			note(a.New, new)
		}
	}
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
