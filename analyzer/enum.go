package analyzer

import (
	"cmp"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// enum returns the enum of d, and reads it if it is new.
func (r *reader) enum(d *source.Decl) *model.Enum {
	if e := r.enums[d]; e != nil {
		return e
	}
	given := r.directivesOf(d).class
	e := &model.Enum{
		Name: model.EnumName(fullName(d)), Package: d.Package.Dir, TypeName: cmp.Or(given.Table, sqltext.Fit(snake(d.Name))),
		Was: given.Was, Pos: d.Pos,
	}
	for _, c := range d.Constants() {
		if !c.Evaluated {
			r.problems.Add(c.Pos, "the value of %s cannot be worked out; write it as a string literal", c.Name)
			c.Value = c.Name
		}
		e.Values = append(e.Values, model.EnumValue{Name: c.Name, Label: c.Value, Pos: c.Pos})
	}
	r.enums[d] = e
	return e
}
