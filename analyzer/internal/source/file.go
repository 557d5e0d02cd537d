package source

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// MaxFileSize is the size in bytes of the largest file that is parsed.
const MaxFileSize = 32 << 20

// File is one Go file.
type File struct {
	Damage   []Damage
	Repeats  []Repeat // in one build, so the package does not compile
	Variants []Repeat // for another platform or build tag

	pkg     *Package
	name    string
	text    string
	build   build
	syntax  *ast.File
	imports map[string]*imported // by the name that the file uses
}

// Damage is a declaration, or a whole file, that could not be parsed and was left out.
type Damage struct {
	model.Problem
	Text    string
	Keyword token.Token // that begins the declaration; ILLEGAL for a whole file
}

func newFile(p *Package, name string, data []byte) *File {
	f := &File{pkg: p, name: name, imports: map[string]*imported{}}
	text, err := textfile.Decode(name, data)
	problem := model.Problem{Pos: model.Position{File: name, Line: 1}}
	switch {
	case errors.As(err, &problem):
		text = strings.ReplaceAll(string(data), "\x00", "")
	case len(data) > MaxFileSize:
		problem.Message = fmt.Sprintf("the file is larger than the limit of %d MiB; split it", MaxFileSize>>20)
	}
	if problem.Message != "" {
		f.Damage = []Damage{{Problem: problem, Text: text}}
	}
	f.text, f.build = text, buildOf(name, text)
	return f
}

const parsing = parser.ParseComments | parser.SkipObjectResolution

func (f *File) parse() {
	f.syntax = &ast.File{Name: &ast.Ident{}}
	if f.Damage != nil {
		return
	}
	syntax, err := parser.ParseFile(f.pkg.tree.fset, f.name, f.text, parsing)
	if err != nil {
		syntax, err = parser.ParseFile(f.pkg.tree.fset, f.name, f.salvage(), parsing)
	}
	if err != nil {
		f.Damage = append(f.Damage, Damage{Problem: f.syntaxProblem(err, 0), Text: f.text})
		return
	}
	f.syntax = syntax
}

func (f *File) position(pos token.Pos) model.Position {
	p := f.pkg.tree.fset.PositionFor(pos, false)
	return model.Position{File: f.name, Line: p.Line, Column: p.Column}
}

// Comments returns every comment of the file.
func (f *File) Comments() []Comment {
	var all []Comment
	for _, group := range f.syntax.Comments {
		all = append(all, f.comments(group)...)
	}
	return all
}

func (f *File) comments(group *ast.CommentGroup) []Comment {
	if group == nil {
		return nil
	}
	comments := make([]Comment, len(group.List))
	for i, c := range group.List {
		comments[i] = Comment{c.Text, f.position(c.Pos())}
	}
	return comments
}

func prose(group *ast.CommentGroup) string { return strings.TrimSpace(group.Text()) }
