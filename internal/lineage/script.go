package lineage

import "github.com/lockstep-go/lockstep/internal/model"

// Check is a condition of the author's that must be true of every instance of Class.
type Check struct {
	*Cause
	Class     *model.Class
	Condition model.Expression
	Message   string // what is wrong with an instance that fails it; may be empty
}

// Script is SQL statements of the author's. Nothing is known of what they do,
// so they account for no field and give none its values.
type Script struct {
	*Cause
	Classes []*model.Class // whose tables are locked for it
	SQL     []model.Expression
}
