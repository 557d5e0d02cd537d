package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/diff"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// Report is a series of changes, oldest first. It is empty if nothing changed.
type Report []Section

// Section is one change: a plan that was written, or what the next would be.
type Section struct {
	// Record has no Name if the change has no migration yet.
	*ledger.Record
	Questions []diff.Question
	// Unplanned says why the record lacks its effects, if it does.
	Unplanned string
}

// Text returns the report for a terminal.
func (r Report) Text() []byte {
	if len(r) == 0 {
		return []byte("The model has not changed.\n")
	}
	var b bytes.Buffer
	for i, s := range r {
		if i > 0 {
			b.WriteString("\n")
		}
		if s.Name != "" {
			fmt.Fprintf(&b, "# %s\n", textfile.Line(s.Name.Plan()))
		} else if i > 0 {
			b.WriteString("# No migration yet\n")
		}
		if len(s.Refactorings)+len(s.Questions) == 0 {
			b.WriteString("The model changed only in ways that need no statement.\n")
		}
		b.WriteString(Refactorings(s.Refactorings))
		for j, q := range s.Questions {
			if j+len(s.Refactorings) > 0 {
				b.WriteString("\n")
			}
			b.WriteString(Question(q))
		}
	}
	return b.Bytes()
}

// Refactorings returns each statement on a line, above its evidence.
func Refactorings(refactorings []ledger.Refactoring) string {
	var b strings.Builder
	for _, r := range refactorings {
		b.WriteString(textfile.Line(r.Statement.String()) + "\n")
		if len(r.Evidence) > 0 {
			b.WriteString("    " + evidence(r.Evidence) + "\n")
		}
	}
	return b.String()
}

func evidence(reasons []string) string { return textfile.Line(strings.Join(reasons, "; ")) }

// maxAlso is how many of the statements that come with a choice a terminal shows.
const maxAlso = 12

// Question returns a question above its numbered choices.
func Question(q diff.Question) string {
	var b strings.Builder
	b.WriteString("? " + textfile.Line(q.Text) + "\n")
	for i, c := range q.Choices {
		fmt.Fprintf(&b, "%3d  %s\n", i+1, textfile.Line(c.Statement.String()))
		for _, also := range c.Also[:min(len(c.Also), maxAlso)] {
			b.WriteString("     " + textfile.Line(also.String()) + "\n")
		}
		if len(c.Also) > maxAlso {
			fmt.Fprintf(&b, "     and %d more like these\n", len(c.Also)-maxAlso)
		}
		if len(c.Evidence) > 0 {
			b.WriteString("       " + evidence(c.Evidence) + "\n")
		}
	}
	return b.String()
}

// QuestionsFile returns questions.lockstep: the answers so far as statements,
// and the choices as comments. Prose has two comment signs, so that it stays a
// comment when an editor uncomments a block.
func QuestionsFile(answers []statement.Statement, questions []diff.Question) []byte {
	var b bytes.Buffer
	b.WriteString("## To answer a question, remove the \"#\" before one of its statements, or write\n" +
		"## your own. The best guess comes first. Then run the same command again.\n")
	if len(answers) > 0 {
		b.WriteString("\n## Answered so far:\n")
	}
	for _, s := range answers {
		b.WriteString(s.String() + "\n")
	}
	for _, q := range questions {
		b.WriteString("\n## " + textfile.Line(q.Text) + "\n")
		for _, c := range q.Choices {
			for _, s := range c.Statements() {
				b.WriteString("# " + s.String() + "\n")
			}
			notes := slices.Clone(c.Evidence)
			if len(c.Also) > 0 {
				notes = append(notes, fmt.Sprintf("these %d lines are one answer", len(c.Also)+1))
			}
			if c.Incomplete {
				notes = append(notes, "fill in the placeholder")
			}
			if len(notes) > 0 {
				b.WriteString("##     " + evidence(notes) + "\n")
			}
		}
	}
	return b.Bytes()
}

type refactoringJSON struct {
	diff.Refactoring
	Plan ledger.Name `json:"plan,omitempty"`
}

// JSON returns the refactorings and questions of all sections. No list in it is null.
func (r Report) JSON() ([]byte, error) {
	all := struct {
		Refactorings []refactoringJSON `json:"refactorings"`
		Questions    []diff.Question   `json:"questions"`
	}{[]refactoringJSON{}, []diff.Question{}}
	for _, s := range r {
		for _, refactoring := range s.Refactorings {
			all.Refactorings = append(all.Refactorings, refactoringJSON{withLists(diff.Refactoring(refactoring)), s.Name})
		}
		for _, q := range s.Questions {
			q.Choices = append([]diff.Choice{}, q.Choices...)
			for i, c := range q.Choices {
				q.Choices[i].Refactoring = withLists(c.Refactoring)
			}
			all.Questions = append(all.Questions, q)
		}
	}
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(all)
	return b.Bytes(), err
}

func withLists(r diff.Refactoring) diff.Refactoring {
	r.Carries, r.Evidence = notNil(r.Carries), notNil(r.Evidence)
	return r
}

func notNil[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
