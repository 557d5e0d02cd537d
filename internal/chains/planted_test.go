package chains

import (
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var planted = flag.Bool("planted", false, "run TestPlantedBugs, which builds the planner once for each")

// bug replaces a piece of one of the planner's files.
type bug struct {
	name, file, right, wrong string
	// promise is the one that must be found broken, among chains of these refactorings.
	promise, among string
}

var bugs = []bug{
	{"a list table is read backwards", "object.go",
		"sqltext.Ident(place.Position) + `) AS \"list\"`", "sqltext.Ident(place.Position) + ` DESC) AS \"list\"`",
		"the objects arrive", "alter cardinality,copy"},
	{"sources that disagree pass", "precondition.go",
		`HAVING min(value COLLATE \"C\") <> max(value COLLATE \"C\")`, `HAVING false`,
		"a refusal is due", "copy"},
	{"a reference keeps the old key of a renumbered row", "reference.go",
		"mapped(heir.newKey(), ", "mapped(heir.wantedKey(), ",
		"the objects arrive", "merge,attach"},
	{"an index that was dropped is not made again", "constraint.go",
		"|| inline {", "|| inline || c.Kind == orm.Index && t.from != nil {",
		"the schema is a fresh one's", "alter constraints,remap"},
	{"the way down leaves archived values out", "archive.go",
		"if len(sh.columns) > 0 && ", "if len(sh.columns) > 1 && ",
		"down restores the objects", "remove a field"},
}

// TestPlantedBugs shows that the chains notice a broken planner. The bugs exist
// only in an overlay, which the go command reads in place of the real file.
func TestPlantedBugs(t *testing.T) {
	if !*planted {
		t.Skip("needs -planted")
	}
	for _, b := range bugs {
		t.Run(b.name, func(t *testing.T) {
			out, err := exec.CommandContext(t.Context(), "go", "test", "-vet=off", "-overlay", b.overlay(t), ".",
				"-run", "^TestChains$", "-chains", "300", "-only", b.among, "-stories", t.TempDir()).CombinedOutput()
			found := regexp.MustCompile(`\d+ × ` + regexp.QuoteMeta(b.promise) + ".*").Find(out)
			if err == nil || found == nil {
				t.Fatalf("no chain found %q broken:\n%s", b.promise, out)
			}
			t.Logf("%s", found)
		})
	}
}

func (b bug) overlay(t *testing.T) string {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	original, err := filepath.Abs(filepath.Join("..", "planner", b.file))
	check(err)
	source, err := os.ReadFile(original)
	check(err)
	if n := strings.Count(string(source), b.right); n != 1 {
		t.Fatalf("%s has %q %d times; plant %q anew", b.file, b.right, n, b.name)
	}
	changed, overlay := filepath.Join(t.TempDir(), b.file), filepath.Join(t.TempDir(), "overlay.json")
	check(os.WriteFile(changed, []byte(strings.Replace(string(source), b.right, b.wrong, 1)), 0o600))
	encoded, err := json.Marshal(map[string]map[string]string{"Replace": {original: changed}})
	check(err)
	check(os.WriteFile(overlay, encoded, 0o600))
	return overlay
}
