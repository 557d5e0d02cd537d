package diff

import (
	"context"
	"maps"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// inquiry is the statements that are believed so far, and what they leave open.
type inquiry struct {
	Input
	ctx        context.Context
	statements []statement.Statement // they fit the models together
	// waiting are the given statements that do not fit yet, as they may build on ones to be derived.
	waiting  []statement.Statement
	evidence map[string][]string // by the text of a derived statement
	refusals map[string]string   // by the text of a statement that did not fit
	claims   claims
	hints    *hints
	facts    *facts
	account  *templates.Account
	remnant  *remnant // an index of account, made on demand
}

// proposal is statements that stand or fall together.
type proposal struct {
	statements []statement.Statement
	evidence   []string
}

func propose(s statement.Statement, evidence ...string) proposal {
	return proposal{[]statement.Statement{s}, evidence}
}

func newInquiry(ctx context.Context, in Input) *inquiry {
	if in.Old == nil {
		in.Old = &model.Model{}
	}
	q := &inquiry{Input: in, ctx: ctx, evidence: map[string][]string{}, refusals: map[string]string{}, hints: findHints(in), facts: &facts{}}
	q.claims = claimsOf(in)
	seen := map[string]bool{}
	for _, s := range in.Given {
		if !seen[s.String()] {
			seen[s.String()] = true
			q.waiting = append(q.waiting, s)
		}
	}
	q.admitWaiting()
	return q
}

// fork returns an inquiry that can go on without changing q.
func (q *inquiry) fork() *inquiry {
	f := *q
	f.statements, f.evidence = slices.Clone(q.statements), maps.Clone(q.evidence)
	return &f
}

func (q *inquiry) admitWaiting() {
	groups := make([][]statement.Statement, len(q.waiting))
	for i, s := range q.waiting {
		groups[i] = []statement.Statement{s}
	}
	t := q.models().try(q.statements, groups)
	q.waiting = nil
	for i, group := range groups {
		if _, refused := t.refused[i]; refused {
			q.waiting = append(q.waiting, group...)
		} else {
			q.statements = append(q.statements, group...)
		}
	}
	q.account, q.remnant = t.account, nil
}

// adopt believes the proposals that fit and that the author has not overruled, and returns them.
func (q *inquiry) adopt(proposals []proposal) []proposal {
	return q.believe(slices.DeleteFunc(proposals, q.claims.overrule))
}

func (q *inquiry) believe(proposals []proposal) []proposal {
	if len(proposals) == 0 {
		return nil
	}
	groups := make([][]statement.Statement, len(proposals))
	for i, p := range proposals {
		groups[i] = p.statements
	}
	t := q.models().try(q.statements, groups)
	var believed []proposal
	for i, p := range proposals {
		if reason, refused := t.refused[i]; refused {
			q.refusals[p.statements[0].String()] = reason
			continue
		}
		believed = append(believed, p)
		for _, s := range p.statements {
			q.statements, q.evidence[s.String()] = append(q.statements, s), p.evidence
		}
	}
	if q.account, q.remnant = t.account, nil; len(q.waiting) > 0 {
		q.admitWaiting()
	}
	return believed
}

// carries returns what a statement keeps as it is, by an account that includes it.
// A value that is wrapped in a list, or taken out of one, is kept in another form.
func (q *inquiry) carries(a *templates.Account, s statement.Statement) []templates.Carry {
	return append([]templates.Carry{}, filter(a.Carries(s), func(c templates.Carry) bool {
		f, g := only(fieldsNamed(q.Old, c.From)), only(fieldsNamed(q.New, c.To))
		return !f.Exists() || !g.Exists() || f.Association != nil || f.Many == g.Many
	})...)
}
