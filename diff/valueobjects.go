package diff

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
)

// objectOf returns the outermost value object that f is in, as a field that has
// only a name, and the fields that hold its values. There are none if f is in no value object.
func objectOf(f model.Field) (object model.Field, parts []model.Field) {
	name, _, nested := strings.Cut(string(f.Name), ".")
	if !nested {
		return f, nil
	}
	parts = filter(f.Class.Fields(), func(part model.Field) bool {
		return strings.HasPrefix(string(part.Name), name+".") && len(part.Members) == 0 && part.Stored()
	})
	return model.Field{Class: f.Class, Property: &model.Property{Name: model.PropertyName(name)}}, parts
}

// wholes puts one pair in place of those that take all of a value object to another, field for field.
// That reads as the change does, and carries JSON as it is, with any keys that its struct does not know.
func wholes(pairs []pair) []pair {
	inner := func(f model.Field) string {
		_, rest, _ := strings.Cut(string(f.Name), ".")
		return rest
	}
	var folded []pair
	for _, party := range groupBy(pairs, func(p pair) [2]string {
		return [2]string{strings.TrimSuffix(p.Old.String(), inner(p.Old)), strings.TrimSuffix(p.New.String(), inner(p.New))}
	}) {
		from, parts := objectOf(party[0].Old)
		to, _ := objectOf(party[0].New)
		if len(parts) == len(party) && !slices.ContainsFunc(party, func(p pair) bool { return inner(p.Old) != inner(p.New) }) {
			party = []pair{{Old: from, New: to}}
		}
		folded = append(folded, party...)
	}
	return folded
}
