package source

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// ErrNoPackages says that a pattern names no folder with Go files.
var ErrNoPackages = errors.New("matches no Go package")

// Config says where the source is.
type Config struct {
	FS   fs.FS
	Root string // the module's folder in FS
	Dir  string // the folder in FS that patterns and positions are relative to
	// Disk is the folder on disk that the top of FS stands for. The go command
	// runs below it to locate dependencies; if it is empty, none is located.
	Disk string
	// Known reports whether the caller knows a dependency's type, such as
	// "time.Time", without its declaration.
	Known func(name string) bool
	// Builtin holds the source of dependencies' structs, by names such as "gorm.Model".
	Builtin map[string]string
}

// Tree is the packages of one version of the source.
type Tree struct {
	Config
	ctx      context.Context
	fset     *token.FileSet
	packages map[string]*Package // by folder
	foreign  map[string]*Package // by import path; nil if it cannot be located
	modules  map[string]*module  // by any folder inside; nil if there is none
	parsed   []*Package
	failure  error
}

// NewTree returns a tree of which nothing has been read yet.
func NewTree(ctx context.Context, c Config) *Tree {
	return &Tree{
		Config: c, ctx: ctx, fset: token.NewFileSet(),
		packages: map[string]*Package{}, foreign: map[string]*Package{}, modules: map[string]*module{},
	}
}

// Err reports a file or folder that could not be read, after which the tree is incomplete.
func (t *Tree) Err() error {
	if err := t.ctx.Err(); err != nil {
		return err
	}
	return t.failure
}

// Parsed returns the packages that have been parsed so far.
func (t *Tree) Parsed() []*Package { return t.parsed }

func (t *Tree) fail(err error) {
	if t.failure == nil && !errors.Is(err, fs.ErrNotExist) {
		t.failure = err
	}
}

// Match returns the packages that patterns name, sorted by folder. A pattern is
// a folder or an import path, and may end in "/...".
func (t *Tree) Match(patterns []string) ([]*Package, error) {
	var dirs []string
	var errs []error
	for _, pattern := range patterns {
		matched := t.match(pattern)
		if len(matched) == 0 {
			errs = append(errs, fmt.Errorf("%q %w; name a folder with Go files, such as ./model, or ./... for all", pattern, ErrNoPackages))
		}
		dirs = append(dirs, matched...)
	}
	if err := t.Err(); err != nil {
		return nil, err
	}
	slices.Sort(dirs)
	var packages []*Package
	for _, dir := range slices.Compact(dirs) {
		packages = append(packages, t.packageIn(dir))
	}
	return packages, errors.Join(errs...)
}

func (t *Tree) match(pattern string) []string {
	base, recursive := strings.CutSuffix(filepath.ToSlash(pattern), "...")
	dir := path.Join(t.Dir, base)
	if filepath.IsAbs(pattern) {
		dir = relative(filepath.ToSlash(t.Disk), path.Clean(base))
	} else if imported, ok := t.localImport(t.Dir, path.Clean(base)); ok && !strings.HasPrefix(base, ".") && !t.isDir(dir) {
		dir = imported
	}
	if !t.isDir(dir) {
		return nil
	}
	return t.walk(dir, recursive)
}

// walk passes over the folders that the go command does, and over nested
// modules that no workspace uses.
func (t *Tree) walk(dir string, recursive bool) []string {
	entries, err := fs.ReadDir(t.FS, dir)
	t.fail(err)
	var dirs []string
	if slices.ContainsFunc(entries, isSource) {
		dirs = append(dirs, dir)
	}
	for _, e := range entries {
		name := e.Name()
		if !recursive || !e.IsDir() || hidden(name) || name == "testdata" || name == "vendor" || name == "node_modules" || t.ctx.Err() != nil {
			continue
		}
		sub := path.Join(dir, name)
		if outer, inner := t.moduleOf(dir), t.moduleOf(sub); outer == nil || outer == inner || slices.Contains(outer.workspace, sub) {
			dirs = append(dirs, t.walk(sub, true)...)
		}
	}
	return dirs
}

func hidden(name string) bool { return name[0] == '.' || name[0] == '_' }

func isSource(e fs.DirEntry) bool {
	name := e.Name()
	return !e.IsDir() && !hidden(name) && strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go")
}

func (t *Tree) isDir(name string) bool {
	info, err := fs.Stat(t.FS, name)
	return err == nil && info.IsDir()
}

func (t *Tree) packageIn(dir string) *Package {
	p := t.packages[dir]
	if p == nil {
		p = &Package{Dir: relative(t.Root, dir), tree: t, fsys: t.FS, at: dir, home: dir, shown: relative(t.Dir, dir)}
		t.packages[dir] = p
	}
	return p
}

func relative(base, target string) string {
	rel, err := filepath.Rel(filepath.FromSlash(base), filepath.FromSlash(target))
	if err != nil {
		return target
	}
	return filepath.ToSlash(rel)
}
