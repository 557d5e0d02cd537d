package templates

import (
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
		removed:  func(*step, lineage.Archive) {},
		constant: func(*step, *lineage.EnumChange, *model.EnumValue) {},
	}.stages(),
}
