package project

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/lockstep-go/lockstep/internal/folder"
)

// Project is a module that Lockstep was started in. Its paths are absolute.
type Project struct {
	Root string // holds go.mod and lockstep.yaml
	Dir  string // where the command was started; package patterns are relative to it
	// Migrations is the migration folder. It may not exist yet.
	Migrations string
	Config     Config
	// Waiting, if set, is called when a command has to wait for another that writes.
	Waiting func()
}

// Open finds the project that dir lies in. Its root is the nearest folder with
// a go.mod. Where there is none, as in a deployment image or a clone with no
// checkout, it is the nearest with a lockstep.yaml, the repository's root, or dir.
func Open(dir string) (*Project, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	// Git reports paths without symbolic links, and ours are compared with them.
	if dir, err = filepath.EvalSymlinks(dir); err != nil {
		return nil, err
	}
	p := &Project{Dir: dir}
	if p.Root, err = p.findRoot(); err != nil {
		return nil, err
	}
	if p.Config, err = readConfig(p.Root, p.Show(filepath.Join(p.Root, ConfigName))); err != nil {
		return nil, err
	}
	p.Migrations = filepath.Join(p.Root, filepath.FromSlash(p.Config.Dir))
	return p, nil
}

func (p *Project) findRoot() (string, error) {
	configured := ""
	for dir := p.Dir; ; dir = filepath.Dir(dir) {
		if configured == "" && exists(filepath.Join(dir, ConfigName)) {
			configured = dir
		}
		if exists(filepath.Join(dir, "go.mod")) {
			if configured != "" && configured != dir {
				return "", fmt.Errorf("%s: this file belongs beside go.mod; move it to %s",
					p.Show(filepath.Join(configured, ConfigName)), dir)
			}
			return dir, nil
		}
		repository, top := exists(filepath.Join(dir, ".git", "HEAD")), dir == filepath.Dir(dir)
		switch {
		case (repository || top) && configured != "":
			return configured, nil
		case repository:
			return dir, nil
		case top:
			return p.Dir, nil
		}
	}
}

// Show returns an absolute path as messages spell it: relative to where the
// command was started, so that an editor or a terminal can open it.
func (p *Project) Show(path string) string {
	if rel, err := filepath.Rel(p.Dir, path); err == nil {
		return rel
	}
	return path
}

// inFolder returns the absolute path of a file of the migration folder.
func (p *Project) inFolder(file string) string {
	return filepath.Join(p.Migrations, filepath.FromSlash(file))
}

// Folder reads the migration folder in the work tree.
func (p *Project) Folder() (*folder.Folder, error) {
	return folder.Read(os.DirFS(p.Migrations), p.Show(p.Migrations))
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
