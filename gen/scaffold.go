package gen

import (
	"bytes"
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"unicode"

	"github.com/dave/jennifer/jen"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// Source is a hand-written Go file in the migration folder.
type Source struct {
	Path  string // relative to the folder
	Shown string // as messages name it
	Data  []byte
}

// goFiles returns the Go file of steps that run before the SQL file of that name,
// and a scaffold for each function that they call and the user has not declared.
func goFiles(in Input, before ledger.Name, backfills []planner.Backfill) ([]File, error) {
	functions, err := functionsOf(backfills)
	if err != nil {
		return nil, err
	}
	file, err := backfillFile(in, before, backfills)
	if err != nil || in.Sources == nil || len(functions) == 0 {
		return []File{file}, err
	}
	files, sources := []File{file}, in.Sources()
	declared := declarations(in.Package, sources)
	var problems model.Problems
	for _, f := range functions {
		if d, found := declared[f.Name]; found {
			problems.Include(d.check(f))
			continue
		}
		data, err := scaffold(in.Package, f)
		problems.Include(err)
		sources = append(sources, Source{Path: scaffoldPath(f.Name, sources)})
		files = append(files, File{Path: sources[len(sources)-1].Path, Data: data, Scaffold: true})
	}
	return files, problems.Err()
}

// packageNames are what the generated files of a folder declare, or Go keeps for itself.
var packageNames = []string{"Up", "Down", "Status", "Source", "lockstepFiles", stepsVariable, "init", "_"}

// functionsOf returns each function that backfills call, once.
func functionsOf(backfills []planner.Backfill) ([]planner.Function, error) {
	var functions []planner.Function
	var problems model.Problems
	for _, b := range backfills {
		if b.Call == nil {
			continue
		}
		f := b.Call.Function
		i := slices.IndexFunc(functions, func(other planner.Function) bool { return other.Name == f.Name })
		switch {
		case !token.IsIdentifier(f.Name) || types.Universe.Lookup(f.Name) != nil || slices.Contains(packageNames, f.Name) || slices.Contains(ownNames, f.Name):
			problems.Add(model.Position{}, "%s: the name %s is not free for a function of the migrations package; choose another", f.Statement, f.Name)
		case i < 0:
			functions = append(functions, f)
		case !shapeOf(f).equal(shapeOf(functions[i])):
			problems.Add(model.Position{}, "%s: it needs %s, and %q needs %s; use two functions", f.Statement, signature(f), functions[i].Statement, signature(functions[i]))
		}
	}
	return functions, problems.Err()
}

func declaration(f planner.Function) *jen.Statement {
	inputs, outputs := identifiers(f)
	parameters := variableList(inputs, f.Inputs)
	if f.Mapping {
		parameters = append([]jen.Code{contextParameter(), txParameter()}, parameters...)
	}
	results := append(variableList(outputs, f.Outputs), jen.Err().Error())
	if len(outputs) == 1 {
		results = []jen.Code{goType(f.Outputs[0]), jen.Error()}
	}
	return jen.Func().Id(f.Name).Params(parameters...).Params(results...)
}

// variableList names a type once for neighbours that share it.
func variableList(names []string, variables []planner.Variable) []jen.Code {
	var list []jen.Code
	for i, v := range variables {
		item := jen.Id(names[i])
		if i+1 == len(variables) || spelled(variables[i+1]) != spelled(v) {
			item.Add(goType(v))
		}
		list = append(list, item)
	}
	return list
}

// signature returns the declaration that f needs, for a message.
func signature(f planner.Function) string {
	file := jen.NewFile("p")
	nameImports(file)
	file.Add(declaration(f))
	data, _ := render(file)
	return strings.TrimSpace(string(data[bytes.Index(data, []byte("func ")):]))
}

func nameImports(f *jen.File) {
	f.ImportNames(map[string]string{pgxPackage: "pgx", pgxPackage + "/pgtype": "pgtype", "net/netip": "netip"})
}

func scaffold(pkg string, f planner.Function) ([]byte, error) {
	file := jen.NewFile(pkg)
	nameImports(file)
	doc := f.Name + " gives the new values of one row. It may be called more than once for a row."
	if f.Mapping {
		doc = f.Name + " returns the keys of the rows that one row is related to. It may read\nthe old tables through tx, and may be called more than once for a row."
	}
	for line := range strings.SplitSeq(doc+"\n\n\t"+strings.ReplaceAll(textfile.Line(f.Statement), "\ufeff", ""), "\n") {
		file.Comment("// " + line)
	}
	_, outputs := identifiers(f)
	results := each(outputs, jen.Id)
	file.Add(declaration(f)).BlockFunc(func(g *jen.Group) {
		if len(outputs) == 1 {
			g.Var().Id(outputs[0]).Add(goType(f.Outputs[0]))
		}
		g.Return(append(results, jen.Qual("errors", "New").Call(jen.Lit(Unwritten)))...)
	})
	return render(file)
}

// scaffoldPath returns a free name for a function's file. Its ending keeps "ToWindows" from becoming a build constraint.
func scaffoldPath(function string, sources []Source) string {
	var words strings.Builder
	previous := 'A'
	for _, r := range function {
		if unicode.IsUpper(r) && !unicode.IsUpper(previous) {
			words.WriteByte('_')
		}
		words.WriteRune(r)
		previous = r
	}
	stem := strings.TrimPrefix(ledger.Slug(words.String())+"_func", "_")
	path := stem + ".go"
	for n := 2; slices.ContainsFunc(sources, func(s Source) bool { return strings.EqualFold(s.Path, path) }); n++ {
		path = fmt.Sprintf("%s%d.go", stem, n)
	}
	return path
}
