package templates

import (
	"fmt"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// Referent is what a name stands for: a struct, fields that it has or inherits, an enum, or a constant of one.
type Referent struct {
	Class  *model.Class
	Fields []model.Field // one, or all those of a value object that is stored as columns
	Constant
}

// Resolve reads a name as statements do, and reports whether m has it.
func Resolve(m *model.Model, name statement.Name) (Referent, bool) {
	s := lookup(m, name)
	return Referent{s.class, s.fields, Constant{s.enum, s.constant}}, s.found()
}

// Suggest returns the remedy for a name that m does not have.
func Suggest(m *model.Model, name statement.Name) string {
	if nearest, ok := model.Nearest(name, namesNear(m, name)); ok {
		return fmt.Sprintf("did you mean %s?", nearest)
	}
	return "`lockstep diff` shows what changed"
}
