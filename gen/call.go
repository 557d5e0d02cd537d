package gen

import (
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/dave/jennifer/jen"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/planner"
)

func sourcesVariable(v ledger.Version) string { return "sources" + string(v) }

// declareSources embeds the package's Go files, whichever of them holds the user's functions by now.
func declareSources(f *jen.File, version ledger.Version, backfills []planner.Backfill) {
	if !slices.ContainsFunc(backfills, func(b planner.Backfill) bool { return b.Call != nil }) {
		return
	}
	f.Comment(sourcesVariable(version) + " tells whether a function has been edited since its results were stored.")
	f.Comment("//")
	f.Comment("//go:embed [^._]*.go")
	f.Var().Id(sourcesVariable(version)).Qual("embed", "FS").Line()
}

func resetResults(g *jen.Group, version ledger.Version, c *planner.Call) {
	g.List(jen.Id("edition"), jen.Err()).Op(":=").Qual(Runtime, "Edition").Call(jen.Id(sourcesVariable(version)))
	g.If(failed()).Block(jen.Return(jen.Err()))
	reset := jen.Id("run").Dot("Conn").Dot("Exec").Call(jen.Id("ctx"), sqlLiteral(c.Reset), jen.Id("edition"))
	g.If(jen.List(jen.Id("_"), jen.Err()).Op(":=").Add(reset), failed()).Block(jen.Return(jen.Err()))
}

// callWriter writes the part of a batch that reads its rows, calls the user's function, and stores the results.
type callWriter struct {
	*planner.Call
	key, inputs, outputs []string // identifiers
}

func callForPage(g *jen.Group, c *planner.Call) {
	w := callWriter{Call: c, key: []string{"key"}}
	if len(c.Key) > 1 {
		w.key = make([]string, len(c.Key))
		for i := range w.key {
			w.key[i] = "key" + strconv.Itoa(i+1)
		}
	}
	w.inputs, w.outputs = identifiers(c.Function, append([]string{"fingerprint"}, w.key...)...)
	w.read(g)
	g.Id("results").Op(":=").Make(jen.Index().Index().Any(), jen.Len(jen.Id("rows")))
	g.For(jen.List(jen.Id("i"), jen.Id("r")).Op(":=").Range().Id("rows")).BlockFunc(w.call)
	g.List(jen.Id("_"), jen.Err()).Op("=").Id("tx").Dot("CopyFrom").Call(jen.Id("ctx"), jen.Qual(pgxPackage, "Identifier").Values(jen.Lit(c.Table)),
		jen.Line().Index().String().Values(each(c.Columns, func(name string) *jen.Statement { return jen.Lit(name) })...),
		jen.Qual(pgxPackage, "CopyFromRows").Call(jen.Id("results")))
	g.Return(jen.Err())
}

func (w callWriter) read(g *jen.Group) {
	g.Type().Id("row").StructFunc(func(g *jen.Group) {
		for i, v := range w.Key {
			g.Id(w.key[i]).Add(goType(v))
		}
		g.Id("fingerprint").Index().Byte()
		for i, v := range w.Inputs {
			g.Id(w.inputs[i]).Add(goType(v))
		}
	})
	g.List(jen.Id("pending"), jen.Id("_")).Op(":=").Id("tx").Dot("Query").Call(jen.Id("ctx"), sqlLiteral(w.Pending), jen.Id("page").Op("..."))
	targets := each(slices.Concat(w.key, []string{"fingerprint"}, w.inputs), func(name string) *jen.Statement { return jen.Op("&").Add(ofRow(name)) })
	scan := jen.Func().Params(jen.Id("found").Qual(pgxPackage, "CollectableRow")).Params(jen.Id("r").Id("row"), jen.Err().Error()).Block(
		jen.If(jen.Err().Op(":=").Id("found").Dot("Scan").Call(targets...), failed()).Block(jen.Return(jen.Id("r"), w.blame("reading"))),
		jen.Return(jen.Id("r"), jen.Nil()),
	)
	g.List(jen.Id("rows"), jen.Err()).Op(":=").Qual(pgxPackage, "CollectRows").Call(jen.Id("pending"), scan)
	g.If(failed().Op("||").Len(jen.Id("rows")).Op("==").Lit(0)).Block(jen.Return(jen.Err()))
}

