package source

import (
	"go/ast"
	"go/token"
	"strconv"

	"github.com/lockstep-go/lockstep/internal/model"
)

// constant is a constant, or a variable with an initial value.
type constant struct {
	name       *ast.Ident
	typ, value ast.Expr
	file       *File
}

// Constant is a constant of a named string type.
type Constant struct {
	Name, Value string
	Evaluated   bool
	Pos         model.Position
}

func (p *Package) indexValues(f *File, group *ast.GenDecl) {
	last := &ast.ValueSpec{}
	for _, s := range group.Specs {
		spec := s.(*ast.ValueSpec)
		if len(spec.Values) > 0 || group.Tok == token.VAR {
			last = spec
		}
		for i, name := range spec.Names {
			if i >= len(last.Values) || name.Name == "_" || p.values[name.Name] != nil {
				continue
			}
			c := &constant{name, last.Type, last.Values[i], f}
			if p.values[name.Name] = c; group.Tok == token.CONST {
				p.constants = append(p.constants, c)
			}
		}
	}
}

// Constants returns the constants of the type d in source order, less those that
// are only another name for one of them.
func (d *Decl) Constants() []Constant {
	p := d.Package
	if p.typed == nil {
		p.typed = map[*Decl][]*constant{}
		for _, c := range p.constants {
			of := c.file.typeOf(c.typ, c.value, 0)
			if _, renames := ast.Unparen(c.value).(*ast.Ident); of != nil && !(renames && c.file.typeOf(nil, c.value, 0) == of) {
				p.typed[of] = append(p.typed[of], c)
			}
		}
	}
	var constants []Constant
	for _, c := range p.typed[d] {
		value, ok := c.file.evaluate(c.value, 0)
		constants = append(constants, Constant{c.name.Name, value, ok, c.file.position(c.name.Pos())})
	}
	return constants
}

// typeOf returns the type of this package that a constant is declared with or takes from its value.
func (f *File) typeOf(declared, value ast.Expr, depth int) *Decl {
	if id, ok := declared.(*ast.Ident); ok {
		return scope{file: f}.resolve(id).Decl
	}
	if declared != nil || depth > MaxDepth {
		return nil
	}
	switch e := ast.Unparen(value).(type) {
	case *ast.CallExpr:
		return f.typeOf(e.Fun, nil, depth+1)
	case *ast.BinaryExpr:
		if d := f.typeOf(nil, e.X, depth+8); d != nil {
			return d
		}
		return f.typeOf(nil, e.Y, depth+8)
	case *ast.Ident:
		if c := f.pkg.values[e.Name]; c != nil {
			return c.file.typeOf(c.typ, c.value, depth+1)
		}
	}
	return nil
}

// evaluate computes a string from literals, constants, conversions and plus.
// A name costs more depth than an operator, which bounds the work on a cycle.
func (f *File) evaluate(expr ast.Expr, depth int) (string, bool) {
	if depth > 2*MaxDepth {
		return "", false
	}
	switch e := ast.Unparen(expr).(type) {
	case *ast.BasicLit:
		s, err := strconv.Unquote(e.Value)
		return s, err == nil
	case *ast.BinaryExpr:
		if left, ok := f.evaluate(e.X, depth+1); ok && e.Op == token.ADD {
			right, ok := f.evaluate(e.Y, depth+1)
			return left + right, ok
		}
	case *ast.CallExpr:
		if len(e.Args) == 1 && (scope{file: f}).resolve(e.Fun).Underlying().Is("string") {
			return f.evaluate(e.Args[0], depth+1)
		}
	case *ast.Ident:
		return f.pkg.valueOf(e.Name, depth)
	case *ast.SelectorExpr:
		if pkg, ok := e.X.(*ast.Ident); ok {
			if p := f.open(f.importNamed(pkg.Name)); p != nil {
				return p.valueOf(e.Sel.Name, depth)
			}
		}
	}
	return "", false
}

func (p *Package) valueOf(name string, depth int) (string, bool) {
	c := p.loaded().values[name]
	if c == nil {
		return "", false
	}
	return c.file.evaluate(c.value, depth+4)
}
