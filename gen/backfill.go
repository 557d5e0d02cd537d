package gen

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dave/jennifer/jen"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

const pgxPackage = "github.com/jackc/pgx/v5"

// following returns the name of the stage after previous, in the migration of that record.
func following(r *ledger.Record, previous ledger.Name, role string) ledger.Name {
	return ledger.Name(string(previous.Version().Next()) + "_" + r.Name.Title() + "_" + role)
}

// needsGo returns the directives of the file that backfills run before.
func needsGo(backfills []planner.Backfill) []string {
	var lines []string
	for _, b := range backfills {
		lines = append(lines, "lockstep:needs-go "+b.Name)
	}
	return lines
}

// backfillFile returns the Go file of a migration, whose steps run in this order before the SQL file of that name.
func backfillFile(in Input, before ledger.Name, backfills []planner.Backfill) (File, error) {
	f, version := newGoFile(in.Package), in.Record.Name.Version()
	nameImports(f)
	f.Comment("These steps run before " + before.SQL() + ".")
	f.Func().Id("init").Params().BlockFunc(func(g *jen.Group) {
		for _, b := range backfills {
			g.Id(stepsVariable).Op("=").Append(jen.Id(stepsVariable), jen.Qual(Runtime, "Step").Values(
				jen.Id("Before").Op(":").Lit(string(before.Version())), jen.Id("Name").Op(":").Lit(b.Name), jen.Id("Func").Op(":").Id(stepFunction(version, b)),
			))
		}
	}).Line()
	declareSources(f, version, backfills)
	for _, b := range backfills {
		f.Comment(stepFunction(version, b) + " " + strings.ReplaceAll(textfile.Line(b.Purpose), "\ufeff", ""))
		f.Func().Id(stepFunction(version, b)).Params(contextParameter(), jen.Id("run").Op("*").Qual(Runtime, "Run")).Error().
			BlockFunc(func(g *jen.Group) { stepBody(g, version, b) }).Line()
	}
	data, err := render(f)
	return File{Path: in.Record.Name.Go(), Data: data}, err
}

func stepFunction(v ledger.Version, b planner.Backfill) string { return "step" + string(v) + b.Name }

func contextParameter() jen.Code { return jen.Id("ctx").Qual("context", "Context") }
func txParameter() jen.Code      { return jen.Id("tx").Qual(pgxPackage, "Tx") }

func stepBody(g *jen.Group, version ledger.Version, b planner.Backfill) {
	if len(b.Touch) > 0 {
		g.Return(jen.Id("run").Dot("Touch").CallFunc(func(arguments *jen.Group) {
			arguments.Id("ctx")
			for _, table := range b.Touch {
				arguments.Lit(table)
			}
		}))
		return
	}
	if b.Call != nil {
		resetResults(g, version, b.Call)
	}
	if len(b.Before) > 0 {
		g.Add(orReturn(inOneBatch(b.Before)))
	}
	work := jen.Func().Params(txParameter(), jen.Id("page").Qual(Runtime, "Page")).Error().BlockFunc(func(g *jen.Group) {
		if b.Call == nil {
			executeAll(g, b.Statements, true)
			return
		}
		for _, sql := range b.Statements {
			g.Add(executeOrReturn(sql, true))
		}
		callForPage(g, b.Call)
	})
	pages := jen.Id("run").Dot("Pages").Call(jen.Id("ctx"), sqlLiteral(b.Keys), work)
	if len(b.After) == 0 {
		g.Return(pages)
		return
	}
	g.Add(orReturn(pages))
	g.Return(inOneBatch(b.After))
}

func inOneBatch(statements []string) jen.Code {
	return jen.Id("run").Dot("Batch").Call(jen.Id("ctx"), jen.Func().Params(txParameter()).Error().BlockFunc(func(g *jen.Group) {
		executeAll(g, statements, false)
	}))
}

// executeAll ends a function with statements.
func executeAll(g *jen.Group, statements []string, inPage bool) {
	last := len(statements) - 1
	for _, sql := range statements[:last] {
		g.Add(executeOrReturn(sql, inPage))
	}
	g.Add(execute(statements[last], inPage))
	g.Return(jen.Err())
}

func executeOrReturn(sql string, inPage bool) jen.Code {
	return jen.If(execute(sql, inPage), failed()).Block(jen.Return(jen.Err()))
}

func execute(sql string, inPage bool) jen.Code {
	arguments := []jen.Code{jen.Id("ctx"), sqlLiteral(sql)}
	if inPage && strings.Contains(sql, "$1") {
		arguments = append(arguments, jen.Id("page").Op("..."))
	}
	return jen.List(jen.Id("_"), jen.Err()).Op(":=").Id("tx").Dot("Exec").Call(arguments...)
}

func failed() *jen.Statement { return jen.Err().Op("!=").Nil() }

func orReturn(call jen.Code) jen.Code {
	return jen.If(jen.Err().Op(":=").Add(call), failed()).Block(jen.Return(jen.Err()))
}

// sqlLiteral returns a raw string, unless that cannot hold the text. It is not
// indented, which would change a string constant that spans lines.
func sqlLiteral(sql string) jen.Code {
	if strings.ContainsAny(sql, "`\r\x00\ufeff") || !utf8.ValidString(sql) {
		return jen.Op(strconv.Quote(sql))
	}
	if strings.Contains(sql, "\n") {
		sql = "\n" + sql
	}
	return jen.Op("`" + sql + "`")
}
