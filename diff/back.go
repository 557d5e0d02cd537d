package diff

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// someWayBack is what an Incomplete choice has after back.
const someWayBack model.Expression = "<expression over the new columns>"

// askBacks asks for the way back from each conversion that an online migration must be able to undo row by row.
func askBacks(in Input, result *Result) []Question {
	oneWay := func(s statement.Statement) bool {
		return s.Verb == statement.Convert && s.Using != nil && s.Back == nil
	}
	if !slices.ContainsFunc(result.Statements(), oneWay) {
		return nil
	}
	change, err := templates.Build(in.Old, in.New, result.Statements())
	if err != nil {
		return nil // generation reports it
	}
	var questions []Question
	for _, s := range result.Statements() {
		if !oneWay(s) || !slices.ContainsFunc(change.Down.Irreversible, func(reason string) bool { return strings.HasPrefix(reason, s.String()+" ") }) {
			continue
		}
		s.Back = slices.Repeat([]model.Expression{someWayBack}, len(s.Left))
		questions = append(questions, Question{
			Subject: string(s.Left[0]),
			Text:    "Online, the old version must see what the new one writes: what is the reverse expression that gives " + string(s.Left[0]) + " back?",
			Choices: []Choice{{Refactoring: Refactoring{Statement: s, Carries: []templates.Carry{}, Evidence: []string{"--online needs both directions"}}, Incomplete: true}},
		})
	}
	return questions
}

// withoutAnswered leaves out each conversion that is also given with its way back.
func withoutAnswered(given []statement.Statement) []statement.Statement {
	answered := map[statement.Name]statement.Statement{}
	for _, s := range given {
		if s.Verb == statement.Convert && s.Back != nil {
			answered[s.Left[0]] = s
		}
	}
	return slices.DeleteFunc(slices.Clone(given), func(s statement.Statement) bool {
		if s.Verb != statement.Convert || s.Back != nil {
			return false
		}
		answer, ok := answered[s.Left[0]]
		return ok && slices.Equal(answer.Left, s.Left) && slices.Equal(answer.Right, s.Right)
	})
}
