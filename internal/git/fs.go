package git

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"
)

// FS returns the files of a commit, from the top of the repository. Symbolic
// links are followed while they stay inside it, and a submodule is an empty
// folder. An object that the repository lacks is an error, not fs.ErrNotExist.
func (r *Repo) FS(commit Commit) fs.FS {
	return snapshot{r, entry{name: ".", id: string(commit) + "^{tree}", kind: tree}}
}

type snapshot struct {
	repo *Repo
	top  entry
}

// maxLinks ends a loop of symbolic links.
const maxLinks = 40

func (s snapshot) Open(name string) (fs.File, error) {
	f, err := s.open(name)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	return f, nil
}

func (s snapshot) open(name string) (*file, error) {
	if !fs.ValidPath(name) {
		return nil, fs.ErrInvalid
	}
	e, err := s.find(name, maxLinks)
	if err != nil {
		return nil, err
	}
	e.name = path.Base(name)
	return s.load(e)
}

// Lstat describes a file, or a symbolic link itself.
func (s snapshot) Lstat(name string) (fs.FileInfo, error) {
	if name == "." || !fs.ValidPath(name) {
		return fs.Stat(s, name)
	}
	entries, err := fs.ReadDir(s, path.Dir(name))
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(entries, func(e fs.DirEntry) bool { return e.Name() == path.Base(name) }); i >= 0 {
		return entries[i].Info()
	}
	return nil, &fs.PathError{Op: "lstat", Path: name, Err: fs.ErrNotExist}
}

// ReadLink returns the target of a symbolic link.
func (s snapshot) ReadLink(name string) (string, error) {
	info, err := s.Lstat(name)
	if err != nil {
		return "", err
	}
	if info.Mode().Type() != fs.ModeSymlink {
		return "", &fs.PathError{Op: "readlink", Path: name, Err: fs.ErrInvalid}
	}
	target, err := io.ReadAll(info.(*file))
	return string(target), err
}

func (s snapshot) load(e entry) (*file, error) {
	f := &file{node: node{s, e}}
	var content []byte
	var err error
	switch e.kind {
	case tree:
		f.unread, err = s.repo.tree(e.id)
	case blob, link:
		_, content, err = s.repo.object(e.id)
	}
	f.Reader = bytes.NewReader(content)
	return f, err
}

func (s snapshot) find(name string, links int) (entry, error) {
	if name == "." {
		return s.top, nil
	}
	e, parts := s.top, strings.Split(name, "/")
	for i, part := range parts {
		if e.kind != tree {
			return entry{}, fs.ErrNotExist
		}
		entries, err := s.repo.tree(e.id)
		if err != nil {
			return entry{}, err
		}
		at, found := slices.BinarySearchFunc(entries, part, func(e entry, name string) int { return strings.Compare(e.name, name) })
		if !found {
			return entry{}, fs.ErrNotExist
		}
		if e = entries[at]; e.kind == link {
			return s.follow(e, path.Join(parts[:i]...), path.Join(parts[i+1:]...), links)
		}
	}
	return e, nil
}

func (s snapshot) follow(e entry, dir, rest string, links int) (entry, error) {
	_, target, err := s.repo.object(e.id)
	if err != nil {
		return entry{}, err
	}
	name := path.Join(dir, string(target), rest)
	if links == 0 || path.IsAbs(string(target)) || !fs.ValidPath(name) {
		return entry{}, errors.New("a symbolic link loops or leaves the repository")
	}
	return s.find(name, links-1)
}

// node is an entry as an fs.DirEntry.
type node struct {
	in snapshot
	entry
}

func (n node) Name() string               { return n.name }
func (n node) IsDir() bool                { return n.kind == tree || n.kind == submodule }
func (n node) Type() fs.FileMode          { return n.Mode().Type() }
func (n node) Info() (fs.FileInfo, error) { return n.in.load(n.entry) }

func (n node) Mode() fs.FileMode {
	switch {
	case n.IsDir():
		return fs.ModeDir | 0o555
	case n.kind == link:
		return fs.ModeSymlink | 0o444
	}
	return 0o444
}

// file is an open file or folder, and its own fs.FileInfo.
type file struct {
	node
	*bytes.Reader
	unread []entry
}

func (f *file) Stat() (fs.FileInfo, error) { return f, nil }
func (f *file) Close() error               { return nil }
func (f *file) ModTime() time.Time         { return time.Time{} }
func (f *file) Sys() any                   { return nil }

func (f *file) Read(p []byte) (int, error) {
	if f.IsDir() {
		return 0, &fs.PathError{Op: "read", Path: f.name, Err: errors.New("is a directory")}
	}
	return f.Reader.Read(p)
}

func (f *file) ReadDir(n int) ([]fs.DirEntry, error) {
	switch {
	case !f.IsDir():
		return nil, &fs.PathError{Op: "readdir", Path: f.name, Err: errors.New("not a directory")}
	case n > 0 && len(f.unread) == 0:
		return nil, io.EOF
	case n <= 0 || n > len(f.unread):
		n = len(f.unread)
	}
	entries := make([]fs.DirEntry, n)
	for i, e := range f.unread[:n] {
		entries[i] = node{f.in, e}
	}
	f.unread = f.unread[n:]
	return entries, nil
}
