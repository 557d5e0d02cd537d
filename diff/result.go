package diff

import (
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// Result is what is known about a change, and what has to be asked.
type Result struct {
	Refactorings []Refactoring `json:"refactorings"` // given, derived and implied
	Questions    []Question    `json:"questions"`
}

// Statements returns the statements of the refactorings.
func (r *Result) Statements() []statement.Statement {
	statements := make([]statement.Statement, len(r.Refactorings))
	for i, refactoring := range r.Refactorings {
		statements[i] = refactoring.Statement
	}
	return statements
}

// Refactoring is a statement, with the data that it keeps and the reasons to believe it.
type Refactoring struct {
	Statement statement.Statement `json:"statement"`
	Carries   []templates.Carry   `json:"carries"`
	Evidence  []string            `json:"evidence"`
}

// Question is one decision that the author has to make. The first choices of
// the questions of one Result fit together.
type Question struct {
	Subject string   `json:"subject"`
	Text    string   `json:"text"`    // one sentence for people
	Choices []Choice `json:"choices"` // the best guess first
}

// Choice is one answer to a question. Its Carries include those of Also.
type Choice struct {
	Refactoring
	// Also are the statements that come with it, as in a bulk rename.
	Also []statement.Statement `json:"also,omitempty"`
	// Incomplete marks a choice that has a placeholder to fill in.
	Incomplete bool `json:"incomplete,omitempty"`
	// Safe marks a first choice that is complete, loses no data and is not tied
	// with another, so that it may be taken without asking.
	Safe bool `json:"safe,omitempty"`
}

// Statements returns all that taking the choice adds to Input.Given.
func (c Choice) Statements() []statement.Statement {
	return append([]statement.Statement{c.Statement}, c.Also...)
}
