package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// Account is how far a set of statements explains the way from one model to another.
type Account struct {
	Remainder

	old, new *model.Model
	up, down *lineage.Lineage
	steps    []*step
	implied  []statement.Statement
	stated   map[string]bool // given and implied statements, by their text
	carries  map[string][]Carry
	problems model.Problems
	classLedger
	fieldLedger
	enumLedger
}

// Change is a whole explanation, with the lineage of each direction.
type Change struct {
	Old, New   *model.Model
	Statements []statement.Statement // given, then implied
	Up, Down   *lineage.Lineage
}

// Explain applies statements to two models. The error lists the statements that
// do not fit them; what they leave open is no error, and is in the Remainder.
func Explain(old, new *model.Model, statements []statement.Statement) (*Account, error) {
	a := &Account{
		old: old, new: new, up: lineage.New(old, new), down: lineage.New(new, old),
		stated: map[string]bool{}, carries: map[string][]Carry{},
		classLedger: newClassLedger(), fieldLedger: newFieldLedger(old.Size()), enumLedger: newEnumLedger(),
	}
	for _, s := range statements {
		a.admit(s)
	}
	a.run(classStage)
	a.matchClasses()
	a.matchEnums()
	a.makeOrigins()
	for _, stage := range []stage{fieldStage, extractStage, transferStage, inlineStage} {
		a.run(stage)
	}
	for _, at := range a.attachments {
		at.absorbKey()
	}
	a.matchFields()
	a.matchConstants()
	a.run(lastStage)
	a.settleKeys()
	a.takeStock()
	return a, a.problems.Err()
}

// Build is Explain for statements that must explain everything.
func Build(old, new *model.Model, statements []statement.Statement) (*Change, error) {
	a, err := Explain(old, new, statements)
	if err != nil {
		return nil, err
	}
	if err := a.unexplained().Err(); err != nil {
		return nil, err
	}
	a.invert()
	c := &Change{Old: old, New: new, Up: a.up, Down: a.down}
	for _, s := range a.steps {
		c.Statements = append(c.Statements, s.Statement)
	}
	c.Statements = append(c.Statements, a.implied...)
	return c, nil
}

// Implied returns the statements that need no decision and were not given.
// Giving them as well changes nothing.
func (a *Account) Implied() []statement.Statement { return slices.Clone(a.implied) }

// Carries returns the names whose data a given or implied statement keeps as it is.
func (a *Account) Carries(s statement.Statement) []Carry { return a.carries[s.String()] }

func (a *Account) admit(s statement.Statement) {
	text := s.String()
	if a.stated[text] {
		return
	}
	a.stated[text] = true
	st := &step{Account: a, Statement: s, causes: newCauses(text, s.Lossy), order: len(a.steps), template: templateOf(s.Verb)}
	a.steps = append(a.steps, st)
	if st.template == nil {
		st.fail("there is no such refactoring; a user's template is expanded before it is explained")
	}
	st.cleanSQL()
}

func (a *Account) run(stage stage) {
	for _, s := range a.steps {
		if !s.failed && s.template.stages[stage] != nil {
			s.template.stages[stage](s)
		}
	}
}

// imply records a statement that follows from the models.
func (a *Account) imply(verb statement.Verb, left, right []statement.Name) causes {
	s := statement.Statement{Verb: verb, Left: left, Right: right}
	text := s.String()
	if !a.stated[text] {
		a.stated[text] = true
		a.implied = append(a.implied, s)
	}
	return newCauses(text, false)
}

func (a *Account) noteCarry(c causes, from, to statement.Name) {
	text := c.cause.Statement
	if carry := (Carry{from, to}); !slices.Contains(a.carries[text], carry) {
		a.carries[text] = append(a.carries[text], carry)
	}
}

// irreversible says that the way down does not exist, and why.
func (a *Account) irreversible(c causes, reason string) {
	if sentence := c.cause.Statement + " cannot be undone: " + reason + "."; !slices.Contains(a.down.Irreversible, sentence) {
		a.down.Irreversible = append(a.down.Irreversible, sentence)
	}
}

// causes name one statement on the way up and on the way down.
type causes struct{ cause, undo *lineage.Cause }

func newCauses(text string, lossy bool) causes {
	return causes{&lineage.Cause{Statement: text, Lossy: lossy}, &lineage.Cause{Statement: "undo " + text}}
}
