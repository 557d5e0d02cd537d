package rebase

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// snapshot reads "A: X Y>B; B: Z!": A has a value X and a reference Y to B, and Z is indexed.
func snapshot(text string) ledger.Snapshot {
	var s ledger.Snapshot
	for class := range strings.SplitSeq(text, "; ") {
		name, fields, _ := strings.Cut(class, ":")
		c := &model.Class{Name: model.ClassName(name), Table: strings.ToLower(name)}
		for _, field := range strings.Fields(fields) {
			field, indexed := strings.CutSuffix(field, "!")
			field, target, refers := strings.Cut(field, ">")
			p := &model.Property{Name: model.PropertyName(field), Column: strings.ToLower(strings.ReplaceAll(field, ".", "_"))}
			if refers {
				p.Alias, p.Association = p.Name+"ID", &model.Association{Target: model.ClassName(target)}
			}
			if c.Properties = append(c.Properties, p); indexed {
				c.Indexes = append(c.Indexes, model.Index{Parts: []model.IndexPart{{Property: p.Name}}})
			}
		}
		s.Classes = append(s.Classes, c)
	}
	slices.SortFunc(s.Classes, func(a, b *model.Class) int { return cmp.Compare(a.Name, b.Name) })
	return s
}

// line reads plans from pairs of a model and the statements that lead to it.
func line(t *testing.T, base string, steps []string) []*ledger.Record {
	var records []*ledger.Record
	for step := range slices.Chunk(steps, 2) {
		statements, err := statement.ParseFile("plan", step[1])
		if err != nil {
			t.Fatal(err)
		}
		r := &ledger.Record{Name: "1_plan", Delta: ledger.Between(snapshot(base), snapshot(step[0]))}
		for _, s := range statements {
			r.Refactorings = append(r.Refactorings, ledger.Refactoring{Statement: s})
		}
		records, base = append(records, r), step[0]
	}
	return records
}

func TestReplay(t *testing.T) {
	for _, c := range []struct {
		name, base   string
		theirs, ours []string
		want, merged string // of our last plan; or, with no merged, the error
	}{
		{"renames are followed through several plans", "A: X Y",
			[]string{"B: X Y", "rename A -> B", "B: Z Y", "rename B.X -> B.Z"},
			[]string{"A: X! W N", "rename A.Y -> A.W\nfill A.N using \"x || a.x || 'x' || x(y)\""},
			"rename B.Y -> B.W\nfill B.N using \"\\\"z\\\" || \\\"b\\\".\\\"z\\\" || 'x' || x(y)\"", "B: Z! W N"},
		{"we rename the struct and they its field", "A: X",
			[]string{"A: Z", "rename A.X -> A.Z"},
			[]string{"B: X", "rename A -> B", "B: N", `convert B.X -> B.N using "x" back "n"`},
			`convert B.Z -> B.N using "\"z\"" back "n"`, "B: N"},
		{"they swap two fields", "A: X Y",
			[]string{"A: X Y", "rename A.X -> A.Y\nrename A.Y -> A.X"},
			[]string{"A: Y", "discard A.X"},
			"discard A.Y", "A: X"},
		{"a path is followed step by step", "A: X R>B; B: S>C; C:",
			[]string{"A: X Q>D; D: T>C; C:", "rename A.RID -> A.Q\nrename B -> D\nrename B.S -> D.T"},
			[]string{"A: R>B; B: S>C; C: X", "move A.X -> C.X via A.R.S"},
			"move A.X -> C.X via A.Q.T", "A: Q>D; D: T>C; C: X"},
		{"a value object is renamed", "A: T.X",
			[]string{"A: S.X", "rename A.T -> A.S"},
			[]string{"A: T.X T.N", `fill A.T.N using "t_x"`},
			`fill A.S.N using "s_x"`, ""},
		{"src and dst tell two columns apart", "A: X N; B: N",
			[]string{"A: X N; B: M", "rename B.N -> B.M"},
			[]string{"A: N; B: N X", `move A.X -> B.X on "src.n = dst.n"`},
			`move A.X -> B.X on "src.n = dst.\"m\""`, "A: N; B: M X"},
		{"what both did is done once", "A: X Y Z",
			[]string{"A: W Z", "rename A.X -> A.W\ndrop A.Y\nconvert A.Z -> A.Z using \"z * 2\""},
			[]string{"A: W Z N", "rename A.X -> A.W\ndrop A.Y\nconvert A.Z -> A.Z using \"z * 2\"\nadd A.N"},
			"add A.N", "A: W Z N"},
		{"both move it", "A: X; B:; C:",
			[]string{"A:; B: X; C:", "move A.X -> B.X"}, []string{"A:; B:; C: X", "move A.X -> C.X"},
			"plan:1:1: `move A.X -> C.X` conflicts with `move A.X -> B.X`", ""},
		{"both rename it", "A: X",
			[]string{"A: Y", "rename A.X -> A.Y"}, []string{"A: N X", "add A.N", "A: N Z", "rename A.X -> A.Z"},
			"`rename A.X -> A.Z` conflicts with `rename A.X -> A.Y`", ""},
		{"both convert it", "A: X",
			[]string{"A: X", `convert A.X -> A.X using "x * 100"`}, []string{"A: X", `convert A.X -> A.X using "x + 1"`},
			"conflicts with `convert A.X -> A.X using \"x * 100\"`", ""},
		{"we fill from what they converted", "A: X",
			[]string{"A: X", `convert A.X -> A.X using "x * 100"`}, []string{"A: X N", `fill A.N using "x + 1"`},
			"conflicts with `convert A.X -> A.X using \"x * 100\"`", ""},
		{"they remove the struct that we fill", "A: X; B:",
			[]string{"B:", "discard A"}, []string{"A: X N; B:", `fill A.N using "1"`},
			"conflicts with `discard A`", ""},
		{"they give the name that we read to another field", "A: X Y",
			[]string{"A: X", "discard A.X\nrename A.Y -> A.X"}, []string{"A: X Y N", `fill A.N using "x"`},
			`reads the column "x", which the other branch has moved or removed`, ""},
		{"a column cannot be told from another", "A: N; B: N",
			[]string{"A: N; B: M", "rename B.N -> B.M"}, []string{"A: N X; B: N", `fill A.X using "(SELECT max(n) FROM b)"`},
			"may mean that one or another", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			replay := Start(snapshot(c.base))
			for _, record := range line(t, c.base, c.theirs) {
				replay.Theirs(record)
			}
			var step Step
			var err error
			for _, record := range line(t, c.base, c.ours) {
				step, err = replay.Ours(record, record.Statements())
				replay.Settle(step.Merged)
			}
			var lines []string
			for _, s := range step.Statements {
				lines = append(lines, s.String())
			}
			if got := strings.Join(lines, "\n"); err == nil && got != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
				t.Errorf("got\n%s\n%v\nwant\n%s", got, err, c.want)
			}
			if c.merged != "" && (err != nil || !ledger.Between(step.Merged, snapshot(c.merged)).Empty()) {
				t.Errorf("%v; the merged model is %s", err, ledger.Lock{Snapshot: step.Merged}.Encode())
			}
		})
	}
}
