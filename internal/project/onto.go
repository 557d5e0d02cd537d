package project

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/git"
)

// branches are the two sides of a rebase.
type branches struct {
	onto git.Commit // its migrations stay as they are
	// side has the migrations that move, as they were written. It may be empty.
	side git.Commit
}

// sides works out from the state of the repository whose migrations stay.
// onto is empty if nothing is being merged and the folder is sound.
func (s *source) sides(ctx context.Context, revision string, sound bool) (branches, error) {
	if _, err := s.repository(ctx); err != nil {
		return branches{}, fmt.Errorf("rebase needs git to tell whose migrations are whose: %w", err)
	}
	head := s.find(ctx, "HEAD")
	var b branches
	if merging := s.find(ctx, "MERGE_HEAD"); merging != "" {
		b = s.merged(ctx, head, merging)
	} else if picked := s.picked(ctx); picked != "" {
		b = branches{head, picked}
	} else if revision == "" && !sound {
		return s.lastSound(ctx)
	}
	if revision == "" {
		return b, nil
	}
	onto, err := s.resolve(ctx, revision)
	if b.side == "" {
		b.side = head
	} else if b.side == onto {
		b.side = b.onto
	}
	return branches{onto, b.side}, err
}

// picked returns the commit that a git rebase or a cherry-pick has stopped at.
func (s *source) picked(ctx context.Context) git.Commit {
	// REBASE_HEAD can outlive the rebase.
	for _, state := range []string{"rebase-merge", "rebase-apply"} {
		out, _ := s.repo.Run(ctx, "rev-parse", "--git-path", state)
		dir := strings.TrimSpace(string(out))
		if !filepath.IsAbs(dir) {
			dir = filepath.Join(s.repo.Root, dir)
		}
		if len(out) > 0 && exists(dir) {
			return s.find(ctx, "REBASE_HEAD")
		}
	}
	return s.find(ctx, "CHERRY_PICK_HEAD")
}

// merged says which parent of a merge stays. It is the one that was merged in,
// unless that is a branch which is landing on the main one: whatever the main
// branch has may have been deployed.
func (s *source) merged(ctx context.Context, first, second git.Commit) branches {
	names := s.ask(ctx, "symbolic-ref", "--short", "--quiet", "refs/remotes/origin/HEAD")
	trunks := []string{"main", "master"}
	if len(names) == 1 {
		trunks = []string{strings.TrimPrefix(names[0], "origin/")}
	}
	current := s.ask(ctx, "symbolic-ref", "--short", "--quiet", "HEAD")
	onTrunk := len(current) == 1 && slices.Contains(trunks, current[0])
	for _, prefix := range []string{"refs/remotes/origin/", "refs/heads/"} {
		for _, trunk := range trunks {
			// The commits that a branch itself went through are its first parents.
			line := s.ask(ctx, "rev-list", "--first-parent", prefix+trunk, "--")
			switch hasFirst, hasSecond := slices.Contains(line, string(first)), slices.Contains(line, string(second)); {
			case hasSecond && !hasFirst:
				return branches{second, first}
			case hasFirst && !hasSecond && (onTrunk || len(current) == 0):
				return branches{first, second}
			}
		}
	}
	return branches{second, first}
}

// maxUnsound is how many commits that changed the folder are searched for the one that broke it.
const maxUnsound = 200

// lastSound finds the sides of a merge or a git rebase that has been committed.
func (s *source) lastSound(ctx context.Context) (branches, error) {
	commits := s.ask(ctx, "rev-list", "--first-parent", fmt.Sprintf("--max-count=%d", maxUnsound), "HEAD", "--", s.pathspec(s.Migrations))
	var breaker git.Commit
	for _, commit := range append(commits, "") {
		if commit != "" {
			f, err := s.folderAt(git.Commit(commit))
			if err != nil {
				return branches{}, err
			}
			if _, err := f.Sound(); err != nil {
				breaker = git.Commit(commit)
				continue
			}
		}
		if breaker != "" {
			if second := s.find(ctx, string(breaker)+"^2"); second != "" {
				return s.merged(ctx, s.find(ctx, string(breaker)+"^1"), second), nil
			}
		}
		if commit != "" {
			return branches{git.Commit(commit), breaker}, nil
		}
	}
	return branches{}, errors.New("no commit shows which migrations are this branch's; name the other branch with --onto")
}
