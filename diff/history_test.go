package diff

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/analyzer"
	"github.com/lockstep-go/lockstep/internal/git"
	"github.com/lockstep-go/lockstep/internal/model"
)

// version is a model in the short form, and code that uses it.
type version struct{ model, code, file string }

// story commits each version but the last, which stays in the work tree, to a module
// in a folder of a new repository. It counts the models that are loaded in between.
func story(t *testing.T, versions ...version) (in Input, loads *int) {
	t.Helper()
	top := t.TempDir()
	root := filepath.Join(top, "svc [1]")
	command := func(args ...string) {
		args = append([]string{"-C", top, "-c", "user.name=t", "-c", "user.email=t@example.com", "-c", "commit.gpgsign=false"}, args...)
		if out, err := exec.Command("git", args...).CombinedOutput(); err != nil {
			t.Fatalf("git %v: %v\n%s", args, err, out)
		}
	}
	command("init", "-q")
	write(t, root, "go.mod", "module app\n\ngo 1.26\n")
	for i, v := range versions {
		command("rm", "-rqf", "--ignore-unmatch", "*/model/*")
		write(t, root, "model/"+v.file+"model.go", source(v.model))
		write(t, root, "app/app.go", "package app\n\n"+v.code+"\n")
		if command("add", "-A"); i < len(versions)-1 {
			command("commit", "-qm", "step", "--allow-empty")
		}
		if i == 0 {
			command("tag", "lock")
		}
	}
	repo, err := git.Open(t.Context(), root)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { repo.Close() })
	from, err := repo.Resolve("lock")
	if err != nil {
		t.Fatal(err)
	}
	loads = new(int)
	h := &History{Repo: repo, From: from, Root: root, Load: func(c git.Commit) (*model.Model, error) {
		*loads++
		return analyzer.LoadAt(t.Context(), repo, c, options(root))
	}}
	return Input{Old: load(t, versions[0].model), New: load(t, versions[len(versions)-1].model), History: h}, loads
}

func expect(t *testing.T, in Input, want, evidence string) {
	t.Helper()
	r := infer(t, in)
	if got := summary(r); got != want {
		t.Fatalf("got:\n%s\nwant:\n%s", got, want)
	}
	if evidence != "" {
		if got := strings.Join(r.Questions[0].Choices[0].Evidence, "; "); !strings.Contains(got, evidence) {
			t.Errorf("no %q in %q", evidence, got)
		}
	}
	checkPromises(t, in, r)
}

func TestRewrittenUsesOutweighPositions(t *testing.T) {
	in, _ := story(t,
		version{model: "Map{North int; South int}", code: "func top(m Map) int { return m.North }\n\nfunc low(m Map) int { return -m.South }"},
		version{model: "Map{Floor int; Roof int}", code: "func top(m Map) int { return m.Roof }\n\nfunc low(m Map) int { return -m.Floor }"})
	expect(t, in, "! rename Map.North -> Map.Roof\n! rename Map.South -> Map.Floor", "1 use rewritten in the work tree")
}

func TestUsesOfAnotherStructDoNotCount(t *testing.T) {
	in, _ := story(t,
		version{model: "A{P int; Q int}\nB{P int}", code: "func f(b B) int { return b.P }"},
		version{model: "A{X int; Y int}\nB{Y int}", code: "func f(b B) int { return b.Y }"})
	expect(t, in, "! rename A.P -> A.X\n! rename A.Q -> A.Y\n! rename B.P -> B.Y", "same position")
}

func TestCommitsAreFollowedOneByOneAndReadOnce(t *testing.T) {
	in, loads := story(t,
		version{model: "A{P int; Q int}"}, version{model: "A{R int; Q int}"}, version{model: "not Go"},
		version{model: "A{R int; Y int}"}, version{model: "A{X int; Y int}"}, version{model: "A{Y int; X int}"})
	expect(t, in, "! rename A.P -> A.X\n! rename A.Q -> A.Y", "commit by commit")
	if *loads != 4 {
		t.Errorf("%d models were loaded for 4 commits", *loads)
	}
}

func TestARemovalAndALaterAdditionAreNoRename(t *testing.T) {
	in, _ := story(t, version{model: "A{N int; Fax string}"}, version{model: "A{N int}"}, version{model: "A{N int; Motto string}"})
	expect(t, in, "add A.Motto\n? drop A.Fax", "")
}

func TestANameReusedInALaterCommit(t *testing.T) {
	in, _ := story(t, version{model: "A{Name string}"}, version{model: "A{Login string}"}, version{model: "A{Login string; Name string}"})
	expect(t, in, "! rename A.Name -> A.Login", "commit by commit")
}

func TestANameReusedInOneCommit(t *testing.T) {
	in, _ := story(t,
		version{model: "A{Name string}", code: "func f(a A) string { return a.Name }"},
		version{model: "A{Login string; Name *string}", code: "func f(a A) string { return a.Login }"})
	expect(t, in, "! rename A.Name -> A.Login", "1 use rewritten")
}

func TestAdditionsLoadNoCommit(t *testing.T) {
	in, loads := story(t,
		version{model: "A{Name string}", code: "func f(a A) string { return a.Name }"},
		version{model: "A{Name string; Nick string}", code: "func f(a A) string { return a.Nick }"},
		version{model: "A{Name string; Nick string; Bio string}"})
	expect(t, in, "add A.Nick\nadd A.Bio", "")
	if *loads != 0 {
		t.Errorf("%d models were loaded", *loads)
	}
}

func TestAMovedFileTellsWhichStructIsWhich(t *testing.T) {
	in, _ := story(t, version{model: "Hat{Size int; Hue string}", file: "hat_"}, version{model: "Cap{Size int; Tint string}", file: "cap_"})
	expect(t, in, "! rename Hat -> Cap\n! rename Hat.Hue -> Cap.Tint", "its file moved")
}

func TestAHistoryThatCannotBeReadIsDoneWithout(t *testing.T) {
	in, _ := story(t, version{model: "A{P int}"}, version{model: "A{X int}"})
	in.History.From = git.Commit(strings.Repeat("1", 40))
	expect(t, in, "! rename A.P -> A.X", "same position")
}
