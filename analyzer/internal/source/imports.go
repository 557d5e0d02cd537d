package source

import (
	"go/ast"
	"regexp"
	"strconv"
	"strings"
)

// imported is a package that a file names.
type imported struct {
	path  string   // empty if the file lacks the import
	name  string   // what the package is likely to call itself
	local *Package // nil for a dependency
}

var decoration = regexp.MustCompile(`([/.]v\d+(/|$))|[-.]go$`)

// likelyName is the name that a package of that import path has by convention.
func likelyName(importPath string) string {
	name := strings.TrimSuffix(decoration.ReplaceAllString(importPath, "/"), "/")
	return name[strings.LastIndexAny(name, "/.-")+1:]
}

// importNamed returns the package that the file calls name. Code that does not
// build yet may lack the import, and then only the name is known.
func (f *File) importNamed(name string) *imported {
	if f.imports[name] == nil {
		f.imports[name] = f.findImport(name)
	}
	return f.imports[name]
}

func (f *File) findImport(name string) *imported {
	for _, spec := range f.syntax.Imports {
		if spec.Name != nil && spec.Name.Name == name || spec.Name == nil && likelyName(importPath(spec)) == name {
			return f.follow(spec)
		}
	}
	for _, spec := range f.syntax.Imports {
		if i := f.follow(spec); spec.Name == nil && i.local != nil && i.local.Name() == name {
			return i
		}
	}
	return &imported{name: name}
}

func importPath(spec *ast.ImportSpec) string {
	p, _ := strconv.Unquote(spec.Path.Value)
	return p
}

func (f *File) follow(spec *ast.ImportSpec) *imported {
	i := &imported{path: importPath(spec)}
	i.name = likelyName(i.path)
	if dir, ok := f.pkg.tree.localImport(f.pkg.home, i.path); ok {
		i.local = f.pkg.tree.packageIn(dir)
	}
	return i
}

func (f *File) dotImports() []*imported {
	var all []*imported
	for _, spec := range f.syntax.Imports {
		if spec.Name != nil && spec.Name.Name == "." {
			all = append(all, f.follow(spec))
		}
	}
	return all
}

// open returns the imported package, or nil if its source cannot be had.
func (f *File) open(i *imported) *Package {
	if i.local != nil || i.path == "" {
		return i.local
	}
	return f.pkg.tree.dependency(f.pkg.home, i.path)
}

// Resolve returns the type that the file would mean by "T" or "pkg.T".
func (f *File) Resolve(name string) *Type {
	var expr ast.Expr = ast.NewIdent(name)
	if pkg, name, ok := strings.Cut(name, "."); ok {
		expr = &ast.SelectorExpr{X: ast.NewIdent(pkg), Sel: ast.NewIdent(name)}
	}
	return scope{file: f}.resolve(expr)
}
