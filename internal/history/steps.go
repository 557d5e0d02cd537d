package history

import (
	"context"
	"path"
	"strings"

	"github.com/lockstep-go/lockstep/internal/git"
)

// Span is a stretch of a module's history.
type Span struct {
	Repo    *git.Repo
	From    git.Commit
	To      git.Commit // empty for the work tree
	Module  string     // folder, relative to the repository's root, with slashes
	Folders []string   // of the model's packages, relative to Module
}

// Step is one change to the model's files.
type Step struct {
	Commit git.Commit // empty for what is not committed yet
	Patch  Patch
}

// Where names the step for people.
func (s Step) Where() string {
	if s.Commit == "" {
		return "the work tree"
	}
	return string(s.Commit[:min(7, len(s.Commit))])
}

// MaxSteps bounds the work on a long history. Beyond it, neighbouring commits are read as one.
const MaxSteps = 24

// Steps returns the changes to the model's files in order, along first parents.
func (s Span) Steps(ctx context.Context) ([]Step, error) {
	ranges, err := s.ranges(ctx)
	if err != nil {
		return nil, err
	}
	var steps []Step
	for _, r := range ranges {
		patch, err := s.patch(ctx, "diff-tree", "-r", string(r[0]), string(r[1]))
		if err != nil {
			return nil, err
		}
		steps = append(steps, Step{r[1], patch})
	}
	if s.To != "" {
		return steps, nil
	}
	patch, err := s.patch(ctx, "diff-index", "HEAD")
	if len(patch) > 0 {
		steps = append(steps, Step{Patch: patch})
	}
	return steps, err
}

// ranges returns the commit before and the commit after each step.
func (s Span) ranges(ctx context.Context) ([][2]git.Commit, error) {
	end := s.To
	if end == "" {
		end = "HEAD"
	}
	out, err := s.Repo.Run(ctx, append([]string{"rev-list", "--reverse", "--first-parent", string(s.From + ".." + end), "--"}, s.modelFiles()...)...)
	if err != nil {
		return nil, err
	}
	commits := strings.Fields(string(out))
	if len(commits) == 0 && s.To != "" { // To lies behind From
		return [][2]git.Commit{{s.From, s.To}}, nil
	}
	var ranges [][2]git.Commit
	for size := (len(commits) + MaxSteps - 1) / MaxSteps; len(commits) > 0; {
		n := min(size, len(commits))
		ranges = append(ranges, [2]git.Commit{git.Commit(commits[0] + "^"), git.Commit(commits[n-1])})
		commits = commits[n:]
	}
	return ranges, nil
}

var globQuoting = strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`)

func (s Span) glob(folder, pattern string) string {
	return path.Join(globQuoting.Replace(path.Join(s.Module, folder)), pattern)
}

func (s Span) modelFiles() []string {
	specs := []string{":(top,glob,exclude)**/*_test.go"}
	for _, folder := range s.Folders {
		specs = append(specs, ":(top,glob)"+s.glob(folder, "*.go"))
	}
	return specs
}

// patch runs one of git's plumbing commands, whose output no setting of the user's changes.
func (s Span) patch(ctx context.Context, command string, revisions ...string) (Patch, error) {
	args := append([]string{command, "-p", "-U0", "-M", "-l1000", "--no-ext-diff", "--no-textconv", "--no-prefix"}, revisions...)
	out, err := s.Repo.Run(ctx, append(args, "--", ":(top,glob)"+s.glob("", "**/*.go"), ":(top,glob,exclude)**/vendor/**")...)
	return parsePatch(string(out)), err
}
