package verify_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lockstep-go/lockstep/internal/scripttest"
)

func TestMain(m *testing.M) { scripttest.Main(m) }

func TestScripts(t *testing.T) {
	params := scripttest.Params(t, "testdata")
	params.Cmds["sabotage"] = sabotage
	testscript.Run(t, params)
}

// sabotage FOLDER OLD NEW restores the committed migrations, replaces text in the newest file of that folder, and mends the sum.
func sabotage(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(ts.Exec("git", "checkout", "--quiet", "--", ts.Getenv("MIGRATIONS")))
	files, err := filepath.Glob(filepath.Join(ts.Getenv("MIGRATIONS"), args[0], "*.sql"))
	ts.Check(err)
	file := files[len(files)-1]
	text := ts.ReadFile(file)
	if !strings.Contains(text, args[1]) {
		ts.Fatalf("there is no %s in:\n%s", args[1], text)
	}
	ts.Check(os.WriteFile(file, []byte(strings.ReplaceAll(text, args[1], args[2])), 0o666))
	ts.Check(ts.Exec("lockstep", "hash"))
}
