package scripttest_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	atlas "ariga.io/atlas/sql/migrate"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lockstep-go/lockstep/internal/scripttest"
)

func TestMain(m *testing.M) { scripttest.Main(m) }

// transcript stands in for a test, so that a script's failure can be looked at.
type transcript struct {
	strings.Builder
	failed bool
}

func (r *transcript) Log(args ...any)   { fmt.Fprint(r, args...) }
func (r *transcript) Fatal(args ...any) { r.Log(args...); r.FailNow() }
func (r *transcript) Skip(args ...any)  { r.Fatal(args...) }
func (r *transcript) FailNow()          { r.failed = true; runtime.Goexit() }
func (r *transcript) Parallel()         {}
func (r *transcript) Verbose() bool     { return false }

func (r *transcript) Run(_ string, test func(testscript.T)) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		test(r)
	}()
	<-done
}

// archive has a migration whose down file loses a row, and one that fails after a change.
func archive(t *testing.T) string {
	files := []atlas.File{
		atlas.NewLocalFile("1.sql", []byte("INSERT INTO t VALUES (2);\n")),
		atlas.NewLocalFile("2.sql", []byte("TABLE needed;\n")),
	}
	sum, err := atlas.NewHashFile(files)
	if err != nil {
		t.Fatal(err)
	}
	text, _ := sum.MarshalText()
	files = append(files, atlas.NewLocalFile("atlas.sum", text),
		atlas.NewLocalFile("down/1.sql", []byte("DELETE FROM t;\n")), atlas.NewLocalFile("down/2.sql", nil))
	var out strings.Builder
	for _, f := range files {
		fmt.Fprintf(&out, "-- migrations/%s --\n%s", f.Name(), f.Bytes())
	}
	return out.String()
}

// A check that cannot fail would hide every fault behind it.
func TestChecksCanFail(t *testing.T) {
	for script, complaint := range map[string]string{
		"rows 'TABLE t'":                                    `got: ["1"]`,
		"violates 'SELECT nothing FROM t'":                  "no constraint refused",
		"! sql 'TABLE t'":                                   "had to fail",
		"! sql misspelt.sql":                                "there is no file",
		"! migrate":                                         "changed the database",
		"! migrate -partly\n! migrate\nreversible":          "applied nothing",
		"sql 'CREATE TABLE needed ()'\nmigrate\nreversible": `missing:    row t {"n": 1}`,
		"exits 3 lockstep version":                          "exit status 0, want 3",
		"contains migrations/*.sql INSERT":                  "matches `INSERT`: false",
		"! contains migrations/*.sql":                       "matches 2 files",
	} {
		dir := t.TempDir()
		text := "sql 'CREATE TABLE t AS SELECT 1 n'\n" + script + "\n" + archive(t)
		if err := os.WriteFile(filepath.Join(dir, "script.txtar"), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		var run transcript
		testscript.RunT(&run, scripttest.Params(t, dir))
		if !run.failed || !strings.Contains(run.String(), complaint) {
			t.Errorf("%s\nmust fail with %q:\n%s", script, complaint, &run)
		}
	}
}
