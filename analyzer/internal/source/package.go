package source

import (
	"go/ast"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/lockstep-go/lockstep/internal/model"
)

// Package is the Go files of one folder.
type Package struct {
	Dir     string // relative to the root; a dependency's import path
	Foreign bool   // a dependency

	tree  *Tree
	fsys  fs.FS
	at    string // the folder in fsys
	home  string // a folder of the tree whose module resolves the imports
	shown string // the folder in positions

	read, parsed bool
	files        []*File
	name         string
	decls        []*Decl
	types        map[string]*Decl
	missed       map[string]bool
	methods      map[method]*Func
	constants    []*constant
	values       map[string]*constant
	typed        map[*Decl][]*constant
}

// Decl is the declaration of a type.
type Decl struct {
	Name    string
	Package *Package
	File    *File
	Doc     []Comment
	Pos     model.Position

	spec       *ast.TypeSpec
	expanding  bool  // an alias, while its definition is resolved
	definition *Type // kept, unless the type is generic
}

// Comment is one comment, with its slashes.
type Comment struct {
	Text string
	Pos  model.Position
}

// Generic reports whether the type has parameters.
func (d *Decl) Generic() bool { return d.spec.TypeParams != nil }

// Alias reports whether the declaration is only another name for a type.
func (d *Decl) Alias() bool { return d.spec.Assign.IsValid() }

// Type returns the declared type.
func (d *Decl) Type() *Type { return &Type{Kind: Named, Name: d.Name, Decl: d} }

// Prose returns the text of the doc comment, without directives.
func (d *Decl) Prose() string { return prose(d.spec.Doc) }

// Mentions reports whether the text of any file passes a test. It parses nothing.
func (p *Package) Mentions(test func(text string) bool) bool {
	p.readFiles()
	return slices.ContainsFunc(p.files, func(f *File) bool { return test(f.text) })
}

// Name returns the name in the package clause.
func (p *Package) Name() string { return p.loaded().name }

// Files returns the files that count, those of a default build first.
func (p *Package) Files() []*File { return p.loaded().files }

// Decls returns the package's types in the order of their files and lines.
func (p *Package) Decls() []*Decl { return p.loaded().decls }

// Lookup returns the type of that name, or nil.
func (p *Package) Lookup(name string) *Decl { return p.loaded().types[name] }

// Missed returns the names that were taken for types of the package, and are none.
func (p *Package) Missed() []string { return slices.Sorted(maps.Keys(p.missed)) }

func (p *Package) readFiles() {
	if p.read {
		return
	}
	p.read = true
	entries, err := fs.ReadDir(p.fsys, p.at)
	p.tree.fail(err)
	for _, e := range entries {
		if isSource(e) {
			data, err := fs.ReadFile(p.fsys, path.Join(p.at, e.Name()))
			p.tree.fail(err)
			if f := newFile(p, path.Join(p.shown, e.Name()), data); f.build != never {
				p.files = append(p.files, f)
			}
		}
	}
	slices.SortStableFunc(p.files, func(a, b *File) int { return int(a.build - b.build) })
}

func (p *Package) loaded() *Package {
	if p.parsed {
		return p
	}
	p.readFiles()
	p.parsed, p.types, p.methods, p.values = true, map[string]*Decl{}, map[method]*Func{}, map[string]*constant{}
	p.missed, p.tree.parsed = map[string]bool{}, append(p.tree.parsed, p)
	var parsing sync.WaitGroup
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	for _, f := range p.files {
		slots <- struct{}{}
		parsing.Go(func() { f.parse(); <-slots })
	}
	parsing.Wait()
	p.files = slices.DeleteFunc(p.files, func(f *File) bool {
		if p.name == "" {
			p.name = f.syntax.Name.Name
		}
		return f.build != always && f.syntax.Name.Name != p.name && f.syntax.Name.Name != ""
	})
	for _, f := range p.files {
		p.index(f)
	}
	return p
}

func (p *Package) index(f *File) {
	for _, d := range f.syntax.Decls {
		switch d := d.(type) {
		case *ast.FuncDecl:
			p.indexMethod(f, d)
		case *ast.GenDecl:
			switch d.Tok {
			case token.TYPE:
				p.indexTypes(f, d)
			case token.CONST, token.VAR:
				p.indexValues(f, d)
			}
		}
	}
}

func (p *Package) indexTypes(f *File, group *ast.GenDecl) {
	for _, s := range group.Specs {
		spec := s.(*ast.TypeSpec)
		if spec.Doc == nil && len(group.Specs) == 1 {
			spec.Doc = group.Doc
		}
		d := &Decl{Name: spec.Name.Name, Package: p, File: f, Doc: f.comments(spec.Doc), Pos: f.position(spec.Name.Pos()), spec: spec}
		switch first := p.types[d.Name]; {
		case first == nil:
			p.types[d.Name], p.decls = d, append(p.decls, d)
		case f.build == always && d.Name != "_":
			f.Repeats = append(f.Repeats, Repeat{first, d})
		default:
			f.Variants = append(f.Variants, Repeat{first, d})
		}
	}
}

// Repeat is a second declaration of a type's name.
type Repeat struct{ First, Again *Decl }

// Standalone returns the names that the package spells as &T{}, (*T)(nil), []T
// or []*T, which is how code asks for rows. It goes by the text, so that a syntax
// error cannot change the answer.
func (p *Package) Standalone() map[string]bool {
	names := map[string]bool{}
	for _, f := range p.Files() {
		for _, around := range [][2]string{{"&", "{}"}, {"(*", ")(nil)"}, {"[]", ""}, {"[]*", ""}} {
			for _, rest, found := strings.Cut(f.text, around[0]); found; _, rest, found = strings.Cut(rest, around[0]) {
				after := strings.TrimLeftFunc(rest, func(r rune) bool { return r == '_' || r == '.' || unicode.IsLetter(r) || unicode.IsDigit(r) })
				name := rest[:len(rest)-len(after)]
				name = name[strings.LastIndexByte(name, '.')+1:]
				// In "Base: &Base{}" it is embedded all the same.
				if strings.HasPrefix(after, around[1]) && !strings.HasSuffix(strings.TrimRight(f.text[:len(f.text)-len(rest)], "& "), name+":") {
					names[name] = true
				}
			}
		}
	}
	return names
}
