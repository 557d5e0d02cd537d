package statement

import (
	"reflect"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/model"
)

var samples = []string{
	"add billing/v2-x.Order.Größe",
	"rename A.F -> A.G lossy",
	"move A.F, A.G -> B.F, B.G via A.B.C",
	`copy A.F -> B.F on "src.\"from\" ~ '\\d' # not a comment"`,
	`inline C -> A query "SELECT 1,\n2"`,
	"extract A.F -> C distinct via A.Home",
	`convert A.F -> A.G, A.H using "x", "y" back "g || h"`,
	"convert A.F -> A.G go Split",
	"link A.Ref go Find",
	"attach C -> P none",
	`extract A.Bs -> C.B, C.Kind each via C.A using "'first'"`,
	`requires each A "f > 0" else "rows with no \"f\""`,
	`ensures each A "g > 0" back`,
	`before A, B run "DELETE FROM a", "DELETE FROM b" back none`,
	`after A run "UPDATE a SET n = n + 1" back "UPDATE a SET n = n - 1"`,
	`apply Stamp(A.Done, "now()", [A.X, []])`,
}

func TestPrintsWhatItParsed(t *testing.T) {
	for _, line := range samples {
		if s, err := Parse(line, model.Position{}); err != nil || s.String() != line {
			t.Errorf("Parse(%s) = %s, %v", line, s, err)
		}
	}
}

func TestParseFileAsPeopleTypeIt(t *testing.T) {
	got, err := ParseFile("q", "# a question\n\n\tMOVE  A.F->B.F Via A.B # yes\n")
	if err != nil || len(got) != 1 || got[0].String() != "move A.F -> B.F via A.B" || got[0].Pos.Line != 3 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestParseFileReportsEveryMistake(t *testing.T) {
	_, err := ParseFile("q", "renam A -> B\nrename A B\nfill A.F using “x”\ndrop A.F lossy\nfill A.F using \"x\nfill A.F go a.b")
	for _, want := range []string{"q:1:1: unknown verb \"renam\"; did you mean rename?", `q:2:10: expected "->"`, "straight double quotes",
		"q:4:10: \"lossy\" does not belong here; write drop X", "q:5:17: the quote is not closed", "cannot name a function"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("no %q in:\n%v", want, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, line := range samples {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		s, err := Parse(line, model.Position{})
		if err != nil {
			return
		}
		if again, err := Parse(s.String(), model.Position{}); err != nil || !reflect.DeepEqual(s, again) {
			t.Errorf("%q prints as %q, which reads as %#v, %v", line, s, again, err)
		}
	})
}
