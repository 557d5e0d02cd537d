package project_test

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/scripttest"
)

// module is a user's module in a temporary folder, for tests that a script cannot express.
type module struct {
	testing.TB
	root string
}

func newModule(t testing.TB) module {
	m := module{t, t.TempDir()}
	m.write("go.mod", "module app\n\ngo 1.26\n")
	return m
}

func (m module) write(name, text string) {
	m.Helper()
	file := filepath.Join(m.root, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, []byte(text), 0o666)); err != nil {
		m.Fatal(err)
	}
}

func (m module) model(declarations string) {
	m.write("model/model.go", "package model\n\n//go:generate lockstep generate\n\n"+declarations)
}

// command prepares a program that finds lockstep on its PATH, and does not prompt.
func (m module) command(program string, args ...string) *exec.Cmd {
	binary := scripttest.Binary(m)
	if program == "lockstep" {
		program = binary
	}
	cmd := exec.CommandContext(m.Context(), program, args...)
	cmd.Dir = m.root
	cmd.Env = append(os.Environ(), "CI=true", "GOWORK=off", "GOPROXY=off", "PATH="+filepath.Dir(binary)+string(filepath.ListSeparator)+os.Getenv("PATH"))
	return cmd
}

func (m module) run(cmd *exec.Cmd) string {
	m.Helper()
	out, err := cmd.CombinedOutput()
	if err != nil {
		m.Fatalf("%s: %v\n%s", cmd, err, out)
	}
	return string(out)
}

func (m module) lockstep(args ...string) string {
	m.Helper()
	return m.run(m.command("lockstep", args...))
}

// files returns the content of the migration folder by path.
func (m module) files() map[string]string {
	files, dir := map[string]string{}, os.DirFS(filepath.Join(m.root, "migrations"))
	_ = fs.WalkDir(dir, ".", func(name string, _ fs.DirEntry, err error) error {
		if data, err := fs.ReadFile(dir, name); err == nil {
			files[name] = string(data)
		}
		return err
	})
	return files
}

// plans returns the text of each plan, oldest first.
func (m module) plans() []string {
	names, _ := filepath.Glob(filepath.Join(m.root, "migrations", "plans", "*.plan"))
	for i, name := range names {
		data, _ := os.ReadFile(name)
		names[i] = string(data)
	}
	return names
}

func mustContain(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

const (
	noteWithText = "//lockstep:entity\ntype Note struct {\n\tID int64\n\tText string\n}\n"
	noteWithBody = "//lockstep:entity\ntype Note struct {\n\tID int64\n\tBody string `lockstep:\"was=Text\"`\n}\n"
)
