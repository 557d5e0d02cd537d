package diff

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/model"
	"pgregory.net/rapid"
)

func value(name string, t model.SQLType) *model.Property {
	return &model.Property{Name: model.PropertyName(name), Column: strings.ToLower(name), Type: model.Type{SQL: t}}
}

func reference(name, target string) *model.Property {
	return &model.Property{Name: model.PropertyName(name), Column: strings.ToLower(name), Optional: true, Association: &model.Association{Target: model.ClassName(target)}}
}

func class(name string, properties ...*model.Property) *model.Class {
	id := value("ID", "bigint")
	id.Generation = model.Identity
	return &model.Class{Name: model.ClassName(name), Table: strings.ToLower(name), Key: []model.PropertyName{"ID"}, Properties: append([]*model.Property{id}, properties...)}
}

// word spells a number in letters, so that the names made from it have nothing in common.
func word(n int) string {
	return fmt.Sprintf("Q%c%c%c", 'a'+n%26, 'a'+n/26%26, 'a'+n/676)
}

// BenchmarkRenames changes a tenth of the structs. The time for each struct should not grow with their number.
func BenchmarkRenames(b *testing.B) {
	chain := func(structs int, name func(i int) (class, field string)) *model.Model {
		m := &model.Model{}
		for i := range structs {
			own, field := name(i)
			next, _ := name((i + 1) % structs)
			m.Classes = append(m.Classes, class(own, value(field, "text"), value("Size"+word(i), "bigint"), value("Done", "boolean"), reference("Next", next)))
		}
		return m
	}
	plain := func(i int) (string, string) { return "Old" + word(i), "Name" }
	for _, kind := range []struct {
		name    string
		changed func(i int) (string, string)
	}{
		{"fields", func(i int) (string, string) { return "Old" + word(i), word(i) }},
		{"structs", func(i int) (string, string) { return "New" + word(i+7), "Name" }},
		{"both", func(i int) (string, string) { return "New" + word(i+7), word(i) }},
	} {
		for _, structs := range []int{500, 5000} {
			in := Input{Old: chain(structs, plain), New: chain(structs, func(i int) (string, string) {
				if i%10 == 0 {
					return kind.changed(i)
				}
				return plain(i)
			})}
			b.Run(fmt.Sprint(kind.name, "/", structs), func(b *testing.B) {
				for b.Loop() {
					if got := strings.Count(summary(infer(b, in)), "rename"); got < structs/10 {
						b.Fatal(got, " renames")
					}
				}
				b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*structs), "µs/struct")
			})
		}
	}
}

func TestManyRenamesInOneStruct(t *testing.T) {
	old, new := class("A"), class("A")
	for i := range 200 {
		old.Properties = append(old.Properties, value("Old"+word(i), "text"))
		new.Properties = append(new.Properties, value("New"+word(199-i), "text"))
	}
	r := infer(t, Input{Old: &model.Model{Classes: []*model.Class{old}}, New: &model.Model{Classes: []*model.Class{new}}})
	if first := r.Questions[0].Choices[0]; len(r.Questions) != 1 || len(first.Carries) != 200 || !first.Safe {
		t.Fatal(summary(r))
	}
	for _, c := range r.Questions[0].Choices[0].Carries {
		if c.From[len("A.Old"):] != c.To[len("A.New"):] {
			t.Error(c)
		}
	}
}

// anyModel draws from few names, so that two models have much in common and much that is ambiguous.
func anyModel(t *rapid.T) *model.Model {
	names := rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"Ant", "Bee", "Cow", "Doe", "Elk"}), 1, 5, rapid.ID).Draw(t, "structs")
	slices.Sort(names)
	m := &model.Model{}
	for i, name := range names {
		c := class(name)
		if i > 0 && rapid.IntRange(0, 5).Draw(t, "child") == 0 {
			c.Parents, c.Key, c.Properties = []model.ClassName{m.Classes[0].Name}, nil, nil
		}
		for _, field := range rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"Name", "FullName", "Size", "Ant", "Bee", "CowID"}), 0, 3, rapid.ID).Draw(t, "fields") {
			p := value(field, rapid.SampledFrom([]model.SQLType{"text", "text", "bigint", "date"}).Draw(t, "type"))
			if rapid.IntRange(0, 2).Draw(t, "refers") == 0 {
				p = reference(field, rapid.SampledFrom(names).Draw(t, "target"))
			}
			if p.Optional = rapid.Bool().Draw(t, "optional"); c.Parents == nil || !m.Classes[0].Field(p.Name).Exists() {
				c.Properties = append(c.Properties, p)
			}
		}
		m.Classes = append(m.Classes, c)
	}
	return m
}

func TestAnyAnswersLeadToAChangeThatBuilds(t *testing.T) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" { // the same models in every run, unless others are asked for
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		in := Input{Old: anyModel(t), New: anyModel(t)}
		t.Log("\n", describe(in.Old), "becomes\n", describe(in.New))
		r := infer(t, in)
		if again := summary(infer(t, in)); again != summary(r) {
			t.Fatalf("first:\n%s\nthen:\n%s", summary(r), again)
		}
		checkPromises(t, in, r)
		settle(t, in, func(asked Question) int { return rapid.IntRange(0, len(asked.Choices)-1).Draw(t, "choice") })
	})
}

func describe(m *model.Model) (text string) {
	for _, c := range m.Classes {
		text += fmt.Sprint(c.Name, c.Parents)
		for _, f := range c.Fields() {
			text += fmt.Sprintf(" %s %s %v;", f.Name, typeName(f), f.Optional)
		}
		text += "\n"
	}
	return text
}
