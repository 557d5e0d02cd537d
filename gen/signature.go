package gen

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/planner"
)

// shape is the types of a function's parameters and results, each with its package's whole path.
type shape struct{ parameters, results []string }

func (s shape) equal(other shape) bool {
	return slices.Equal(s.parameters, other.parameters) && slices.Equal(s.results, other.results)
}

// accepts reports whether a function of the shape given will do. For an optional field it may return a plain value.
func (s shape) accepts(given shape) bool {
	return slices.Equal(s.parameters, given.parameters) &&
		slices.EqualFunc(s.results, given.results, func(wanted, got string) bool { return wanted == got || wanted == "*"+got })
}

func shapeOf(f planner.Function) shape {
	var s shape
	if f.Mapping {
		s.parameters = []string{"context.Context", pgxPackage + ".Tx"}
	}
	for _, v := range f.Inputs {
		s.parameters = append(s.parameters, spelled(v))
	}
	for _, v := range f.Outputs {
		s.results = append(s.results, spelled(v))
	}
	s.results = append(s.results, "error")
	return s
}

func spelled(v planner.Variable) string {
	name := strings.Replace(v.Type.Name, "[]byte", "[]uint8", 1)
	if v.Type.Import != "" {
		name = v.Type.Import + "." + name
	}
	switch {
	case v.List:
		return "[]" + name
	case v.Pointer:
		return "*" + name
	}
	return name
}

// declared is a name at the top of a user's file.
type declared struct {
	pos model.Position
	// function is its type, if it is spelled out. An unknown one is left to the compiler.
	function *ast.FuncType
	unknown  bool
	// alias is what a type alias stands for.
	alias ast.Expr

	imports map[string]string // of its file, by name
	scope   map[string]declared
}

// declarations reads what it can of the package's files, which need not compile.
func declarations(pkg string, sources []Source) map[string]declared {
	scope := map[string]declared{}
	for _, source := range sources {
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, source.Shown, source.Data, parser.SkipObjectResolution)
		if file.Name.Name != pkg {
			continue
		}
		imports := importsOf(file)
		for _, decl := range file.Decls {
			eachName(decl, func(name *ast.Ident, d declared) {
				at := positions.Position(name.Pos())
				d.pos, d.imports, d.scope = model.Position{File: source.Shown, Line: at.Line, Column: at.Column}, imports, scope
				d.unknown = d.unknown || err != nil
				scope[name.Name] = d
			})
		}
	}
	return scope
}

func eachName(decl ast.Decl, visit func(*ast.Ident, declared)) {
	ast.Inspect(decl, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.GenDecl:
			return true
		case *ast.FuncDecl:
			if node.Recv == nil {
				visit(node.Name, declared{function: node.Type, unknown: node.Type.TypeParams != nil})
			}
		case *ast.TypeSpec:
			var d declared
			if node.Assign.IsValid() {
				d.alias = node.Type
			}
			visit(node.Name, d)
		case *ast.ValueSpec:
			for _, name := range node.Names {
				visit(name, declared{unknown: decl.(*ast.GenDecl).Tok == token.VAR})
			}
		}
		return false
	})
}

func importsOf(file *ast.File) map[string]string {
	imports := map[string]string{}
	for _, spec := range file.Imports {
		importPath, _ := strconv.Unquote(spec.Path.Value)
		name := path.Base(strings.TrimSuffix(importPath, "/v5"))
		if spec.Name != nil {
			name = spec.Name.Name
		}
		imports[name] = importPath
	}
	return imports
}

// check reports a declaration that is not the function that a step calls.
func (d declared) check(f planner.Function) error {
	if d.unknown || d.function != nil && shapeOf(f).accepts(shape{d.types(d.function.Params), d.types(d.function.Results)}) {
		return nil
	}
	found := "no function"
	if d.function != nil {
		found = types.ExprString(d.function)
	}
	return model.Problem{Pos: d.pos, Message: fmt.Sprintf("%s is %s, but %q calls it with the types of its fields; declare it as %s", f.Name, found, f.Statement, signature(f))}
}

func (d declared) types(list *ast.FieldList) []string {
	var all []string
	for _, field := range cmp.Or(list, &ast.FieldList{}).List {
		all = append(all, slices.Repeat([]string{d.spell(field.Type, 0)}, max(len(field.Names), 1))...)
	}
	return all
}

// maxAliases ends a cycle of aliases.
const maxAliases = 20

var predeclaredAliases = map[string]string{"byte": "uint8", "rune": "int32"}

func (d declared) spell(expr ast.Expr, depth int) string {
	switch t := ast.Unparen(expr).(type) {
	case *ast.StarExpr:
		return "*" + d.spell(t.X, depth)
	case *ast.ArrayType:
		if t.Len == nil {
			return "[]" + d.spell(t.Elt, depth)
		}
	case *ast.SelectorExpr:
		return d.imports[types.ExprString(t.X)] + "." + t.Sel.Name
	case *ast.Ident:
		if named := d.scope[t.Name]; named.alias != nil && depth < maxAliases {
			return named.spell(named.alias, depth+1)
		}
		return cmp.Or(predeclaredAliases[t.Name], t.Name)
	}
	return types.ExprString(expr)
}
