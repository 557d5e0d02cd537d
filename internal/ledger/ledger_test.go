package ledger

import (
	"bytes"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/statement"
)

func class(name model.ClassName, fields ...model.PropertyName) *model.Class {
	c := &model.Class{Name: name, Table: strings.ToLower(string(name)), Key: []model.PropertyName{"ID"}}
	for _, field := range append([]model.PropertyName{"ID"}, fields...) {
		c.Properties = append(c.Properties, &model.Property{Name: field, Column: strings.ToLower(string(field)), Type: model.Type{SQL: "text"}})
	}
	return c
}

func sampleLock() Lock {
	note := class("Note", "Body")
	note.Properties[1].Tag = `lockstep:"check=body <> '[{,\"}]'"`
	note.Indexes = []model.Index{{Parts: []model.IndexPart{{Property: "Body"}}, Unique: true}}
	return Lock{
		Format: Format, Plan: "20260101000000_initial",
		Snapshot: Snapshot{Packages: []string{"model"}, Classes: []*model.Class{note}},
		Names:    []PhysicalNames{{Table: "note", Columns: []string{"id", "body"}}},
	}
}

const sampleText = `{
 "format": 1,
 "plan": "20260101000000_initial",
 "packages": [
  "model"
 ],
 "classes": [
  {"name":"Note","table":"note","properties":[
   {"name":"ID","column":"id","type":{"sql":"text"}},
   {"name":"Body","column":"body","type":{"sql":"text"},"tag":"lockstep:\"check=body <> '[{,\\\"}]'\""}
  ],"key":["ID"],"indexes":[
   {"parts":[{"property":"Body"}],"unique":true}
  ]}
 ],
 "names": [
  {"table":"note","columns":["id","body"]}
 ]
}
`

func TestLockHasALineForEachProperty(t *testing.T) {
	if got := string(sampleLock().Encode()); got != sampleText {
		t.Errorf("got\n%s\nwant\n%s", got, sampleText)
	}
}

func TestLockIsReadAsEditorsSaveIt(t *testing.T) {
	for _, text := range []string{sampleText, "\ufeff" + strings.ReplaceAll(sampleText, "\n", "\r\n")} {
		lock, err := DecodeLock("model.lock", []byte(text))
		if err != nil || !reflect.DeepEqual(*lock, sampleLock()) {
			t.Errorf("got %+v, %v", lock, err)
		}
	}
}

func TestLockRefusals(t *testing.T) {
	edit := func(old, new string) string { return strings.Replace(sampleText, old, new, 1) }
	for text, want := range map[string]string{
		edit(`"format": 1`, `"format": 2`):                "a newer Lockstep wrote this file, in format 2",
		`{"classes": {"a": 1}, "other": 3, "format": 7}`:  "in format 7",
		edit(`"unique"`, `"covering"`):                    `a newer Lockstep seems to have written this file (unknown field "covering")`,
		edit(` "plan"`, "<<<<<<< HEAD\n \"plan\""):        "model.lock:3:1: the file has conflict markers",
		edit(`"model"`, `"model",`):                       "model.lock:6:",
		edit(`"model"`, `"/etc"`):                         "no folder relative to the module",
		edit(`"key":["ID"]`, `"key":["No"]`):              `refers to the key "No"`,
		edit(`"key":["ID"]`, `"parents":["Note"]`):        "its own ancestor",
		edit(`[{"property":"Body"}]`, `[]`):               "an index with no parts",
		edit(`"type":{"sql":"text"}`, `"association":{}`): "refers to the struct",
		edit(`20260101000000_initial`, `../../x`):         "cannot name a plan",
		`{"format": 1, "plan": "a", "classes": [null]}`:   "damaged",
		sampleText + sampleText:                           "text follows its end",
		"{}":                                              "states no format",
		"":                                                "damaged",
	} {
		if _, err := DecodeLock("model.lock", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q, for\n%s", err, want, text)
		}
	}
}

