package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var dropTemplate = Template{
	Verb:     statement.Drop,
	Summary:  "Remove a struct, field or enum value that holds no data.",
	Requires: []string{"The struct has no rows, the field is NULL or empty in every row, or no row has the value."},
	Ensures:  []string{"No value is lost."},
	stages: removal{
		fate:     lineage.Guarded,
		removed:  restoreNulls,
		constant: func(*step, *lineage.EnumChange, *model.EnumValue) {},
	}.stages(),
}

// restoreNulls keeps the way down from giving its default to a field that was NULL in every row.
func restoreNulls(s *step, x lineage.Archive) {
	if f := x.Field; f.Exists() && f.Optional && f.Default != "" && !f.IsMember() {
		s.inverses = append(s.inverses, func() {
			for _, c := range slices.Concat([]*model.Class{f.Class}, s.old.Descendants(f.Class)) {
				for _, successor := range s.Successors(c) {
					if !slices.ContainsFunc(s.down.Values[f], func(v *lineage.Value) bool { return s.new.IsA(successor, v.Class) }) {
						s.giveBack(f, &lineage.Value{Cause: s.undo, Class: successor, SQL: "NULL"})
					}
				}
			}
		})
	}
}