func (w callWriter) call(g *jen.Group) {
	arguments := each(w.inputs, ofRow)
	if w.Mapping {
		arguments = append([]jen.Code{jen.Id("ctx"), jen.Id("tx")}, arguments...)
	}
	outputs := each(w.outputs, jen.Id)
	g.List(jen.Id("results").Index(jen.Id("i")), jen.Err()).Op("=").Qual(Runtime, "Call").Call(jen.Func().Params().Params(jen.Index().Any(), jen.Error()).Block(
		jen.List(append(slices.Clip(outputs), jen.Err())...).Op(":=").Id(w.Name).Call(arguments...),
		jen.Return(jen.Index().Any().Values(slices.Concat(each(w.key, ofRow), []jen.Code{ofRow("fingerprint")}, outputs)...), jen.Err()),
	))
	g.If(failed()).Block(jen.Return(w.blame(w.Name + " failed for")))
}

// blame returns err with the key of the row r.
func (w callWriter) blame(what string) jen.Code {
	key := "%v"
	if len(w.key) > 1 {
		key = "(" + strings.Repeat("%v, ", len(w.key)-1) + "%v)"
	}
	format := jen.Lit(what + " " + string(w.Class) + " " + key + ": %w")
	return jen.Qual("fmt", "Errorf").Call(slices.Concat([]jen.Code{format}, each(w.key, ofRow), []jen.Code{jen.Err()})...)
}

func ofRow(name string) *jen.Statement { return jen.Id("r").Dot(name) }

func each(names []string, code func(string) *jen.Statement) []jen.Code {
	list := make([]jen.Code, len(names))
	for i, name := range names {
		list[i] = code(name)
	}
	return list
}

func goType(v planner.Variable) *jen.Statement {
	t := jen.Null()
	if v.List {
		t.Index()
	} else if v.Pointer {
		t.Op("*")
	}
	if v.Type.Import != "" {
		return t.Qual(v.Type.Import, v.Type.Name)
	}
	return t.Id(v.Type.Name)
}

// ownNames are what generated code declares or imports where a user's function or its variables are in scope.
var ownNames = strings.Fields(`ctx tx err run page edition row rows pending results i r
	context embed errors fmt json migrate netip pgtype pgx time`)

// identifiers names a function's parameters and results after their fields, apart from each other and from taken.
func identifiers(f planner.Function, taken ...string) (inputs, outputs []string) {
	taken = slices.Concat(taken, ownNames, []string{f.Name})
	name := func(v planner.Variable, prefix string) string {
		exported := strings.ReplaceAll(string(v.Name), ".", "")
		name := unexported(exported)
		for n := 1; slices.Contains(taken, name) || !token.IsIdentifier(name) || types.Universe.Lookup(name) != nil; n++ {
			if name = prefix + exported; n > 1 {
				name += strconv.Itoa(n)
			}
		}
		taken = append(taken, name)
		return name
	}
	for _, v := range f.Inputs {
		inputs = append(inputs, name(v, "old"))
	}
	for _, v := range f.Outputs {
		outputs = append(outputs, name(v, "new"))
	}
	return inputs, outputs
}

// unexported lowers the first word of a name: "URLPath" becomes "urlPath", and "IDs" "ids".
func unexported(name string) string {
	runes := []rune(name)
	for i := 0; i < len(runes) && unicode.IsUpper(runes[i]); i++ {
		if i > 0 && i+1 < len(runes) && unicode.IsLower(runes[i+1]) && string(runes[i+1:]) != "s" {
			break
		}
		runes[i] = unicode.ToLower(runes[i])
	}
	return string(runes)
}
