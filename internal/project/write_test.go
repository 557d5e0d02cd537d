package project_test

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	atlas "ariga.io/atlas/sql/migrate"
	"ariga.io/atlas/sql/postgres"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/lockstep-go/lockstep/internal/pgtest"
)

func TestAtlasValidatesAndRunsTheFolder(t *testing.T) {
	t.Parallel()
	m := newModule(t)
	m.model(noteWithText)
	m.lockstep("generate", "./model")
	m.model(strings.Replace(noteWithBody, "}", "\tMark string `lockstep:\"unique\"`\n}", 1))
	m.lockstep("generate", "--name", "größe", "--do", `fill Note.Mark using "text || E'it\\'s; $$ /* /* \n-- atlas:txmode none'"`)

	conn := pgtest.Connect(t)
	db := stdlib.OpenDB(*conn.Config())
	defer db.Close()
	dir := must(atlas.NewLocalDir(filepath.Join(m.root, "migrations")))
	if err := atlas.Validate(dir); err != nil {
		t.Fatal(err)
	}
	files := must(dir.Files())
	for i, file := range files {
		// The library opens no transaction; Atlas's command does as here.
		tx := must(db.BeginTx(t.Context(), nil))
		executor := must(atlas.NewExecutor(must(postgres.Open(tx)), dir, atlas.NopRevisionReadWriter{}))
		if err := executor.Execute(t.Context(), file); err != nil {
			t.Fatal(err)
		}
		if i == 0 {
			must(tx.Exec("INSERT INTO note (text) VALUES ('hi ')"))
		}
		if err := tx.Commit(); err != nil {
			t.Fatal(err)
		}
	}
	var body, mark string
	err := conn.QueryRow(t.Context(), "SELECT body, mark FROM note").Scan(&body, &mark)
	if err != nil || body != "hi " || mark != "hi it's; $$ /* /* \n-- atlas:txmode none" {
		t.Errorf("got %q, %q, %v", body, mark, err)
	}

	last := files[len(files)-1].(*atlas.LocalFile)
	if directives := append(last.Directive("txmode"), last.Directive("nolint")...); len(directives) > 0 {
		t.Errorf("the file as a whole has the directives %q", directives)
	}
	renames := 0
	for _, s := range must(last.StmtDecls()) {
		if strings.Contains(s.Text, "RENAME COLUMN") && fmt.Sprint(s.Directive("nolint")) == "[destructive]" {
			renames++
		}
	}
	if renames != 1 {
		t.Errorf("Atlas's linter would be told of %d harmless renames in:\n%s", renames, last.Bytes())
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestTheSameInputGivesTheSameBytes(t *testing.T) {
	t.Parallel()
	stamps := regexp.MustCompile(`\d{14}`)
	generate := func(seed string) map[string]string {
		m := newModule(t)
		m.write("migrations/"+seed+"_seed.sql", "SELECT 1;\n")
		m.lockstep("hash")
		for _, source := range []string{structs(20, "Text"), structs(20, "Body")} {
			m.model(source)
			m.lockstep("generate", "./model", "--yes")
		}
		files := map[string]string{}
		for name, text := range m.files() {
			files[stamps.ReplaceAllString(name, "V")] = stamps.ReplaceAllString(text, "V")
		}
		delete(files, "atlas.sum")
		return files
	}
	first, second := generate("29990101000000"), generate("30000101000000")
	for name := range first {
		if first[name] != second[name] {
			t.Errorf("%s is first\n%s\nand then\n%s", name, first[name], second[name])
		}
	}
}

func TestGeneratesAtOnceWriteOneMigration(t *testing.T) {
	t.Parallel()
	m := newModule(t)
	m.model(noteWithText)
	m.lockstep("generate", "./model")
	m.model(noteWithBody)
	var all []*exec.Cmd
	for range 4 {
		cmd := m.command("lockstep", "generate")
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		all = append(all, cmd)
	}
	for _, cmd := range all {
		if err := cmd.Wait(); err != nil {
			t.Error(err)
		}
	}
	if plans := m.plans(); len(plans) != 2 {
		t.Errorf("the plans are %q", plans)
	}
	m.lockstep("check")
}

// Package folder tests every point at which a write can stop. This kills the real process.
func TestGenerateThatIsKilledIsFinishedByTheNext(t *testing.T) {
	t.Parallel()
	m := newModule(t)
	m.model(noteWithText)
	m.lockstep("generate", "./model")
	for round, sign := range []string{".lockstep-journal", ".lockstep-journal/2", ".lockstep-journal/manifest"} {
		from, to := []string{"Text", "Body"}[round%2], []string{"Body", "Text"}[round%2]
		m.model(strings.Replace(noteWithText, "Text", to, 1))
		args := []string{"generate", "--do", "rename Note." + from + " -> Note." + to}
		cmd, ended := m.command("lockstep", args...), make(chan error, 1)
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		go func() { ended <- cmd.Wait() }()
		for len(ended) == 0 {
			if _, err := os.Stat(filepath.Join(m.root, "migrations", sign)); err == nil {
				_ = cmd.Process.Kill()
			}
			time.Sleep(20 * time.Microsecond)
		}
		m.lockstep(args...)
		m.lockstep("check")
		if plans := m.plans(); len(plans) != round+2 {
			t.Fatalf("the plans are %q", plans)
		}
	}
}

func TestAFailedWriteLeavesEveryFileAsItWas(t *testing.T) {
	t.Parallel()
	m := newModule(t)
	m.model(noteWithText)
	m.write("migrations/model.lock/in the way", "")
	before := m.files()
	if out, err := m.command("lockstep", "generate", "./model").CombinedOutput(); err == nil || !maps.Equal(m.files(), before) {
		t.Errorf("%v: %s\nThe folder has %q", err, out, m.files())
	}
}

func TestALargeFirstMigrationIsSummedUp(t *testing.T) {
	t.Parallel()
	m := newModule(t)
	m.model(structs(200, "Text"))
	printed := m.lockstep("generate", "./model")
	mustContain(t, printed, "and 188 more")
	for name, text := range m.files() {
		if header, _, _ := strings.Cut(text, "\nCREATE"); strings.HasSuffix(name, "initial.sql") && name[0] == '2' && strings.Count(header, "\n") > 70 {
			t.Errorf("the header is\n%s", header)
		}
	}
}

// structs returns n entities of 12 fields, the first of which has a field called last.
func structs(n int, last string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, "//lockstep:entity\ntype S%d struct {\n\tID int64\n\tName string `lockstep:\"unique\"`\n\tParent *S%d\n", i, i/2)
		fmt.Fprintf(&b, "\tA, B, C int32\n\tD, E *bool\n\tF, G []string\n\tH float64\n\t%s string\n}\n\n", last)
		last = "Text"
	}
	return b.String()
}
