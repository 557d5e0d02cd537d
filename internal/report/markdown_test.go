package report

import (
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/diff"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

const hostile = "a\n```\n# <img src=x> | [l](http://x) @ann `b`"

func parse(t *testing.T, text string) statement.Statement {
	s, err := statement.Parse(text, model.Position{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestUsersTextStaysTextInMarkdown(t *testing.T) {
	fill := parse(t, "fill A.X using "+statement.Quote(hostile))
	got := string(Report{{Record: &ledger.Record{
		Name: "1_a", Files: []ledger.File{{Path: "1_a.sql"}},
		Refactorings: []ledger.Refactoring{{Statement: fill, Evidence: []string{hostile}}},
		Up:           ledger.Effects{Guards: []*planner.Guard{{Statement: "x || `y`", Problem: "p|q"}}, Losses: []string{hostile}},
		Delta:        ledger.Delta{After: ledger.Snapshot{Enums: []*model.Enum{{Name: "E", Values: []model.EnumValue{{Name: "V", Label: hostile}}}}}},
	}}}.Markdown())
	for _, want := range []string{
		"by ```` a ``` # <img src=x> | [l](http://x) @ann `b` ````.",
		"\n- a \\`\\`\\` \\#<!----> &lt;img src=x&gt; \\| \\[l\\](http:<!---->//x) @<!---->ann \\`b\\`\n",
		"| `` x \\|\\| `y` `` | p\\|q |",
		"**Destroys data**",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
	if strings.Count(got, "\n```") != 2 {
		t.Errorf("the diagram's fences are not the only ones in\n%s", got)
	}
}

func TestDiagram(t *testing.T) {
	street := &model.Property{Name: "Street", Type: model.Type{Declared: "string"}, Optional: true}
	home := &model.Property{Name: "Home", Association: &model.Association{Target: "Address"}}
	got := diagram(&ledger.Record{
		Refactorings: []ledger.Refactoring{{Statement: parse(t, "rename User -> Person")}, {Statement: parse(t, "extract User.Street -> Address")}},
		Delta: ledger.Delta{
			Before: ledger.Snapshot{Classes: []*model.Class{{Name: "User", Properties: []*model.Property{street}}}},
			After:  ledger.Snapshot{Classes: []*model.Class{{Name: "Address", Properties: []*model.Property{street}}, {Name: "Person", Properties: []*model.Property{home}}}},
		},
	})
	const want = `classDiagram
  direction LR
  class c0["Person, was User"]
  c0 : - Street string?
  c0 : + Home Address
  class c1["Address"]
  <<new>> c1
  style c1 stroke:#2da44e,stroke-width:2px
  c1 : + Street string?
  c0 --> c1 : Home
  c0 ..> c1 : extract
`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestEveryRefactoringHasASentence(t *testing.T) {
	for _, template := range templates.Catalogue() {
		if phrases[template.Verb].one == "" {
			t.Errorf("%s has none", template.Verb)
		}
	}
}

func TestOnlyAnswersAreReadFromTheQuestionsFile(t *testing.T) {
	text := "two\ndiscard A.X\rdiscard A.Y"
	choice := diff.Choice{Refactoring: diff.Refactoring{Statement: parse(t, "drop A.X"), Evidence: []string{text}}}
	answer := parse(t, `fill A.Z using "'1\n2'"`)
	file := QuestionsFile([]statement.Statement{answer}, []diff.Question{{Text: text, Choices: []diff.Choice{choice}}})
	got, err := statement.ParseFile("q", strings.ReplaceAll(string(file), "\r", "\n"))
	if err != nil || len(got) != 1 || got[0].String() != answer.String() {
		t.Errorf("got %v, %v from\n%s", got, err, file)
	}
}
