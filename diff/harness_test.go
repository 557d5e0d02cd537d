package diff

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/analyzer"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

var (
	entity = regexp.MustCompile(`^(\w+)([^{]*)\{(.*)\}$`)
	tagged = regexp.MustCompile(`<([^>]*)>`)
)

// source expands a short form in which each line is a declaration. "Order abstract{Name string <unique>}" is an
// entity with an implicit key, "<db:x>" pins a column, "enum State: A=a" is an enum, and other lines are Go.
func source(short string) string {
	text := "package model\n\nimport \"time\"\n\nvar _ time.Time\n"
	for line := range strings.Lines(short) {
		line = tagged.ReplaceAllStringFunc(strings.TrimSpace(line), func(tag string) string {
			if key, value, ok := strings.Cut(tag[1:len(tag)-1], ":"); ok {
				return "`" + key + `:"` + value + "\"`"
			}
			return "`lockstep:\"" + tag[1:len(tag)-1] + "\"`"
		})
		if rest, ok := strings.CutPrefix(line, "enum "); ok {
			head, values, _ := strings.Cut(rest, ":")
			name, options, _ := strings.Cut(head, " ")
			line = "//lockstep:enum " + options + "\ntype " + name + " string\n"
			for _, value := range strings.Fields(values) {
				constant, label, _ := strings.Cut(value, "=")
				line += "const " + constant + " " + name + ` = "` + label + "\"\n"
			}
		} else if m := entity.FindStringSubmatch(line); m != nil && m[1] != "type" && m[1] != "func" {
			line = "//lockstep:entity" + m[2] + "\ntype " + m[1] + " struct {\n" + strings.ReplaceAll(m[3], ";", "\n") + "\n}"
		}
		text += "\n" + line + "\n"
	}
	return text
}

