package project

import (
	"context"
	"slices"

	"github.com/lockstep-go/lockstep/diff"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/rebase"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates/user"
)

// Answering says where answers come from, besides the questions file.
type Answering struct {
	Do  []statement.Statement
	Yes bool // take each first choice that is safe
	// Ask puts a question to the author; nil if there is nobody to ask.
	Ask func(context.Context, Turn) (Reply, error)

	library func() (*user.Library, error) // nil where no template can be applied
}

// Turn is one question in a dialogue.
type Turn struct {
	diff.Question
	Answered int // before this one; each can be taken back
	Open     int // this one included
	// Refused is why the last reply to this question did not fit; else nil.
	Refused error
}

// Reply is an answer, or Back. The zero value ends the dialogue.
type Reply struct {
	Statements []statement.Statement
	Evidence   []string
	Back       bool // take back the previous answer
}

// inquiry settles one change.
type inquiry struct {
	Answering
	in diff.Input // Given are the answers so far, as given
	// evidence is what is known about given statements, by their text.
	evidence map[string][]string
	result   *diff.Result

	templates  *user.Expander        // made on demand
	expansions []statement.Statement // of the answers that apply templates
}

// infer tries more answers on top of the first keep ones, and changes nothing if they do not fit.
func (q *inquiry) infer(ctx context.Context, keep int, more ...statement.Statement) error {
	answers := slices.Concat(q.in.Given[:keep], more)
	in := q.in
	// Every statement passes here on its way to inference, however it was given.
	expanded, applications, err := q.expand(answers)
	if err != nil {
		return err
	}
	in.Given = expanded
	result, err := diff.Infer(ctx, in)
	if err != nil {
		return user.Blame(err, applications)
	}
	if err = q.applied(applications, expanded, result); err == nil {
		q.in.Given, q.result = answers, result
	}
	return err
}

// settle answers as many questions as it can.
func (q *inquiry) settle(ctx context.Context) error {
	if err := q.infer(ctx, len(q.in.Given)); err != nil {
		return err
	}
	q.takeSafe(ctx)
	var marks []int // how many statements there were before each reply
	var refused error
	for q.Ask != nil && len(q.result.Questions) > 0 {
		reply, err := q.Ask(ctx, Turn{q.result.Questions[0], len(marks), len(q.result.Questions), refused})
		switch before := len(q.in.Given); {
		case err != nil:
			return err
		case reply.Back && len(marks) > 0:
			refused, marks = q.infer(ctx, marks[len(marks)-1]), marks[:len(marks)-1]
		case len(reply.Statements) == 0:
			return nil
		default:
			if refused = q.infer(ctx, before, reply.Statements...); refused == nil {
				q.note(reply, "answered at the prompt")
				marks = append(marks, before)
				q.takeSafe(ctx)
			}
		}
	}
	return ctx.Err()
}

// takeSafe takes the safe first choices under --yes, and those that they lead to.
func (q *inquiry) takeSafe(ctx context.Context) {
	for q.Yes {
		var taken []statement.Statement
		given := texts(q.in.Given)
		for _, question := range q.result.Questions {
			if len(question.Choices) == 0 {
				continue
			}
			if best := question.Choices[0]; best.Safe && !given[best.Statement.String()] {
				q.note(Reply{Statements: best.Statements(), Evidence: best.Evidence}, "taken by --yes")
				taken = append(taken, best.Statements()...)
			}
		}
		if len(taken) == 0 || q.infer(ctx, len(q.in.Given), distinct(taken)...) != nil {
			return
		}
	}
}

func (q *inquiry) note(reply Reply, how string) {
	for _, s := range reply.Statements {
		q.evidence[s.String()] = slices.Concat(reply.Evidence, []string{how})
	}
}

// refactorings returns what is known so far. An answer keeps the evidence that it was chosen on.
func (q *inquiry) refactorings() []ledger.Refactoring {
	all := make([]ledger.Refactoring, len(q.result.Refactorings))
	for i, r := range q.result.Refactorings {
		if evidence, ok := q.evidence[r.Statement.String()]; ok {
			r.Evidence = evidence
		}
		all[i] = ledger.Refactoring(r)
	}
	return all
}

func texts(statements []statement.Statement) map[string]bool {
	set := make(map[string]bool, len(statements))
	for _, s := range statements {
		set[s.String()] = true
	}
	return set
}

func distinct(statements []statement.Statement) []statement.Statement {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(statements), func(s statement.Statement) bool {
		repeated := seen[s.String()]
		seen[s.String()] = true
		return repeated
	})
}

// overlay returns the earlier answers that no later one replaces, and then the later ones.
func overlay(earlier, later []statement.Statement) []statement.Statement {
	bySubject := map[statement.Name][]statement.Statement{}
	for _, s := range later {
		bySubject[s.Left[0]] = append(bySubject[s.Left[0]], s)
	}
	kept := slices.DeleteFunc(slices.Clone(earlier), func(e statement.Statement) bool {
		return slices.ContainsFunc(bySubject[e.Left[0]], func(l statement.Statement) bool { return rebase.Supersedes(l, e) })
	})
	return distinct(append(kept, later...))
}
