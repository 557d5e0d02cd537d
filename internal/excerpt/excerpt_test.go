package excerpt

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/lockstep-go/lockstep/analyzer"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

var seeds = flag.Int("seeds", 100, "how many random changes to plan both ways")

const classes = 30

// source is a model as lines of fields, the first of which is the directive.
type source map[string][]string

func (s source) String() string {
	text := "package m\n//lockstep:enum\ntype State string\nconst (\nOpen State = \"open\"\nDone State = \"done\"\n)\n"
	for name, lines := range s {
		text += fmt.Sprintf("//lockstep:entity %s\ntype %s struct {\n%s\n}\n", lines[0], name, strings.Join(lines[1:], "\n"))
	}
	return text
}

// randomSource has cycles, join tables, owned parts, keys that are references, and hierarchies.
func randomSource(r *rand.Rand) source {
	s := source{}
	for i := range classes {
		s[fmt.Sprint("C", i)] = []string{"", fmt.Sprintf("V%d *int32 `lockstep:\"index\"`", i), fmt.Sprintf("W%d string `lockstep:\"unique\"`", i)}
	}
	for i := range classes {
		name, other, earlier := fmt.Sprint("C", i), fmt.Sprint("C", r.IntN(classes)), fmt.Sprint("C", r.IntN(max(i, 1)))
		switch r.IntN(10) * min(i, 1) {
		case 1:
			s[name] = append(s[name], earlier)
		case 2:
			s[name] = append(s[name], fmt.Sprintf("K%d *%s `lockstep:\"pk,required\"`", i, earlier), fmt.Sprintf("N%d int32 `lockstep:\"pk\"`", i))
		default:
			s[name] = append(s[name], "ID int32")
		}
		switch r.IntN(9) {
		case 0, 1:
			s[name] = append(s[name], fmt.Sprintf("R%d *%s", i, other))
		case 2, 3:
			s[name] = append(s[name], fmt.Sprintf("R%d *%s `lockstep:\"required\"`", i, other))
		case 4:
			s[name] = append(s[name], fmt.Sprintf("R%d []%s `lockstep:\"join\"`", i, other))
		case 5:
			s[name] = append(s[name], fmt.Sprintf("R%d *%s", i, other))
			s[other] = append(s[other], fmt.Sprintf("P%d []%s `lockstep:\"inverse=R%[1]d,owned\"`", i, name))
		case 6:
			s[name] = append(s[name], fmt.Sprintf("S%d State", i))
		}
	}
	return s
}

// change edits one class of s, and returns the new source and the statements.
func change(r *rand.Rand, s source) (text, statements string) {
	i := r.IntN(classes)
	name, other := fmt.Sprint("C", i), fmt.Sprint("C", r.IntN(classes))
	lines, value := s[name], fmt.Sprintf("%s.V%d", name, i)
	replace := func(old, new string) {
		for j := range lines {
			lines[j] = strings.Replace(lines[j], old, new, 1)
		}
	}
	switch r.IntN(10) {
	case 0:
		replace(fmt.Sprint("V", i), "X")
		statements = "rename " + value + " -> " + name + ".X"
	case 1:
		return strings.NewReplacer(name+" ", "D ", name+"\n", "D\n").Replace(s.String()), "rename " + name + " -> D"
	case 2:
		replace("ID int32", "ID int64")
	case 3:
		lines[0] = "inheritance=" + []string{"joined", "leaf", "concrete"}[r.IntN(3)]
	case 4:
		s[name] = append(lines, "Link *"+other+" `lockstep:\"required\"`")
		statements = "link " + name + `.Link on "src.id = dst.id"`
	case 5:
		replace(",required", "")
		replace("\"required\"", `""`)
		replace(",owned", "")
	case 6:
		s[name] = slices.Delete(lines, 1, 2)
		s[other] = append(s[other], "X *int32")
		statements = "move " + value + " -> " + other + `.X on "src.id = dst.id"`
	case 7:
		lines[1], s["D"] = "D *D", []string{"", lines[1]}
		statements = "extract " + value + " -> D"
	case 8:
		return strings.Replace(s.String(), `"done"`, `"closed"`, 1), ""
	case 9:
		replace("ID int32", "ID string")
		statements = "convert " + name + ".ID -> " + name + `.ID using "'k' || id"`
	}
	return s.String(), statements
}

