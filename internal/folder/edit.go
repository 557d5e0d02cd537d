package folder

import (
	"go/build/constraint"
	"go/parser"
	"go/token"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ledger"
)

// Edit is a set of changes to a folder that have not been written yet. Its
// methods describe the folder as it will be.
type Edit struct {
	base  *Folder
	paths map[string]bool
	put   map[string][]byte // nil removes the file
}

// Edit starts a set of changes.
func (f *Folder) Edit() *Edit {
	return &Edit{base: f, paths: maps.Clone(f.paths), put: map[string][]byte{}}
}

// Put adds or replaces a file.
func (e *Edit) Put(file string, data []byte) {
	e.paths[file], e.put[file] = true, append([]byte{}, data...)
}

// PutOnce adds a file unless it is there already.
func (e *Edit) PutOnce(file string, data []byte) {
	if !e.Has(file) {
		e.Put(file, data)
	}
}

// Remove deletes a file, if it is there.
func (e *Edit) Remove(file string) {
	if e.Has(file) {
		delete(e.paths, file)
		e.put[file] = nil
	}
}

// Has reports whether there will be such a file.
func (e *Edit) Has(file string) bool { return e.paths[file] }

// SQL returns the files that Atlas will run, in its order.
func (e *Edit) SQL() []ledger.Name { return sqlAmong(e.paths) }

// HasDown reports whether any SQL file will have a way down.
func (e *Edit) HasDown() bool {
	return slices.ContainsFunc(e.SQL(), func(name ledger.Name) bool { return e.Has(name.Down()) })
}

// ReadFile returns what a file will hold.
func (e *Edit) ReadFile(file string) ([]byte, error) {
	if data := e.put[file]; data != nil {
		return data, nil
	}
	return e.base.ReadFile(file)
}

// Rehash brings atlas.sum up to date with the other changes.
func (e *Edit) Rehash() error {
	sum, err := hashOf(e.SQL(), e.ReadFile)
	if err != nil {
		return err
	}
	text, err := sum.MarshalText()
	e.Put(ledger.SumFile, text)
	return err
}

// GoFiles returns the sources of the folder's Go package, sorted.
func (e *Edit) GoFiles() []string {
	var files []string
	for file := range e.paths {
		if path.Dir(file) == "." && path.Ext(file) == ".go" && !strings.HasSuffix(file, "_test.go") && file[0] != '.' && file[0] != '_' {
			files = append(files, file)
		}
	}
	slices.Sort(files)
	return files
}

// GoPackage returns the name of the folder's Go package: the one that the
// user's files there have, else the one that the generated ones have, else "".
func (e *Edit) GoPackage() string {
	generated := ""
	for _, file := range e.GoFiles() {
		if !strings.HasSuffix(file, "_gen.go") {
			if name := e.packageOf(file); name != "" {
				return name
			}
		} else if generated == "" {
			generated = e.packageOf(file)
		}
	}
	return generated
}

// packageOf returns a file's package, or "" if it cannot be read or is kept out of the build.
func (e *Edit) packageOf(file string) string {
	data, err := e.ReadFile(file)
	if err != nil {
		return ""
	}
	syntax, err := parser.ParseFile(token.NewFileSet(), file, data, parser.PackageClauseOnly|parser.ParseComments)
	if err != nil {
		return ""
	}
	for _, group := range syntax.Comments {
		for _, comment := range group.List {
			if expr, err := constraint.Parse(comment.Text); err == nil && !expr.Eval(func(string) bool { return false }) {
				return ""
			}
		}
	}
	return syntax.Name.Name
}
