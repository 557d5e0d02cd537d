package diff

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// hintProblems reports the new hints that match nothing, or that would be passed over in silence.
// One whose source is gone and cannot simply be carried is no problem: it is evidence in a question.
func hintProblems(q *inquiry) model.Problems {
	var problems model.Problems
	for _, d := range q.hints.classes {
		switch c := q.hintedClass(d); {
		case c == nil:
			problems.Add(d.Pos, "was=%s on %s matches no struct of the old model; %s", d.Was, d.Name, remedy(d.Was, classNames(q.Old)))
		case !slices.Contains(q.account.Successors(c), d) && !q.claims.old[className(c)] && !q.claims.new[className(d)]:
			problems.Add(d.Pos, "was=%s on %s cannot be followed: %s", d.Was, d.Name, q.refusal(state(statement.Rename, className(c), className(d))))
		}
	}
	for _, e := range q.hints.enums {
		if q.hintedEnum(e) == nil {
			var names []string
			for _, old := range q.Old.Enums {
				names = append(names, string(old.Name))
			}
			problems.Add(e.Pos, "was=%s on %s matches no enum of the old model; %s", e.Was, e.Name, remedy(e.Was, names))
		}
	}
	for _, g := range q.unmatchedHints() {
		problems.Add(g.Property.Pos, "was=%s on %s matches no field of the old model; %s", g.Property.Was, g, remedy(g.Property.Was, q.hintable(g)))
	}
	for _, p := range q.openHints() {
		if !q.rest().isGone[p.Old] && len(p.Old.Members) == 0 {
			problems.Add(p.New.Property.Pos, "was=%s on %s cannot be followed: %s", p.New.Property.Was, p.New, q.hintRefusal(p))
		}
	}
	return problems
}

func (q *inquiry) hintRefusal(p pair) string {
	for _, s := range []statement.Statement{pairwise(statement.Rename, []pair{p}), q.hintedTransfer(p)} {
		if reason := q.refusal(s); reason != "" {
			return reason
		}
	}
	return "say in a statement how " + p.Old.String() + " gets there, or remove the hint"
}

// unmatchedHints returns the fields whose hints are mistakes. A hint in a mixin or a
// value object stands on many fields, and has done its job if it matches on one.
func (q *inquiry) unmatchedHints() []model.Field {
	type site struct {
		pos model.Position
		was string
	}
	var unmatched []model.Field
	matched := map[site]bool{}
	for _, g := range q.hints.fields {
		was := g.Property.Was
		// The struct may turn out to be a gone one renamed.
		awaited := func(c *model.Class) bool {
			return q.successor(c) == nil && q.Old.Field(c, model.PropertyName(was)).Exists()
		}
		if len(q.hints.recorded[was]) > 0 || q.hintSources(g) != nil || q.rest().begun[g.Class] && slices.ContainsFunc(q.Old.Classes, awaited) {
			matched[site{g.Property.Pos, was}] = true
		} else if !q.claims.new[fieldName(g)] {
			unmatched = append(unmatched, g)
		}
	}
	return filter(unmatched, func(g model.Field) bool {
		return !matched[site{g.Property.Pos, g.Property.Was}] && !q.inRenamedGroup(g)
	})
}

// inRenamedGroup reports whether g is a new field of a value object whose own
// hint, which each of its fields carries, matches on another or did so before.
func (q *inquiry) inRenamedGroup(g model.Field) bool {
	was := group(model.PropertyName(g.Property.Was))
	if was == "" || group(g.Name) == "" || bare(g.Property.Was) != bare(g.Name) {
		return false
	}
	return slices.ContainsFunc(g.Class.Fields(), func(f model.Field) bool {
		return group(f.Name) == group(g.Name) && group(model.PropertyName(f.Property.Was)) == was &&
			(len(q.hints.recorded[f.Property.Was]) > 0 || q.hintSources(f) != nil)
	})
}

// hintable returns what g's hint could have said.
func (q *inquiry) hintable(g model.Field) []string {
	var names []string
	for _, c := range q.forerunners(g.Class) {
		for _, f := range q.Old.Visible(c) {
			names = append(names, string(f.Name))
		}
	}
	for _, f := range q.account.Gone {
		if string(f.Name) == g.Property.Was {
			return []string{f.String()}
		}
		names = append(names, f.String())
	}
	return names
}

func classNames(m *model.Model) []string {
	names := make([]string, len(m.Classes))
	for i, c := range m.Classes {
		names[i] = string(c.Name)
	}
	return names
}

func remedy(was string, names []string) string {
	nearest, ok := model.Nearest(was, names)
	if sole := only(names); !ok && bare(sole) == was {
		nearest, ok = sole, true
	}
	if ok {
		return "did you mean was=" + nearest + "?"
	}
	return "correct the hint or remove it"
}
