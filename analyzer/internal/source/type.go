package source

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

// Kind is a kind of type.
type Kind int

// The kinds. Aliases are seen through.
const (
	Unresolved Kind = iota
	Basic           // Name is "int64", with byte and rune spelled uint8 and int32
	Known           // Name is one that Config.Known accepts
	Named           // has a Decl
	Pointer
	Slice
	Array
	Map
	Struct
	Interface
	Unstorable // a channel or a function
)

// MaxDepth is how deep types may nest or refer to each other. It also ends cycles.
const MaxDepth = 32

// Type is a Go type, with its type parameters replaced.
type Type struct {
	Kind Kind
	Name string
	Decl *Decl
	Args []*Type // of a generic type
	Elem *Type
	Len  string // of an array, as written

	spelled ast.Expr
	scope   scope
	fields  []Field // of a struct, once they are asked for
}

// String returns the type as the source spells it.
func (t *Type) String() string {
	switch {
	case t.spelled == nil:
		return t.Name
	case t.Kind == Struct:
		return "struct{…}"
	}
	return types.ExprString(t.spelled)
}

// Is reports whether t is the predeclared or known type of that name.
func (t *Type) Is(name string) bool { return (t.Kind == Basic || t.Kind == Known) && t.Name == name }

// Deref returns t without its pointers.
func (t *Type) Deref() *Type {
	for t.Kind == Pointer {
		t = t.Elem
	}
	return t
}

// Definition returns the type that a Named one is declared as.
func (t *Type) Definition() *Type {
	if t.Decl.Generic() {
		return t.instantiate()
	}
	if t.Decl.definition == nil {
		t.Decl.definition = t.instantiate()
	}
	return t.Decl.definition
}

func (t *Type) instantiate() *Type {
	s := scope{file: t.Decl.File}
	if params := t.Decl.spec.TypeParams; params != nil {
		s.args = map[string]*Type{}
		for _, group := range params.List {
			for _, name := range group.Names {
				arg := &Type{Name: name.Name}
				if i := len(s.args); i < len(t.Args) {
					arg = t.Args[i]
				}
				s.args[name.Name] = arg
			}
		}
	}
	return s.resolve(t.Decl.spec.Type)
}

// Underlying follows definitions to the first type that is not Named.
func (t *Type) Underlying() *Type {
	for range MaxDepth {
		if t.Kind != Named {
			return t
		}
		t = t.Definition()
	}
	return &Type{Name: t.Name}
}

// scope is what the names in a type expression mean.
type scope struct {
	file *File
	args map[string]*Type
}

func (s scope) resolve(expr ast.Expr) *Type {
	t := &Type{spelled: expr, scope: s}
	switch e := expr.(type) {
	case *ast.ParenExpr:
		return s.resolve(e.X)
	case *ast.Ident, *ast.SelectorExpr:
		return s.named(expr, expr, nil)
	case *ast.IndexExpr:
		return s.named(expr, e.X, []ast.Expr{e.Index})
	case *ast.IndexListExpr:
		return s.named(expr, e.X, e.Indices)
	case *ast.StarExpr:
		t.Kind, t.Elem = Pointer, s.resolve(e.X)
	case *ast.ArrayType:
		if t.Kind, t.Elem = Slice, s.resolve(e.Elt); e.Len != nil {
			t.Kind, t.Len = Array, types.ExprString(e.Len)
		}
	case *ast.MapType:
		t.Kind = Map
	case *ast.StructType:
		t.Kind = Struct
	case *ast.InterfaceType:
		t.Kind = Interface
	default:
		t.Kind = Unstorable
	}
	return t
}

func (s scope) named(spelled, name ast.Expr, args []ast.Expr) *Type {
	if id, ok := name.(*ast.Ident); ok && s.args[id.Name] != nil {
		return s.args[id.Name]
	}
	t := s.lookup(name)
	for _, arg := range args {
		t.Args = append(t.Args, s.resolve(arg))
	}
	if t.Kind == Named && t.Decl.Alias() {
		if t.Decl.expanding {
			return &Type{spelled: spelled}
		}
		t.Decl.expanding = true
		defer func() { t.Decl.expanding = false }()
		return t.Definition()
	}
	t.spelled = spelled
	return t
}

var basics = strings.Fields(`bool string int int8 int16 int32 int64 uint uint8 uint16 uint32 uint64 uintptr float32 float64 complex64 complex128`)

func (s scope) lookup(name ast.Expr) *Type {
	switch e := name.(type) {
	case *ast.SelectorExpr:
		if pkg, ok := e.X.(*ast.Ident); ok {
			return s.member(s.file.importNamed(pkg.Name), e.Sel.Name)
		}
	case *ast.Ident:
		return s.unqualified(e.Name)
	}
	return &Type{}
}

func (s scope) unqualified(name string) *Type {
	switch d := s.file.pkg.Lookup(name); {
	case d != nil:
		return d.Type()
	case slices.Contains(basics, name):
		return &Type{Kind: Basic, Name: name}
	case name == "byte":
		return &Type{Kind: Basic, Name: "uint8"}
	case name == "rune":
		return &Type{Kind: Basic, Name: "int32"}
	case name == "any", name == "error":
		return &Type{Kind: Interface}
	}
	for _, i := range s.file.dotImports() {
		if t := s.member(i, name); t.Kind != Unresolved {
			return t
		}
	}
	s.file.pkg.missed[name] = true
	return &Type{Name: name}
}

func (s scope) member(i *imported, name string) *Type {
	qualified := i.name + "." + name
	if i.local == nil && s.file.pkg.tree.Known(qualified) {
		return &Type{Kind: Known, Name: qualified}
	}
	if tree := s.file.pkg.tree; i.local == nil && tree.Builtin[qualified] != "" {
		return tree.builtin(qualified).Lookup(name).Type()
	}
	if p := s.file.open(i); p != nil {
		if d := p.Lookup(name); d != nil {
			return d.Type()
		}
		p.missed[name] = true
	}
	return &Type{Name: qualified}
}