func write(t testing.TB, root, name, text string) {
	t.Helper()
	path := filepath.Join(root, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func options(root string) analyzer.Options {
	return analyzer.Options{Root: root, Dir: root, Patterns: []string{"./model/..."}}
}

// load reads a model in the short form. A line "package p" starts another package.
func load(t testing.TB, short string) *model.Model {
	t.Helper()
	root := t.TempDir()
	write(t, root, "go.mod", "module app\n\ngo 1.26\n")
	for i, part := range strings.Split(short, "package ") {
		if i == 0 {
			write(t, root, "model/model.go", source(part))
		} else {
			name, rest, _ := strings.Cut(part, "\n")
			write(t, root, "model/"+name+"/model.go", strings.Replace(source(rest), "model", name, 1))
		}
	}
	m, err := analyzer.Load(t.Context(), options(root))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func parse(t testing.TB, lines string) []statement.Statement {
	t.Helper()
	statements, err := statement.ParseFile("answers", lines)
	if err != nil {
		t.Fatal(err)
	}
	return statements
}

// summary gives a line for each refactoring and each first choice. A question's starts with "!" if it is Safe, else "?".
func summary(r *Result) string {
	var lines []string
	for _, refactoring := range r.Refactorings {
		lines = append(lines, refactoring.Statement.String())
	}
	for _, asked := range r.Questions {
		line := "? "
		if asked.Choices[0].Safe {
			line = "! "
		}
		lines = append(lines, line+spell(asked.Choices[0]))
	}
	return strings.Join(lines, "\n")
}

func spell(c Choice) string {
	var texts []string
	for _, s := range c.Statements() {
		texts = append(texts, s.String())
	}
	return strings.Join(texts, " + ")
}

func trimmed(text string) string {
	var lines []string
	for line := range strings.Lines(strings.TrimSpace(text)) {
		lines = append(lines, strings.TrimSpace(line))
	}
	return strings.Join(lines, "\n")
}

// tester is what testing and rapid have in common.
type tester interface {
	Helper()
	Context() context.Context
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

func infer(t tester, in Input) *Result {
	t.Helper()
	r, err := Infer(t.Context(), in)
	if err != nil {
		t.Fatalf("given %v: %v", in.Given, err)
	}
	return r
}

// filled returns a choice's statements with SQL in place of their placeholders.
func filled(c Choice) []statement.Statement {
	statements := c.Statements()
	for i, s := range statements {
		switch placeholderIn(s) {
		case someExpression:
			statements[i].Using = slices.Repeat([]model.Expression{"NULL"}, len(s.Using))
			if s.Mapping.SQL != someCondition {
				break
			}
			fallthrough
		case someCondition:
			statements[i].Mapping.SQL = "true"
		}
	}
	return statements
}

// inexpressible reports whether the structs must change before a choice can be taken.
func inexpressible(c Choice) bool {
	return c.Incomplete && !slices.ContainsFunc(c.Statements(), func(s statement.Statement) bool { return placeholderIn(s) != "" })
}

// settle answers the first question, by the choice that pick names, until none is left. The change must then build.
func settle(t tester, in Input, pick func(Question) int) {
	t.Helper()
	for range 100 {
		r := infer(t, in)
		if len(r.Questions) == 0 {
			if _, err := templates.Build(in.Old, in.New, r.Statements()); err != nil {
				t.Fatalf("no question is left after %v, but: %v", in.Given, err)
			}
			return
		}
		asked := r.Questions[0]
		asked.Choices = slices.DeleteFunc(asked.Choices, inexpressible)
		if len(asked.Choices) == 0 {
			t.Fatalf("%s has no answer after %v", asked.Subject, in.Given)
		}
		in.Given = slices.Concat(in.Given, filled(asked.Choices[pick(asked)]))
	}
	t.Fatalf("the questions do not end: %v", in.Given)
}

// afterSome takes a choice after the given statements, or the first few: it may build on an answer, or be the rival of one.
func afterSome(t tester, in Input, least int, c Choice) (err error) {
	for given := in.Given; len(given) >= least; given = given[:len(given)-1] {
		in.Given = slices.Concat(given, c.Statements())
		if _, err = Infer(t.Context(), in); err == nil || len(given) == 0 || c.Incomplete {
			break
		}
	}
	return err
}

// checkPromises checks what holds of every result.
func checkPromises(t tester, in Input, r *Result) {
	t.Helper()
	together := in
	for i, asked := range r.Questions {
		for j, c := range asked.Choices {
			verb := c.Statement.Verb
			if c.Safe && (j > 0 || c.Incomplete || verb == statement.Drop || verb == statement.Discard || verb == statement.Archive) {
				t.Errorf("%s must not be safe", spell(c))
			}
			if len(c.Evidence) == 0 {
				t.Errorf("%s has no evidence", spell(c))
			}
			if err := afterSome(t, together, len(in.Given), c); (err != nil) != c.Incomplete {
				t.Errorf("question %d, %s: incomplete is %v, and the error is %v", i, spell(c), c.Incomplete, err)
			}
		}
		if !inexpressible(asked.Choices[0]) {
			together.Given = slices.Concat(together.Given, filled(asked.Choices[0]))
		}
	}
	settle(t, together, func(Question) int { return 0 })
	settle(t, in, func(asked Question) int { return len(asked.Choices) - 1 })
}

// example is a change and the summary of its result.
type example struct {
	name, old, new, given, want string
	offers                      []string // among the other choices
}

func run(t *testing.T, examples []example) {
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			in := Input{Old: load(t, e.old), New: load(t, e.new), Given: parse(t, e.given)}
			r := infer(t, in)
			if got := summary(r); got != trimmed(e.want) {
				t.Errorf("got:\n%s\nwant:\n%s", got, trimmed(e.want))
			}
			var offered []string
			for _, asked := range r.Questions {
				for _, c := range asked.Choices {
					offered = append(offered, spell(c))
				}
			}
			for _, want := range e.offers {
				if !slices.Contains(offered, want) {
					t.Errorf("%s is not among:\n%s", want, strings.Join(offered, "\n"))
				}
			}
			checkPromises(t, in, r)
		})
	}
}
