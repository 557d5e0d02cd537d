package project

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/analyzer"
	"github.com/lockstep-go/lockstep/internal/git"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
)

// source is one command's view of the user's Go code, in the work tree and at
// commits. The empty commit stands for the work tree.
type source struct {
	*Project
	// named are the patterns that the user has given, relative to the root.
	named []string
	// implied are patterns that count where they match: the current folder if none
	// is named, and those of the module's go:generate lines once they are discovered.
	implied    []string
	discovered bool
	tags       string
	tolerant   bool

	repo    *git.Repo
	repoErr error
}

func (p *Project) newSource(patterns []string) *source {
	s := &source{Project: p, tags: p.Config.Tags, named: p.patternsFrom(p.Dir, patterns)}
	if len(patterns) == 0 {
		s.named = p.patternsFrom(p.Root, p.Config.Packages)
	}
	if len(s.named) == 0 {
		s.implied = p.patternsFrom(p.Dir, []string{"."})
	}
	return s
}

// patternsFrom restates patterns that are relative to dir as ones that are relative to the root.
func (p *Project) patternsFrom(dir string, patterns []string) []string {
	var restated []string
	for _, pattern := range patterns {
		if !filepath.IsAbs(pattern) && (strings.HasPrefix(pattern, ".") || exists(filepath.Join(dir, strings.TrimSuffix(pattern, "...")))) {
			pattern = filepath.Join(dir, pattern)
		}
		// An import path stays as it is.
		if rel, err := filepath.Rel(p.Root, pattern); err == nil {
			pattern = asPattern(filepath.ToSlash(rel))
		}
		restated = append(restated, pattern)
	}
	return restated
}

// asPattern spells a folder so that it cannot be taken for an import path.
func asPattern(dir string) string {
	if dir == "." || dir == ".." || strings.HasPrefix(dir, "../") {
		return dir
	}
	return "./" + dir
}

func (s *source) described() string {
	if len(s.named) == 0 {
		return "the current folder"
	}
	return strings.Join(s.named, ", ")
}

// load reads the model that is to follow known: its packages that still exist, and those named now.
func (s *source) load(ctx context.Context, commit git.Commit, known ledger.Snapshot) (ledger.Snapshot, error) {
	// In a diff, a package may exist on one side only.
	if dirs, err := s.match(ctx, commit, s.named); err != nil && (!s.tolerant || len(dirs) == 0) {
		return ledger.Snapshot{}, err
	}
	snapshot, err := s.read(ctx, commit, known.Packages)
	if err == nil && len(snapshot.Classes) == 0 && known.Tags != "" && s.tags != known.Tags {
		return snapshot, fmt.Errorf("no entities are left, and the lock was written with other tags; put \"tags: %s\" back in %s", known.Tags, s.Show(filepath.Join(s.Root, ConfigName)))
	}
	if err != nil || s.discovered || !lacksAny(snapshot, known) || s.tolerant && len(known.Packages) == 0 {
		return snapshot, err
	}
	// What seems to be gone may have moved to a package whose go:generate line has not run yet.
	before := len(s.implied)
	if err := s.discover(commit); err != nil || len(s.implied) == before {
		return snapshot, err
	}
	dirs, err := s.matching(ctx, commit, s.implied[before:])
	if err != nil || !slices.ContainsFunc(dirs, func(dir string) bool { return !slices.Contains(snapshot.Packages, dir) }) {
		return snapshot, err
	}
	return s.read(ctx, commit, known.Packages)
}

func lacksAny(s, known ledger.Snapshot) bool {
	m := s.Model()
	for _, c := range known.Classes {
		if m.Class(c.Name) == nil {
			return true
		}
	}
	for _, e := range known.Enums {
		if m.Enum(e.Name) == nil {
			return true
		}
	}
	return false
}

// read returns the model in those of the packages, and of the source's own patterns, that exist.
func (s *source) read(ctx context.Context, commit git.Commit, packages []string) (ledger.Snapshot, error) {
	patterns := slices.Concat(s.named, s.implied)
	for _, dir := range packages {
		patterns = append(patterns, asPattern(dir))
	}
	dirs, err := s.matching(ctx, commit, patterns)
	if err != nil || len(dirs) == 0 {
		return ledger.Snapshot{Tags: s.tags}, err
	}
	m, err := s.analyze(ctx, commit, dirs)
	if err != nil {
		return ledger.Snapshot{}, err
	}
	holds := map[string]bool{}
	for _, c := range m.Classes {
		holds[c.Package] = true
	}
	for _, e := range m.Enums {
		holds[e.Package] = true
	}
	dirs = slices.DeleteFunc(dirs, func(dir string) bool { return !holds[dir] })
	return ledger.Snapshot{Packages: dirs, Tags: s.tags, Classes: m.Classes, Enums: m.Enums}, nil
}

func (s *source) analyze(ctx context.Context, commit git.Commit, dirs []string) (*model.Model, error) {
	o := analyzer.Options{Root: s.Root, Dir: s.Dir, Tags: analyzer.Dialect(s.tags), Tolerant: s.tolerant}
	for _, dir := range dirs {
		o.Patterns = append(o.Patterns, asPattern(filepath.ToSlash(s.Show(filepath.Join(s.Root, dir)))))
	}
	if commit == "" {
		return analyzer.Load(ctx, o)
	}
	return analyzer.LoadAt(ctx, s.repo, commit, o)
}

// match returns the folders that patterns name, less the migrations package,
// also where the error says that one of them names none.
func (s *source) match(ctx context.Context, commit git.Commit, patterns []string) (dirs []string, err error) {
	switch o := (analyzer.Options{Root: s.Root, Patterns: patterns}); {
	case len(patterns) == 0:
	case commit == "":
		dirs, err = analyzer.Packages(ctx, o)
	default:
		dirs, err = analyzer.PackagesAt(ctx, s.repo, commit, o)
	}
	return slices.DeleteFunc(dirs, func(dir string) bool { return dir == s.Config.Dir }), err
}

// matching is match for patterns that need not name anything.
func (s *source) matching(ctx context.Context, commit git.Commit, patterns []string) ([]string, error) {
	dirs, err := s.match(ctx, commit, patterns)
	if errors.Is(err, analyzer.ErrNoPackages) {
		return dirs, nil
	}
	return dirs, err
}
