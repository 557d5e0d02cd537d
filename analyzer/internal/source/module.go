package source

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/tools/go/packages"

	"github.com/lockstep-go/lockstep/internal/textfile"
)

// module is what a go.mod, and the go.work above it, say about import paths.
type module struct {
	path, dir string
	replaced  map[string]string // module path to folder
	required  []string
	workspace []string // folders
}

// moduleOf returns the module that holds dir, or nil.
func (t *Tree) moduleOf(dir string) *module {
	m, known := t.modules[dir]
	if known {
		return m
	}
	if m = t.readModule(dir); m == nil && dir != "." && fs.ValidPath(dir) {
		m = t.moduleOf(path.Dir(dir))
	}
	t.modules[dir] = m
	return m
}

func (t *Tree) readText(name string) []byte {
	data, err := fs.ReadFile(t.FS, name)
	if err != nil {
		return nil
	}
	text, _ := textfile.Decode(name, data)
	return []byte(text)
}

func (t *Tree) readModule(dir string) *module {
	text := t.readText(path.Join(dir, "go.mod"))
	if text == nil {
		return nil
	}
	m := &module{path: modfile.ModulePath(text), dir: dir, replaced: map[string]string{}}
	if f, err := modfile.Parse("go.mod", text, nil); err == nil {
		m.replace(dir, f.Replace)
		for _, r := range f.Require {
			m.required = append(m.required, r.Mod.Path)
		}
	}
	t.readWorkspace(m, dir)
	return m
}

func (m *module) replace(dir string, directives []*modfile.Replace) {
	for _, r := range directives {
		if r.New.Version == "" && !filepath.IsAbs(r.New.Path) {
			m.replaced[r.Old.Path] = path.Join(dir, r.New.Path)
		}
	}
}

func (t *Tree) readWorkspace(m *module, dir string) {
	text := t.readText(path.Join(dir, "go.work"))
	if text == nil {
		if dir != "." {
			t.readWorkspace(m, path.Dir(dir))
		}
		return
	}
	if f, err := modfile.ParseWork("go.work", text, nil); err == nil {
		m.replace(dir, f.Replace)
		for _, use := range f.Use {
			m.workspace = append(m.workspace, path.Join(dir, use.Path))
		}
	}
}

// localImport returns the folder in the tree that an import path names, as seen from dir.
func (t *Tree) localImport(from, imported string) (dir string, ok bool) {
	m := t.moduleOf(from)
	if m == nil {
		return t.importWithoutModule(imported)
	}
	longest := 0
	try := func(modulePath, moduleDir string) {
		if len(modulePath) > longest && within(imported, modulePath) {
			if d := path.Join(moduleDir, imported[len(modulePath):]); t.isDir(d) {
				dir, longest = d, len(modulePath)
			}
		}
	}
	for _, near := range slices.Concat([]string{m.dir}, m.workspace) {
		if other := t.moduleOf(near); other != nil {
			try(other.path, other.dir)
		}
	}
	for modulePath, moduleDir := range m.replaced {
		try(modulePath, moduleDir)
	}
	if outer := t.moduleOf(path.Dir(m.dir)); outer != nil {
		try(outer.path, outer.dir)
	}
	return dir, longest > 0
}

// importWithoutModule finds the longest ending of an import path below the root.
func (t *Tree) importWithoutModule(imported string) (dir string, ok bool) {
	for more := !standard(imported); more; {
		if _, imported, more = strings.Cut(imported, "/"); more && t.isDir(path.Join(t.Root, imported)) {
			return path.Join(t.Root, imported), true
		}
	}
	return "", false
}

func within(imported, modulePath string) bool {
	rest, ok := strings.CutPrefix(imported, modulePath)
	return ok && (rest == "" || rest[0] == '/')
}

func standard(imported string) bool {
	first, _, _ := strings.Cut(imported, "/")
	return !strings.Contains(first, ".")
}

// dependency returns a package from outside the user's modules, or nil if it is not on this machine.
func (t *Tree) dependency(from, imported string) *Package {
	p, tried := t.foreign[imported]
	m := t.moduleOf(from)
	if tried || m == nil {
		return p
	}
	if vendored := path.Join(m.dir, "vendor", imported); t.isDir(vendored) {
		p = &Package{fsys: t.FS, at: vendored, shown: relative(t.Dir, vendored)}
	} else if dir := t.locate(m, imported); dir != "" {
		p = &Package{fsys: os.DirFS(dir), at: ".", shown: filepath.ToSlash(dir)}
	}
	if p != nil {
		p.Dir, p.Foreign, p.tree, p.home = imported, true, t, from
	}
	t.foreign[imported] = p
	return p
}

// locate asks the go command for a dependency's folder. It compiles nothing,
// downloads nothing and leaves go.mod alone.
func (t *Tree) locate(m *module, imported string) string {
	dir := filepath.Join(t.Disk, filepath.FromSlash(m.dir))
	required := slices.ContainsFunc(m.required, func(r string) bool { return within(imported, r) })
	if _, err := os.Stat(filepath.Join(dir, "go.mod")); err != nil || t.Disk == "" || !required && !standard(imported) {
		return ""
	}
	found, err := packages.Load(&packages.Config{
		Context: t.ctx, Mode: packages.NeedFiles, Dir: dir,
		Env: append(os.Environ(), "GOPROXY=off", "GONOPROXY=none", "GOFLAGS=-mod=readonly", "GOPACKAGESDRIVER=off", "CGO_ENABLED=0"),
	}, "pattern="+imported)
	if err != nil || len(found) != 1 || len(found[0].GoFiles) == 0 {
		return ""
	}
	return filepath.Dir(found[0].GoFiles[0])
}

func (t *Tree) builtin(name string) *Package {
	p := t.foreign[name]
	if p == nil {
		p = &Package{Dir: name, Foreign: true, tree: t, read: true}
		p.files = []*File{newFile(p, name, []byte(t.Builtin[name]))}
		t.foreign[name] = p
	}
	return p
}

// Uses reports whether the package imports a module, or its go.mod requires it.
func (p *Package) Uses(modulePath string) bool {
	m := p.tree.moduleOf(p.home)
	return m != nil && slices.Contains(m.required, modulePath) || p.Mentions(func(text string) bool { return strings.Contains(text, `"`+modulePath) })
}
