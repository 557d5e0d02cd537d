package diff

import (
	"strings"
	"testing"
)

func TestHints(t *testing.T) {
	const money = "type Money struct{ Amount int }\n"
	run(t, []example{
		{name: "rename", old: "A{X int32}", new: "A{Y int64 <was=X>}", want: "rename A.X -> A.Y"},
		{
			name: "value object that gains a field", old: "type M struct{X int}\nA{Sum M}", new: "type M struct{X, Y int}\nA{Total M <was=Sum>}",
			want: "rename A.Sum -> A.Total\nadd A.Total.Y",
		},
		{name: "and does so later", old: "type M struct{X int}\nA{Total M <was=Sum>}", new: "type M struct{X, Y int}\nA{Total M <was=Sum>}", want: "add A.Total.Y"},
		{name: "swap", old: "A{X int; Y int}", new: "A{X int <was=Y>; Y int <was=X>}", want: "rename A.Y -> A.X\nrename A.X -> A.Y"},
		{name: "reused name", old: "A{X int}", new: "A{X int; Y int <was=X>}", want: "rename A.X -> A.Y\nadd A.X"},
		{name: "struct and field", old: "A{X int}", new: "B was=A{Y int <was=X>}", want: "rename A -> B\nrename A.X -> B.Y"},
		{name: "swapped structs", old: "A{X int}\nB{Y int}", new: "A was=B{Y int}\nB was=A{X int}", want: "rename B -> A\nrename A -> B"},
		{name: "enum", old: "enum S: A=a\nJ{S S}", new: "enum P was=S: A=a B=b\nJ{S P}", want: "rename S -> P\nadd P.B"},
		{name: "in a struct that is asked about", old: "A{X int; Z bool}", new: "B{Y int <was=X>; Z bool}", want: "! rename A -> B + rename A.X -> B.Y"},
		{name: "move", old: "A{X int; B B}\nB{}", new: "A{B B}\nB{Y int <was=A.X>}", want: "move A.X -> B.Y via A.B"},
		{name: "copy", old: "A{X int; B B}\nB{}", new: "A{X int; B B}\nB{Y int <was=A.X>}", want: "copy A.X -> B.Y via A.B"},
		{name: "move without a mapping", old: "A{X int}\nB{}", new: "A{}\nB{Y int <was=A.X>}", want: `? move A.X -> B.Y on "src.<column> = dst.<column>"`},
		{name: "extract", old: "A{X int; Z bool}", new: "A{B B}\nB{Y int <was=A.X>; Z bool}", want: "extract A.X, A.Z -> B.Y, B.Z"},
		{name: "inline", old: "A{B B}\nB{X int}", new: "A{Y int <was=B.X>}", want: "move B.X -> A.Y via A.B\ninline B -> A via A.B"},
		{name: "value object", old: money + "A{Fee Money}", new: money + "A{Tax Money <was=Fee>}", want: "rename A.Fee -> A.Tax"},
		{name: "in a value object", old: money + "A{Fee Money}", new: "type Money struct{ Cents int <was=Amount> }\nA{Fee Money}", want: "rename A.Fee.Amount -> A.Fee.Cents"},
		{name: "JSON", old: money + "A{Fee Money <json>}", new: money + "A{Tax Money <json,was=Fee>}", want: "rename A.Fee -> A.Tax"},
		{name: "no cast", old: "A{X bool}", new: "A{Y *time.Time <was=X>}", want: `? convert A.X -> A.Y using "<expression>"`},
		{name: "overruled", old: "A{X int}", new: "A{Y int <was=X>}", given: "discard A.X", want: "discard A.X\nadd A.Y"},
		{name: "spent though it matches", old: "A{X int; Y int <was=X>}", new: "A{X int; Y int <was=X>}"},
		{name: "spent in a renamed struct", old: "A{X int; Y int <was=X>}", new: "B{X int; Y int <was=X>}", want: "rename A -> B"},
		{name: "spent on a renamed field", old: "A{X int; Y int <was=X>}", new: "A{X int; Z int <was=X>}", want: "! rename A.Y -> A.Z"},
		{name: "spent on a struct", old: "A{X int}\nB was=A{Y int}", new: "A{X int}\nC was=A{Y int}", want: "rename B -> C"},
		{name: "the same text anew", old: "A{X int; Y int <was=X>}", new: "A{Z int <was=X>; Y int <was=X>}", want: "rename A.X -> A.Z"},
		{name: "mixin in a new struct", old: "type M struct{ X int }\nA{M}", new: "type M struct{ Y int <was=X> }\nA{M}\nB{M; Z bool}", want: "rename A.X -> A.Y\nadd B"},
	})
}

func TestMistakesHavePositionsAndRemedies(t *testing.T) {
	for _, e := range []example{
		{old: "A{Score int}", new: "A{Rank int <was=Scor>}", want: "model.go:9:1: was=Scor on A.Rank matches no field of the old model; did you mean was=Score?"},
		{old: "A{Zone int; B B}\nB{}", new: "A{B B}\nB{Area int <was=Zone>}", want: "did you mean was=A.Zone?"},
		{old: "Order{X int}", new: "Sale was=Ordr{Y int}", want: "did you mean was=Order?"},
		{old: "A{X int}", new: "B was=A{X int}\nC was=A{X int}", want: "was=A on C cannot be followed"},
		{old: "A{X bool}", new: "A{X bool; Y *time.Time <was=X>}", want: "was=X on A.Y cannot be followed: no cast"},
		{old: "A{Score int}", new: "A{Rank int}", given: "rename A.Scor -> A.Rank", want: "answers:1:1: rename A.Scor -> A.Rank: the old model has no A.Scor; did you mean A.Score?"},
		{old: "A{}", new: "A{X int <unique>}", given: "\nfill A.X using \"<expression>\"", want: `answers:2:1: fill A.X using "<expression>": "<expression>" is a placeholder`},
	} {
		_, err := Infer(t.Context(), Input{Old: load(t, e.old), New: load(t, e.new), Given: parse(t, e.given)})
		if err == nil || !strings.Contains(err.Error(), e.want) {
			t.Errorf("%s: got %v, want %s", e.new, err, e.want)
		}
	}
}

func TestTheFirstRunOnlyRecordsHints(t *testing.T) {
	if got := summary(infer(t, Input{New: load(t, "A was=B{X int <was=Y>}"), First: true})); got != "add A" {
		t.Error(got)
	}
}