func FuzzLock(f *testing.F) {
	f.Add([]byte(sampleText))
	f.Add([]byte(`{"format":1,"plan":"p","adopted":{"a":[{"b":[[{}]]}],"c":{"d":[]}},"enums":[{"name":"E","values":[{"name":"A","label":"\n"}]}]}`))
	f.Add([]byte(`{"format":1,"plan":"p","classes":[{"name":"A","parents":["B"]},{"name":"B","properties":[{"name":"X","association":{"target":"A","inverse":"X"}}]}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		lock, err := DecodeLock("model.lock", data)
		if err != nil {
			return
		}
		printed := lock.Encode()
		again, err := DecodeLock("model.lock", printed)
		if err != nil {
			t.Fatalf("%v in\n%s", err, printed)
		}
		if !bytes.Equal(again.Encode(), printed) || !Between(lock.Snapshot, again.Snapshot).Empty() {
			t.Fatalf("reading changed\n%s\nto\n%s", printed, again.Encode())
		}
	})
}

func TestDeltasLeadForwardsAndBackwards(t *testing.T) {
	moved := class("Same", "X")
	moved.Pos, moved.Comment = model.Position{File: "elsewhere.go", Line: 9}, "Same has a comment."
	first := Snapshot{Packages: []string{"a"}, Classes: []*model.Class{class("Gone"), class("Kept", "X"), class("Same", "X")}}
	second := Snapshot{Packages: []string{"b"}, Classes: []*model.Class{class("Added"), class("Kept", "Y"), moved}, Enums: []*model.Enum{{Name: "E"}}}

	d := Between(first, second)
	if len(d.Before.Classes) != 2 || len(d.After.Classes) != 2 || len(d.After.Enums) != 1 {
		t.Fatalf("the delta has more or less than what changed: %+v", d)
	}
	if got := (Snapshot{}).Apply(Between(Snapshot{}, first), d); !Between(got, second).Empty() || got.Packages[0] != "b" {
		t.Errorf("forwards: %+v", got)
	}
	if got := second.Apply(d.Reversed()); !Between(got, first).Empty() || got.Packages[0] != "a" {
		t.Errorf("backwards: %+v", got)
	}
}

func TestRecordIsReadBack(t *testing.T) {
	fill := statement.Statement{Verb: statement.Fill, Left: []statement.Name{"Note.Body"}, Using: []model.Expression{"'a\n\"b\"'"}}
	want := Record{
		Format: Format, Name: "2_b", Previous: "1_a", Options: Options{Online: true},
		Files:   []File{{Path: "2_b.sql", Digest: "00"}, {Path: "down/2_b.sql", Digest: "00"}, {Path: "f.go"}},
		Answers: []statement.Statement{fill}, Refactorings: []Refactoring{{Statement: fill, Evidence: []string{"given"}}},
		Up:    Effects{Guards: []*planner.Guard{{Statement: "s", Problem: "p"}}},
		Delta: Between(Snapshot{}, sampleLock().Snapshot),
	}
	got, err := DecodeRecord("2_b", "r.json", want.Encode())
	if err != nil || !reflect.DeepEqual(*got, want) || !reflect.DeepEqual(got.SQL(), []Name{"2_b"}) {
		t.Errorf("got %+v, %v", got, err)
	}
	if previous, ok := ReadPrevious(bytes.NewReader(want.Encode()[:50])); previous != "1_a" || !ok {
		t.Errorf("its first lines gave %q, %v", previous, ok)
	}
	want.Files[0].Path = "../go.mod"
	if _, err := DecodeRecord("2_b", "r.json", want.Encode()); err == nil {
		t.Error("a record may name a file outside the folder")
	}
}

func TestSlug(t *testing.T) {
	for text, want := range map[string]string{
		"Add user's e-mail":     "add_user_s_e_mail",
		"../../etc/passwd":      "etc_passwd",
		"x.down":                "x_down",
		"atlas:txmode none\n":   "atlas_txmode_none",
		"Größe 価格":              "größe_価格",
		"--":                    "",
		strings.Repeat("価", 99): strings.Repeat("価", 20),
	} {
		if got := Slug(text); got != want {
			t.Errorf("Slug(%q) = %q, want %q", text, got, want)
		}
	}
}

func BenchmarkLock(b *testing.B) {
	for _, structs := range []int{500, 5000} {
		lock := Lock{Plan: "p"}
		for i := range structs {
			lock.Classes = append(lock.Classes, class(model.ClassName(fmt.Sprintf("S%04d", i)), "A", "B", "C", "D", "E", "F", "G", "H", "I", "J", "K"))
		}
		b.Run(fmt.Sprint(structs), func(b *testing.B) {
			for b.Loop() {
				read, err := DecodeLock("model.lock", lock.Encode())
				if err != nil || !Between(lock.Snapshot, read.Snapshot).Empty() {
					b.Fatal(err)
				}
			}
		})
	}
}
