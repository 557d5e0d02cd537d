package deploy

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	atlas "ariga.io/atlas/sql/migrate"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lockstep-go/lockstep/internal/scripttest"
)

func TestMain(m *testing.M) { scripttest.Main(m) }

// TestScripts plays folders that are written by hand, so it adds "rehash" to give them their atlas.sum.
func TestScripts(t *testing.T) {
	params := scripttest.Params(t, "testdata")
	params.Cmds["rehash"] = func(ts *testscript.TestScript, _ bool, _ []string) {
		dir, err := atlas.NewLocalDir(ts.Getenv("MIGRATIONS"))
		ts.Check(err)
		sum, err := dir.Checksum()
		ts.Check(err)
		ts.Check(atlas.WriteSumFile(dir, sum))
	}
	params.Cmds["await"] = await
	testscript.Run(t, params)
}

func TestMalformedURLsAreNotQuoted(t *testing.T) {
	for _, url := range []string{
		"postgres://me:hunter2@127.0.0.1:port/db",
		"postgres://me:12/hunter2@127.0.0.1/db",
		"postgres://me:12?hunter2=x@127.0.0.1/db",
		"postgres://me:12#hunter2@127.0.0.1/db",
		"postgres://me:hunter2%zz@127.0.0.1/db",
		"postgres://127.0.0.1/db?password=hunter2&sslmode=wrong",
		"postgres:/me:hunter2@127.0.0.1/db?sslmode=disable",
		"mysql://me:hunter2@127.0.0.1/db?a=b",
		"jdbc:postgresql://127.0.0.1/db?password=hunter2",
		"host=127.0.0.1 password='hunter2",
		"host=127.0.0.1 password=a hunter2",
		" ",
	} {
		if _, err := parse(url); err != errURL {
			t.Errorf("%s: %v", url, err)
		}
	}
	if config, err := parse("postgres://me:a@hunter2@127.0.0.1/db"); err == nil && config.Host != "127.0.0.1" {
		t.Errorf("part of the password became the host %s", config.Host)
	}
	missing := filepath.Join(t.TempDir(), "root.crt")
	_, err := parse("postgres://me:hunter2@127.0.0.1/db?sslmode=verify-full&sslrootcert=" + missing)
	if err == nil || !strings.Contains(err.Error(), missing) || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("missing certificate: %v", err)
	}
}

func TestUnusualURLsAreAccepted(t *testing.T) {
	for _, url := range []string{
		"postgresql://me%40corp:a%2Fb%40c@127.0.0.1:5432/db?search_path=app\n",
		"postgres://127.0.0.1/db?user=me@corp&password=a@b",
		"host=127.0.0.1 user=me@corp password='a://b/c@d'",
	} {
		if _, err := parse(url); err != nil {
			t.Errorf("%s: %v", url, err)
		}
	}
}

func TestRedact(t *testing.T) {
	for text, want := range map[string]string{
		`in "postgres://me:a/b@c@host/db" and so`: `in "postgres://me:xxxxx@host/db" and so`,
		"postgres://host/db?password=a&user=me":   "postgres://host/db?password=xxxxx&user=me",
		`host=h password = 'a \' b' user=me`:      "host=h password = xxxxx user=me",
		"postgres://me@host:5432/db":              "postgres://me@host:5432/db",
	} {
		if got := Redact(text); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// await waits for a file that a background process makes.
func await(ts *testscript.TestScript, _ bool, args []string) {
	for start := time.Now(); time.Since(start) < 5*time.Minute; time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat(ts.MkAbs(args[0])); err == nil {
			return
		}
	}
	ts.Fatalf("%s did not appear", args[0])
}
