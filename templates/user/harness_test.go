package user_test

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates/user"
)

// load reads a project whose one file of templates, t/a.lockstep, has this text.
func load(text string) (*user.Library, error) {
	return user.Load(user.Folder{FS: fstest.MapFS{"a.lockstep": {Data: []byte(text)}}, Shown: "t", Path: "t"})
}

// expand returns what an apply statement expands to, a statement on each line.
func expand(t testing.TB, text string, old, new *model.Model, apply string) (string, error) {
	t.Helper()
	library, err := load(text)
	if err != nil {
		return "", err
	}
	s, err := statement.Parse(apply, model.Position{File: "--do", Line: 1, Column: 1})
	if err != nil {
		t.Fatal(err)
	}
	a, err := library.Expander(old, new).Expand(s)
	if err != nil {
		return "", err
	}
	var lines []string
	for _, s := range a.Statements {
		lines = append(lines, s.String())
	}
	return strings.Join(lines, "\n"), nil
}

// wrap makes a template T, whose body starts on line 3.
func wrap(parameters, body string) string {
	return "template T(" + parameters + ")\n\"Does it.\"\n" + body + "\nend\n"
}

func wantError(t *testing.T, err error, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if err == nil || !strings.Contains(strings.ReplaceAll(err.Error(), `t\a`, "t/a"), want) {
			t.Errorf("no %q in:\n%.2000v", want, err)
		}
	}
}
