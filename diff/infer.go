package diff

import (
	"context"
	"slices"

	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// derivations run in this order, each on what the earlier ones have left.
var derivations = []func(*inquiry) []proposal{
	hintedTypes, storedTypes, sameEnums, sameStructs,
	hintedFields, storedFields, regroupings, reversals,
	hintedTransfers, inlinings, extractions, moves,
}

// topics are asked about in this order, each on the assumption that the
// earlier questions get their first choices.
func topics() []func(*inquiry) []question {
	return []func(*inquiry) []question{askEnums, askReusedStructs, askStructs, askParents, askReuses, askFields, askConstants, askFills}
}

// Infer works out the refactorings that lead from in.Old to in.New, and the
// questions that are open. The error is a model.Problems if given statements or
// hints do not fit the models.
func Infer(ctx context.Context, in Input) (*Result, error) {
	in.Given = withoutAnswered(in.Given)
	q := newInquiry(ctx, in)
	q.derive()
	if err := q.problems(); err != nil {
		return nil, err
	}
	result := q.conclude()
	if in.Online && len(result.Questions) == 0 {
		result.Questions = append(result.Questions, askBacks(in, result)...)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return result, nil
}

// derive adopts what is evident, and returns it.
func (q *inquiry) derive() []proposal {
	var derived []proposal
	for _, rule := range derivations {
		derived = append(derived, q.adopt(rule(q))...)
	}
	return derived
}

func (q *inquiry) problems() error {
	problems := slices.Concat(placeholderProblems(q.Given), hintProblems(q))
	if len(q.waiting) > 0 {
		_, err := templates.Explain(q.Old, q.New, slices.Concat(q.statements, q.waiting))
		problems = append(problems, problemsOf(err)...)
	}
	return problems.Err()
}

func (q *inquiry) conclude() *Result {
	a := assumption{inquiry: q.fork(), owners: map[declared]*Choice{}}
	for _, topic := range topics() {
		a.put(topic(a.inquiry))
	}
	if len(a.asked) == 0 {
		a.put(askLeftovers(a.inquiry))
	}
	return &Result{Refactorings: q.refactorings(a.inquiry), Questions: a.questions()}
}

// refactorings leaves out the implied statements that the first choices would overturn.
func (q *inquiry) refactorings(assumed *inquiry) []Refactoring {
	lasting := map[string]bool{}
	for _, s := range assumed.account.Implied() {
		lasting[s.String()] = true
	}
	all := []Refactoring{}
	for _, s := range q.statements {
		evidence, derived := q.evidence[s.String()]
		if !derived {
			evidence = []string{"given by the author"}
		}
		all = append(all, Refactoring{s, q.carries(q.account, s), evidence})
	}
	for _, s := range q.account.Implied() {
		if lasting[s.String()] {
			all = append(all, Refactoring{s, q.carries(q.account, s), []string{impliedEvidence(s.Verb)}})
		}
	}
	return all
}

func impliedEvidence(v statement.Verb) string {
	switch v {
	case statement.Add:
		return "only the new model has it"
	case statement.Drop:
		return "it held no data of its own"
	case statement.Rename:
		return "same value in the database"
	case statement.Alter:
		return "the two models declare it differently"
	}
	return "follows from the structs' embedding"
}
