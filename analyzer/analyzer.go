package analyzer

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/internal/git"
	"github.com/lockstep-go/lockstep/internal/model"
)

// Dialect is a family of struct tags.
type Dialect string

// The dialects. Lockstep's own annotations work beside any of them.
const (
	Lockstep Dialect = ""
	Gorm     Dialect = "gorm"
	Bun      Dialect = "bun"
	DB       Dialect = "db"
)

// ErrNoPackages is in the error for a pattern that matches no package.
var ErrNoPackages = source.ErrNoPackages

// Options say which source to read, and how.
type Options struct {
	Root     string   // the module's folder, absolute
	Dir      string   // what patterns and positions are relative to; Root if empty
	Patterns []string // folders or import paths, which may end in "/..."; "." if empty
	Tags     Dialect
	// Tolerant gives a model to compare and not to migrate to: a type that cannot
	// be resolved is Opaque, and what an ORM itself would trip over is skipped.
	Tolerant bool
}

// Load reads the work tree. Mistakes in the source come as model.Problems.
func Load(ctx context.Context, o Options) (*model.Model, error) {
	c, err := onDisk(o)
	if err != nil {
		return nil, err
	}
	return load(ctx, c, o)
}

// LoadAt reads a commit, from git's objects.
func LoadAt(ctx context.Context, repo *git.Repo, commit git.Commit, o Options) (*model.Model, error) {
	c, err := atCommit(repo, commit, o)
	if err != nil {
		return nil, err
	}
	return load(ctx, c, o)
}

// LoadFS reads a file system. Root and Dir are paths in it, and its top if empty.
func LoadFS(fsys fs.FS, o Options) (*model.Model, error) {
	return load(context.Background(), source.Config{FS: fsys, Root: path.Clean(o.Root), Dir: path.Clean(cmp.Or(o.Dir, o.Root))}, o)
}

// Packages returns the folders that the patterns name in the work tree, sorted,
// relative to Root and with slashes.
func Packages(ctx context.Context, o Options) ([]string, error) {
	c, err := onDisk(o)
	if err != nil {
		return nil, err
	}
	return folders(ctx, c, o)
}

// PackagesAt is Packages for a commit.
func PackagesAt(ctx context.Context, repo *git.Repo, commit git.Commit, o Options) ([]string, error) {
	c, err := atCommit(repo, commit, o)
	if err != nil {
		return nil, err
	}
	return folders(ctx, c, o)
}

func folders(ctx context.Context, c source.Config, o Options) ([]string, error) {
	packages, err := source.NewTree(ctx, c).Match(o.patterns())
	dirs := make([]string, len(packages))
	for i, p := range packages {
		dirs[i] = p.Dir
	}
	return dirs, err
}

func (o Options) patterns() []string {
	if len(o.Patterns) == 0 {
		return []string{"."}
	}
	return o.Patterns
}

func atCommit(repo *git.Repo, commit git.Commit, o Options) (source.Config, error) {
	root, err := repo.Rel(o.Root)
	if err != nil {
		return source.Config{}, err
	}
	dir, err := repo.Rel(cmp.Or(o.Dir, o.Root))
	return source.Config{FS: repo.FS(commit), Root: root, Dir: dir, Disk: repo.Root}, err
}

// onDisk opens the whole volume, since a workspace reaches above the module.
func onDisk(o Options) (source.Config, error) {
	root, err := filepath.Abs(o.Root)
	if err != nil {
		return source.Config{}, err
	}
	dir, err := filepath.Abs(cmp.Or(o.Dir, root))
	top := filepath.VolumeName(root) + string(filepath.Separator)
	inside := func(name string) string { return path.Clean(filepath.ToSlash(strings.TrimPrefix(name, top))) }
	return source.Config{FS: os.DirFS(top), Root: inside(root), Dir: inside(dir), Disk: top}, err
}

func load(ctx context.Context, c source.Config, o Options) (*model.Model, error) {
	newDialect, ok := dialects[o.Tags]
	if !ok {
		return nil, fmt.Errorf("unknown tags %q; use gorm, bun or db", o.Tags)
	}
	c.Known, c.Builtin = isKnown, builtinStructs
	tree := source.NewTree(ctx, c)
	packages, err := tree.Match(o.patterns())
	if err != nil {
		return nil, err
	}
	r := newReader(tree, o)
	r.dialect = newDialect(r)
	m := r.read(packages)
	if err := cmp.Or(tree.Err(), r.problems.Err()); err != nil {
		return nil, err
	}
	return m, nil
}