func load(text string) (*model.Model, error) {
	return analyzer.LoadFS(fstest.MapFS{"m.go": {Data: []byte(text)}}, analyzer.Options{})
}

func plans(old, new *model.Model, statements []statement.Statement) (both [2]*planner.Plan, err error) {
	c, err := templates.Build(old, new, statements)
	if err == nil {
		both[0], err = planner.Up(c, planner.Options{Version: "1"})
	}
	if err == nil {
		both[1], err = planner.Down(c, planner.Options{Version: "1"})
	}
	return both, err
}

func names(t *testing.T, old, new *model.Model) Names {
	of := func(m *model.Model) []ledger.PhysicalNames {
		s, err := orm.Map(m)
		if err != nil {
			t.Fatal(err)
		}
		return ledger.NamesOf(s)
	}
	return Names{of(old), of(new)}
}

func snapshot(m *model.Model) ledger.Snapshot {
	return ledger.Snapshot{Classes: m.Classes, Enums: m.Enums}
}

func TestAnExcerptGivesThePlanOfTheWhole(t *testing.T) {
	compared, smaller := 0, 0
	for seed := range *seeds {
		r := rand.New(rand.NewPCG(uint64(seed), 0))
		s := randomSource(r)
		old, errOld := load(s.String())
		text, given := change(r, s)
		new, errNew := load(text)
		statements, _ := statement.ParseFile("given", given)
		if errOld != nil || errNew != nil {
			continue
		}
		want, err := plans(old, new, statements)
		if err != nil {
			continue
		}
		oldPart, newPart, _ := Cut(old, new, ledger.Between(snapshot(old), snapshot(new)), statements)
		got, err := plans(oldPart, newPart, statements)
		if err != nil || !reflect.DeepEqual(got, want) || !Faithful(names(t, old, new), names(t, oldPart, newPart)) {
			t.Fatalf("seed %d: %s: %v\n%s", seed, given, err, diff.Diff("whole", printed(want), "excerpt", printed(got)))
		}
		if compared++; len(newPart.Classes) < classes/2 {
			smaller++
		}
	}
	if t.Logf("compared %d, of which %d had less than half the classes", compared, smaller); compared < *seeds/3 || smaller < compared/4 {
		t.Error("too few")
	}
}

func TestANameThatGivesWayIsNoticed(t *testing.T) {
	// The index of AB.C would be a_b_c_idx, which A.BC has.
	const unrelated = "package m\n//lockstep:entity\ntype A struct{ BC int32 `db:\"b_c\" lockstep:\"index\"` }\n//lockstep:entity table=a_b\n"
	old, errOld := load(unrelated + "type AB struct{ C int32 }")
	new, errNew := load(unrelated + "type AB struct{ C int32 `lockstep:\"index\"` }")
	if errOld != nil || errNew != nil {
		t.Fatal(errOld, errNew)
	}
	oldPart, newPart, _ := Cut(old, new, ledger.Between(snapshot(old), snapshot(new)), nil)
	if len(newPart.Classes) != 1 || Faithful(names(t, old, new), names(t, oldPart, newPart)) {
		t.Errorf("an excerpt of %d classes passes for faithful", len(newPart.Classes))
	}
}

func TestASubqueryMayReadAnyTable(t *testing.T) {
	s, _ := statement.Parse(`fill A.X using "(SELECT max(y) FROM b)"`, model.Position{})
	if _, _, ok := Cut(&model.Model{}, &model.Model{}, ledger.Delta{}, []statement.Statement{s}); ok {
		t.Error("the models were cut")
	}
}

func printed(plans [2]*planner.Plan) []byte {
	text, _ := json.MarshalIndent(plans, "", " ")
	return text
}
