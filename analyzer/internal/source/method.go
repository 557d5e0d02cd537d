package source

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
)

type method struct{ receiver, name string }

// Func is a method.
type Func struct {
	Pos model.Position

	file *File
	decl *ast.FuncDecl
}

func (p *Package) indexMethod(f *File, d *ast.FuncDecl) {
	if d.Recv == nil || len(d.Recv.List) != 1 {
		return
	}
	if key := (method{baseName(d.Recv.List[0].Type), d.Name.Name}); p.methods[key] == nil {
		p.methods[key] = &Func{f.position(d.Name.Pos()), f, d}
	}
}

// Method returns the method that is declared on the type of that name, or nil.
func (p *Package) Method(receiver, name string) *Func {
	return p.loaded().methods[method{receiver, name}]
}

// Method returns the method that d itself declares, or nil.
func (d *Decl) Method(name string) *Func { return d.Package.Method(d.Name, name) }

// Method returns the method that t declares or has promoted, or nil.
func (t *Type) Method(name string) *Func {
	seen := map[*Decl]bool{}
	for level := []*Type{t.Deref()}; len(level) > 0; {
		var found []*Func
		var next []*Type
		for _, t := range level {
			switch {
			case t.Kind != Named || seen[t.Decl]:
			case t.Decl.Method(name) != nil:
				found = append(found, t.Decl.Method(name))
			default:
				seen[t.Decl] = true
				next = append(next, t.embedded()...)
			}
		}
		if len(found) > 1 {
			return nil
		} else if len(found) == 1 {
			return found[0]
		}
		level = next
	}
	return nil
}

func (t *Type) embedded() []*Type {
	var all []*Type
	for _, f := range t.Fields() {
		if f.Embedded {
			all = append(all, f.Type().Deref())
		}
	}
	return all
}

// Shape returns how many parameters and results the method has.
func (f *Func) Shape() (params, results int) {
	return f.decl.Type.Params.NumFields(), f.decl.Type.Results.NumFields()
}

// Calls reports whether the body calls a function whose spelling ends in suffix.
func (f *Func) Calls(suffix string) bool {
	for n := range ast.Preorder(f.decl) {
		if call, ok := n.(*ast.CallExpr); ok && strings.HasSuffix(types.ExprString(call.Fun), suffix) {
			return true
		}
	}
	return false
}

// Result returns the constant string that the method returns. Where it has a
// case or an if for the string when, that branch counts; else all must agree.
func (f *Func) Result(when string) (result string, ok bool) {
	if f.decl.Body == nil {
		return "", false
	}
	var results []string
	for n := range ast.Preorder(f.branch(when)) {
		if r, isReturn := n.(*ast.ReturnStmt); isReturn {
			if len(r.Results) != 1 {
				return "", false
			}
			if result, ok = f.file.evaluate(r.Results[0], 0); !ok {
				return "", false
			}
			results = append(results, result)
		}
	}
	return result, len(slices.Compact(results)) == 1
}

func (f *Func) branch(when string) ast.Node {
	is := func(e ast.Expr) bool {
		s, ok := f.file.evaluate(e, 0)
		return ok && when != "" && s == when
	}
	for n := range ast.Preorder(f.decl.Body) {
		switch n := n.(type) {
		case *ast.CaseClause:
			if slices.ContainsFunc(n.List, is) {
				return n
			}
		case *ast.IfStmt:
			if test, ok := n.Cond.(*ast.BinaryExpr); ok && test.Op.String() == "==" && is(test.Y) {
				return n.Body
			}
		}
	}
	return f.decl.Body
}

// Returns spells the results of each return statement, joined by commas.
func (f *Func) Returns() []string {
	var all []string
	for n := range ast.Preorder(f.decl) {
		if r, ok := n.(*ast.ReturnStmt); ok {
			results := make([]string, len(r.Results))
			for i, result := range r.Results {
				results[i] = types.ExprString(result)
			}
			all = append(all, strings.Join(results, ", "))
		}
	}
	return all
}
