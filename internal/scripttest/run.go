package scripttest

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/mod/modfile"

	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/internal/scratch"
)

const modulePath = "github.com/lockstep-go/lockstep"

// home holds the binary, and is the HOME of all scripts. Main makes it.
var home string

// Main runs the tests, and removes what they shared. It does the work of pgtest.Main too.
func Main(m *testing.M) {
	var err error
	if home, err = os.MkdirTemp("", "lockstep-scripts-"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(home)
	pgtest.Main(m)
}

// Run runs the scripts in dir, in parallel.
func Run(t *testing.T, dir string) {
	t.Helper()
	testscript.Run(t, Params(t, dir))
}

// Params returns what Run gives to testscript, for a caller that has commands to add.
func Params(t *testing.T, dir string) testscript.Params {
	t.Helper()
	w, err := prepare()
	if err != nil {
		t.Fatal(err)
	}
	return testscript.Params{Dir: dir, Setup: w.setup, RequireUniqueNames: true, Cmds: map[string]func(*testscript.TestScript, bool, []string){
		"lockstep":   negatable((*script).lockstep),
		"contains":   negatable((*script).contains),
		"sql":        negatable((*script).sql),
		"migrate":    negatable((*script).migrate),
		"exits":      plain((*script).exits),
		"model":      plain((*script).model),
		"commit":     plain((*script).commit),
		"violates":   plain((*script).violates),
		"rows":       plain((*script).rows),
		"reversible": plain((*script).reversible),
		"settled":    plain((*script).settled),
		"database":   plain((*script).database),
	}}
}

// Binary returns the path of the lockstep command, for a test that drives it from Go.
func Binary(t testing.TB) string {
	t.Helper()
	w, err := prepare()
	if err != nil {
		t.Fatal(err)
	}
	return filepath.Join(w.bin, "lockstep"+w.goEnv["GOEXE"])
}

// workshop is what all scripts of a test binary share.
type workshop struct {
	checkout string
	bin      string
	goEnv    map[string]string
	module   map[string][]byte // the user's go.mod and go.sum
}

var prepare = sync.OnceValues(func() (*workshop, error) {
	if home == "" {
		return nil, errors.New("call scripttest.Main from TestMain")
	}
	w := &workshop{bin: filepath.Join(home, "bin")}
	settings, err := output("", "go", "env", "-json", "GOROOT", "GOPATH", "GOCACHE", "GOMODCACHE", "GOFLAGS", "GOEXE", "CGO_ENABLED")
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal([]byte(settings), &w.goEnv); err != nil {
		return nil, err
	}
	if w.checkout, err = output("", "go", "list", "-m", "-f", "{{.Dir}}", modulePath); err != nil {
		return nil, err
	}
	if _, err := output(w.checkout, "go", "build", "-ldflags=-s -w", "-o", w.bin+string(filepath.Separator), "./cmd/lockstep"); err != nil {
		return nil, err
	}
	return w, errors.Join(w.readModule(), w.dependOnSources())
})

// dependOnSources looks at each source file of the binary, so that go test does not reuse a result after one has changed.
func (w *workshop) dependOnSources() error {
	folders, err := output(w.checkout, "go", "list", "-deps", "-f", "{{if and .Module .Module.Main}}{{.Dir}}{{end}}", "./cmd/lockstep")
	for folder := range strings.Lines(folders) {
		if _, err := os.ReadDir(strings.TrimSpace(folder)); err != nil {
			return err
		}
	}
	return err
}

// readModule gives the user's module our requirements, which are in the module cache already.
func (w *workshop) readModule() error {
	text, errMod := os.ReadFile(filepath.Join(w.checkout, "go.mod"))
	sum, errSum := os.ReadFile(filepath.Join(w.checkout, "go.sum"))
	mod, err := modfile.Parse("go.mod", text, nil)
	if err := errors.Join(errMod, errSum, err); err != nil {
		return err
	}
	errEdit := errors.Join(mod.AddModuleStmt("app"), mod.AddRequire(modulePath, "v0.0.0"),
		mod.AddReplace(modulePath, "", w.checkout, ""), mod.AddTool(modulePath+"/cmd/lockstep"))
	text, err = mod.Format()
	w.module = map[string][]byte{"go.mod": text, "go.sum": sum}
	return errors.Join(errEdit, err)
}

func (w *workshop) setup(env *testscript.Env) error {
	server, err := pgtest.Server()
	if err != nil {
		return err
	}
	s := &script{server: server, work: env.WorkDir, conns: map[string]*pgx.Conn{}}
	env.Values[scriptKey{}] = s
	env.Defer(s.close)
	url, err := s.newDatabase()
	if err != nil {
		return err
	}
	for name, value := range w.goEnv {
		env.Setenv(name, value)
	}
	path := []string{w.bin, filepath.Join(w.goEnv["GOROOT"], "bin"), env.Getenv("PATH")}
	env.Vars = append(env.Vars, "PATH="+strings.Join(path, string(filepath.ListSeparator)), "HOME="+home,
		"GOPROXY=off", "GOWORK=off", "GOTOOLCHAIN=local", "GIT_CONFIG_NOSYSTEM=1",
		"GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.com", "GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.com",
		"CI=true", "PGTZ=UTC", "DATABASE_URL="+url, scratch.URLVariable+"="+server.URL(),
		"CHECKOUT="+w.checkout, "MIGRATIONS="+filepath.Join(env.WorkDir, "migrations"))
	return w.createRepository(env)
}

// createRepository keeps a go.mod or go.sum that the script brings.
func (w *workshop) createRepository(env *testscript.Env) error {
	git := exec.Command("git", "init", "-q", "-b", "main", "--template=")
	git.Dir, git.Env = env.WorkDir, env.Vars
	if text, err := git.CombinedOutput(); err != nil {
		return fmt.Errorf("git init: %w\n%s", err, text)
	}
	at := func(name string) string { return filepath.Join(env.WorkDir, name) }
	err := errors.Join(os.MkdirAll(at("model"), 0o777), os.MkdirAll(at(".git/info"), 0o777), os.MkdirAll(at(".git/hooks"), 0o777),
		os.WriteFile(at(".git/info/exclude"), []byte("/.tmp\n"), 0o666))
	for name, data := range w.module {
		if _, missing := os.Stat(at(name)); missing != nil {
			err = errors.Join(err, os.WriteFile(at(name), data, 0o666))
		}
	}
	return err
}

func output(dir, program string, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	text, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	return strings.TrimSpace(string(text)), nil
}
