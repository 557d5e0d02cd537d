package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

type enumLedger struct {
	// settledEnums and settledValues, old or new, are not matched by name.
	settledEnums  map[*model.Enum]bool
	settledValues map[*model.EnumValue]bool
}

func newEnumLedger() enumLedger {
	return enumLedger{map[*model.Enum]bool{}, map[*model.EnumValue]bool{}}
}

func (a *Account) continueEnum(c causes, old, new *model.Enum) {
	a.settledEnums[old], a.settledEnums[new] = true, true
	a.up.Enums[old] = &lineage.EnumChange{Cause: c.cause, New: new, Labels: map[string]string{}}
	a.down.Enums[new] = &lineage.EnumChange{Cause: c.undo, New: old, Labels: map[string]string{}}
}

func (a *Account) matchEnums() {
	for _, old := range a.old.Enums {
		if new := a.new.Enum(old.Name); new != nil && !a.settledEnums[old] && !a.settledEnums[new] {
			a.continueEnum(newCauses("alter "+string(new.Name), false), old, new)
		}
	}
}

// enumChange returns what becomes of the enum of an old constant that the statement settles.
func (s *step) enumChange(old subject) *lineage.EnumChange {
	change := s.up.Enums[old.enum]
	switch {
	case change == nil:
		s.fail("the enum %s is not in the new model; rename it, or convert the fields that use it", old.enum.Name)
	case s.settledValues[old.constant]:
		s.fail("%s is settled already by another statement; keep one of the two", old.name)
	default:
		s.settledValues[old.constant], change.Cause = true, s.cause
		return change
	}
	return nil
}

// relabel turns one constant into another, of the enum that its own becomes.
func (s *step) relabel(old, new subject) bool {
	change := s.enumChange(old)
	if change != nil && (new.constant == nil || change.New != new.enum) {
		s.fail("%s is not a value of %s; name one", new.name, change.New.Name)
	}
	if !s.failed {
		change.Labels[old.constant.Label] = new.constant.Label
	}
	return !s.failed
}

// matchConstants lets a constant continue under its name or, failing that, its label.
func (a *Account) matchConstants() {
	for _, old := range a.old.Enums {
		change := a.up.Enums[old]
		if change == nil {
			continue
		}
		name := func(e *model.Enum, v *model.EnumValue) []statement.Name {
			return one(statement.Name(Constant{e, v}.String()))
		}
		a.pairConstants(old, change, func(v, w *model.EnumValue) bool { return v.Name == w.Name }, func(v, w *model.EnumValue) {
			if v.Label != w.Label {
				a.imply(statement.Alter, name(change.New, w), nil)
			}
		})
		a.pairConstants(old, change, func(v, w *model.EnumValue) bool { return v.Label == w.Label }, func(v, w *model.EnumValue) {
			a.noteCarry(a.imply(statement.Rename, name(old, v), name(change.New, w)), name(old, v)[0], name(change.New, w)[0])
		})
		if old.TypeName != change.New.TypeName && old.Name == change.New.Name || reordered(old, change) {
			a.imply(statement.Alter, one(statement.Name(change.New.Name)), nil)
		}
	}
}

func (a *Account) pairConstants(old *model.Enum, change *lineage.EnumChange, same func(v, w *model.EnumValue) bool, paired func(v, w *model.EnumValue)) {
	for i := range old.Values {
		for j := range change.New.Values {
			if v, w := &old.Values[i], &change.New.Values[j]; !a.settledValues[v] && !a.settledValues[w] && same(v, w) {
				a.settledValues[v], a.settledValues[w] = true, true
				change.Labels[v.Label] = w.Label
				paired(v, w)
			}
		}
	}
}

func reordered(old *model.Enum, change *lineage.EnumChange) bool {
	var places []int
	for _, v := range old.Values {
		if w := change.New.Value(v.Name); w != nil {
			places = append(places, slices.Index(change.New.Values, *w))
		}
	}
	return !slices.IsSorted(places)
}

// takeStockOfEnums lists the enums and constants that nothing explains.
func (a *Account) takeStockOfEnums() {
	unsettled := func(e *model.Enum) (constants []Constant) {
		for i := range e.Values {
			if !a.settledValues[&e.Values[i]] {
				constants = append(constants, Constant{e, &e.Values[i]})
			}
		}
		return constants
	}
	for _, e := range a.new.Enums {
		if !a.settledEnums[e] {
			a.NewEnums = append(a.NewEnums, e)
			a.imply(statement.Add, one(statement.Name(e.Name)), nil)
		} else if a.down.Enums[e] != nil {
			a.NewValues = append(a.NewValues, unsettled(e)...)
		}
	}
	for _, c := range a.NewValues {
		a.down.Enums[c.Enum].Cause = a.imply(statement.Add, one(statement.Name(c.String())), nil).undo
	}
	for _, e := range a.old.Enums {
		if a.up.Enums[e] != nil {
			a.GoneValues = append(a.GoneValues, unsettled(e)...)
		} else if !a.settledEnums[e] { // an enum holds no data itself; its fields answer for that
			a.imply(statement.Drop, one(statement.Name(e.Name)), nil)
			if len(a.NewEnums) > 0 {
				a.GoneEnums = append(a.GoneEnums, e)
			}
		}
	}
}
