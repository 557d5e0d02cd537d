package source

import (
	"cmp"
	"go/ast"
	"go/token"
	"strconv"

	"github.com/lockstep-go/lockstep/internal/model"
)

// Field is a field of a struct.
type Field struct {
	Name     string
	Embedded bool
	Tag      string
	Comment  string
	Pos      model.Position
	File     *File

	expr  ast.Expr
	scope scope
}

// Type resolves the field's type, which may read another package.
func (f Field) Type() *Type { return f.scope.resolve(f.expr) }

// Exported reports whether the field's name is.
func (f Field) Exported() bool { return token.IsExported(f.Name) }

// Fields returns the fields that t's underlying struct declares, if it is one.
// The caller does not change them.
func (t *Type) Fields() []Field {
	if t = t.Underlying(); t.Kind != Struct {
		return nil
	}
	if t.fields == nil {
		t.fields = t.declaredFields()
	}
	return t.fields
}

func (t *Type) declaredFields() []Field {
	list, file := t.spelled.(*ast.StructType).Fields.List, t.scope.file
	fields := make([]Field, 0, t.spelled.(*ast.StructType).Fields.NumFields())
	for _, group := range list {
		f := Field{Comment: prose(cmp.Or(group.Doc, group.Comment)), File: file, expr: group.Type, scope: t.scope}
		if group.Tag != nil {
			f.Tag, _ = strconv.Unquote(group.Tag.Value)
		}
		if len(group.Names) == 0 {
			f.Name, f.Embedded, f.Pos = baseName(group.Type), true, file.position(group.Type.Pos())
			fields = append(fields, f)
		}
		for _, name := range group.Names {
			f.Name, f.Pos = name.Name, file.position(name.Pos())
			fields = append(fields, f)
		}
	}
	return fields
}

// baseName returns the T of *pkg.T[A].
func baseName(expr ast.Expr) string {
	switch e := expr.(type) {
	case *ast.Ident:
		return e.Name
	case *ast.SelectorExpr:
		return e.Sel.Name
	case *ast.StarExpr:
		return baseName(e.X)
	case *ast.ParenExpr:
		return baseName(e.X)
	case *ast.IndexExpr:
		return baseName(e.X)
	case *ast.IndexListExpr:
		return baseName(e.X)
	}
	return ""
}
