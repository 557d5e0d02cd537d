package git

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// ErrNoRepo says that a folder is in no repository, or that git is not installed.
var ErrNoRepo = errors.New("not in a git repository")

// Commit is the full object name of a commit.
type Commit string

// Repo is an open repository. It is safe for concurrent use.
type Repo struct {
	// Root is the top folder of the work tree, absolute and without symbolic links.
	Root string

	ctx     context.Context // bounds what has no context of its own: Resolve and FS
	objects store
}

// Open finds the repository that holds dir. The caller closes it.
func Open(ctx context.Context, dir string) (*Repo, error) {
	r := &Repo{Root: dir, ctx: ctx}
	out, err := r.Run(ctx, "rev-parse", "--show-toplevel")
	switch {
	case err == nil:
		r.Root = filepath.FromSlash(strings.TrimSuffix(string(out), "\n"))
		return r, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	}
	return nil, fmt.Errorf("%w: %w", ErrNoRepo, err)
}

// Close ends the process that reads objects, if one was started.
func (r *Repo) Close() error { return r.objects.close() }

// Run runs git in Root and returns its standard output. An error holds what git
// complained of. A user's revision goes through Resolve first.
func (r *Repo) Run(ctx context.Context, args ...string) ([]byte, error) {
	var complaint bytes.Buffer
	cmd := r.command(ctx, args...)
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil {
		return out, fmt.Errorf("git %s: %s (%w)", args[0], strings.TrimSpace(complaint.String()), err)
	}
	return out, nil
}

func (r *Repo) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "git", args...)
	cmd.Dir = r.Root
	cmd.Env = append(os.Environ(), "LC_ALL=C", "GIT_OPTIONAL_LOCKS=0", "GIT_TERMINAL_PROMPT=0")
	return cmd
}

// Resolve returns the commit that a revision names.
func (r *Repo) Resolve(rev string) (Commit, error) {
	unknown := fmt.Errorf("%q is not a commit of this repository; give a branch, a tag or a commit, and fetch it first if the clone is shallow", rev)
	if rev == "" || rev[0] == '-' || rev[0] == '^' || strings.ContainsAny(rev, "\x00\n") {
		return "", unknown
	}
	// Two steps, because a suffix would become part of the text in ":/text".
	for _, suffix := range []string{"", "^{commit}"} {
		out, err := r.Run(r.ctx, "rev-parse", "--verify", "--quiet", rev+suffix)
		if err != nil {
			return "", errors.Join(unknown, r.ctx.Err())
		}
		rev = strings.TrimSpace(string(out))
	}
	return Commit(rev), nil
}

// Rel returns the path that a folder of the work tree has in a commit's FS. The
// folder need not exist.
func (r *Repo) Rel(dir string) (string, error) {
	rel, err := filepath.Rel(withoutLinks(r.Root), withoutLinks(dir))
	if err != nil || !filepath.IsLocal(rel) {
		return "", fmt.Errorf("%s is outside the repository %s", dir, r.Root)
	}
	return filepath.ToSlash(rel), nil
}

// withoutLinks resolves the symbolic links in as much of path as exists.
func withoutLinks(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(withoutLinks(parent), filepath.Base(path))
	}
	return path
}
