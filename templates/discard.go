package templates

import (
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var discardTemplate = Template{
	Verb:     statement.Discard,
	Summary:  "Remove a struct, field or enum value together with its data.",
	Requires: []string{"No reference that stays leads to a row that goes."},
	Ensures: []string{
		"The data is gone for good. A discarded enum value becomes NULL.",
		"The rows of a discarded child stay as instances of a concrete parent.",
	},
	stages: removal{fate: lineage.Discarded, removed: discardData, constant: discardConstant}.stages(),
}

func discardData(s *step, x lineage.Archive) {
	if x.Field.Exists() && x.Field.KeyIndex() >= 0 {
		return // the record of keys gives it back
	}
	s.irreversible(s.causes, "its data was not kept")
}

func discardConstant(s *step, change *lineage.EnumChange, v *model.EnumValue) {
	change.Nulled = append(change.Nulled, v.Label)
	s.irreversible(s.causes, "the rows that had the value were not recorded")
}
