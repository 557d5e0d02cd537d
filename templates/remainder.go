package templates

import (
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// Remainder is what a set of statements leaves unexplained between two models.
// Classes, fields and enum values that keep their names are explained without a
// statement. Every list is in the order of its model.
type Remainder struct {
	GoneClasses []*model.Class // of the old model
	NewClasses  []*model.Class // of the new model, with no old class to come from
	// Gone are the old stored fields that nothing carries or removes, those of
	// GoneClasses included.
	Gone []model.Field
	// New are the new stored fields that get no value, those of NewClasses included.
	New []model.Field
	// Unfilled are the fields that need a fill or a link: rows exist, and neither
	// NULL, a default nor a zero value will do.
	Unfilled []model.Field
	// Unfit are the fields that keep their name but cannot keep their values as
	// they are: no cast exists, a value became an unrelated reference or the
	// reverse, or a reference has another target. They are in Gone and New too.
	Unfit []Pair
	// Unattached are the new generalizations that bring two sets of keys
	// together, which only an attach statement may do.
	Unattached []Attachment

	GoneEnums, NewEnums   []*model.Enum
	GoneValues, NewValues []Constant // of enums that are in both models
}

// Pair is an old field and a new one.
type Pair struct{ Old, New model.Field }

// Attachment is a class and the parent that it gains, both of the new model.
type Attachment struct {
	Child, Parent *model.Class
	// Statement is the attach that makes the child's rows new instances of the parent.
	Statement statement.Statement
}

// Constant is a value of an enum.
type Constant struct {
	Enum *model.Enum
	*model.EnumValue
}

func (c Constant) String() string { return string(c.Enum.Name) + "." + c.Name }

// Carry pairs an old and a new name whose data is kept as it is.
type Carry struct {
	From statement.Name `json:"from"`
	To   statement.Name `json:"to"`
}
