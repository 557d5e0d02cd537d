package diff

import (
	"fmt"

	"github.com/lockstep-go/lockstep/internal/statement"
)

// askLeftovers makes sure that a change without questions is explained in full.
// It asks about what no other topic has a question for, as a field that a given
// statement mentions and yet leaves where it was.
func askLeftovers(q *inquiry) []question {
	var questions []question
	ask := func(name statement.Name, text string) *question {
		questions = append(questions, question{subject: name, final: true, text: fmt.Sprintf(text, name)})
		return &questions[len(questions)-1]
	}
	for _, c := range q.account.GoneClasses {
		ask(className(c), "%s is gone. What becomes of its rows?").offerRemovals(className(c))
	}
	for _, f := range q.account.Gone {
		if !q.rest().ended[f.Class] {
			ask(fieldName(f), "%s is gone. What becomes of its values?").offerRemovals(fieldName(f))
		}
	}
	return questions
}
