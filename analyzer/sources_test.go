package analyzer_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/text/encoding/unicode"

	"github.com/lockstep-go/lockstep/analyzer"
	"github.com/lockstep-go/lockstep/internal/git"
	"github.com/lockstep-go/lockstep/internal/model"
)

func loadText(text string, tags analyzer.Dialect) (*model.Model, error) {
	return analyzer.LoadFS(fstest.MapFS{"m.go": {Data: []byte(text)}}, analyzer.Options{Tags: tags})
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	const text = "package m\n\n//lockstep:entity table=é\ntype A struct {\n\tB string `lockstep:\"unique\"`\n}\n"
	want, err := loadText(text, analyzer.Lockstep)
	if err != nil {
		t.Fatal(err)
	}
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	for _, saved := range []string{"\ufeff" + windows, wide} {
		if got, err := loadText(saved, analyzer.Lockstep); err != nil || !reflect.DeepEqual(got.Classes, want.Classes) {
			t.Errorf("%q gives %s", saved, outline(got, err))
		}
	}
	for _, saved := range []string{wide[2:], strings.ReplaceAll(text, "é", "\xe9")} {
		if _, err := loadText(saved, analyzer.Lockstep); err == nil || !strings.Contains(err.Error(), "save it as UTF-8") {
			t.Errorf("%q gives %v", saved, err)
		}
	}
}

func TestACommitReadsAsTheWorkTreeDoes(t *testing.T) {
	top := t.TempDir()
	root := filepath.Join(top, "server")
	write(t, filepath.Join(root, "go.mod"), "module example.com/app\n\ngo 1.26\n")
	write(t, filepath.Join(root, "base", "b.go"), "package base\n\ntype B struct{ ID int32 }\n")
	// No table knows fs.FileMode: its declaration has to be found.
	write(t, filepath.Join(root, "model", "m.go"), "package m\n\nimport (\"io/fs\"; \"example.com/app/base\")\n\n//lockstep:entity\ntype A struct{ base.B; Mode fs.FileMode }\n")
	for _, args := range [][]string{{"init", "-q"}, {"add", "."}, {"-c", "user.name=t", "-c", "user.email=t@example.com", "commit", "-qm", "m"}} {
		if out, err := exec.Command("git", append([]string{"-C", top}, args...)...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	o := analyzer.Options{Root: root, Dir: filepath.Join(root, "model")}
	want, err := analyzer.Load(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	if c := want.Classes[0]; c.Package != "model" || c.Properties[0].Pos.String() != "../base/b.go:3:16" || c.Properties[1].Type.SQL != "bigint" {
		t.Errorf("got %s in %s, its key at %s", outline(want, nil), c.Package, c.Properties[0].Pos)
	}
	dirs, err := analyzer.Packages(t.Context(), analyzer.Options{Root: root, Dir: o.Dir, Patterns: []string{"../...", "example.com/app/base", o.Dir}})
	if !slices.Equal(dirs, []string{"base", "model"}) {
		t.Errorf("Packages = %q, %v", dirs, err)
	}

	repo, err := git.Open(t.Context(), root)
	if err := errors.Join(err, os.RemoveAll(o.Dir)); err != nil {
		t.Fatal(err)
	}
	defer repo.Close()
	head, _ := repo.Resolve("HEAD")
	if got, err := analyzer.LoadAt(t.Context(), repo, head, o); err != nil || !reflect.DeepEqual(got.Classes, want.Classes) {
		t.Errorf("the commit gives %s", outline(got, err))
	}
	if _, err := analyzer.Load(t.Context(), o); !errors.Is(err, analyzer.ErrNoPackages) {
		t.Errorf("a package that is gone gives %v", err)
	}
}

func repeated(n int, format string) string {
	var out strings.Builder
	for i := range n {
		fmt.Fprintf(&out, format+"\n", i, i+1)
	}
	return out.String()
}

func TestLimits(t *testing.T) {
	const entity = "//lockstep:entity\ntype E struct{ T0 }\n"
	for want, text := range map[string]string{
		"more than 20000 entities": repeated(20_001, "//lockstep:entity\ntype T%d struct{ F%d int }"),
		"nest more than 32 deep":   entity + repeated(40, "type T%d struct{ F T%d }") + "type T40 int",
		"more than 5000 fields":    entity + repeated(30, "type T%d struct{ A, B T%d }") + "type T30 int",
		"PostgreSQL allows 1600":   entity + "type T0 struct {\n" + repeated(1600, "F%d_%d int") + "}",
		"limit of 32 MiB":          entity + strings.Repeat(" ", 32<<20),
		"is defined by itself":     entity + "type T0 struct{ F P }\ntype P *P",
		"cannot be resolved":       entity + "type T0 struct{ F A }\ntype A = B[A, A]\ntype B[X, Y any] = X",
	} {
		if _, err := loadText("package m\n"+text, analyzer.Lockstep); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %.300v", want, err)
		}
	}
}

// FuzzSource holds that no source makes the analyzer panic, in any dialect.
func FuzzSource(f *testing.F) {
	names, _ := filepath.Glob("testdata/*.txtar")
	others, _ := filepath.Glob("oracle/*shop/*.go")
	for _, name := range append(names, others...) {
		data, _ := os.ReadFile(name)
		for part := range strings.SplitSeq(string(data), "-- ") {
			if at := strings.Index(part, "package "); at >= 0 {
				f.Add(part[at:])
			}
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, tags := range []analyzer.Dialect{analyzer.Lockstep, analyzer.Gorm, analyzer.Bun, analyzer.DB} {
			if m, err := loadText(text, tags); (m == nil) == (err == nil) {
				t.Errorf("%s: model %v, error %v", tags, m, err)
			}
		}
	})
}

func BenchmarkLoad(b *testing.B) {
	const fields = " struct {\nID int64\nName string `lockstep:\"unique\" gorm:\"unique\"`\nA, B, C, D int32\nE, F, G *string\nAt time.Time\nNextID int64\nNext *T%d\n}"
	for _, tags := range []analyzer.Dialect{analyzer.Lockstep, analyzer.Gorm} {
		for _, n := range []int{500, 5000} {
			text := "package m\n" + repeated(n, "//lockstep:entity\ntype T%d"+fields) + fmt.Sprintf("//lockstep:entity\ntype T%d struct{ ID int64 }", n)
			b.Run(fmt.Sprint(tags, n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if _, err := loadText(text, tags); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
