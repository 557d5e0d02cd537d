package diff

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/likeness"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

func renameEnum(old, new *model.Enum) statement.Statement {
	return state(statement.Rename, statement.Name(old.Name), statement.Name(new.Name))
}

func labels(e *model.Enum) []string {
	all := make([]string, len(e.Values))
	for i, v := range e.Values {
		all[i] = v.Label
	}
	slices.Sort(all)
	return all
}

// sameEnums renames an enum to the only new one that has its values.
func sameEnums(q *inquiry) []proposal {
	var proposals []proposal
	key := func(e *model.Enum) string { return strings.Join(labels(e), "\x00") }
	for _, m := range soleMatches(q.account.GoneEnums, q.account.NewEnums, key, key) {
		proposals = append(proposals, propose(renameEnum(m[0], m[1]), "same values"))
	}
	return proposals
}

// askEnums asks about a gone enum that a new one resembles. Any other just goes: its fields answer for the data.
func askEnums(q *inquiry) []question {
	if len(q.account.GoneEnums) == 0 {
		return nil
	}
	kept := q.retypedFields()
	index := newFeatureIndex(q.account.NewEnums, func(e *model.Enum) []string { return append(labels(e), "") })
	var all []candidate[*model.Enum]
	for _, old := range q.account.GoneEnums {
		for _, new := range index.sharing(append(labels(old), "")) {
			c := candidate[*model.Enum]{old: old, new: new}
			shared := len(filter(labels(old), func(l string) bool { return slices.Contains(labels(new), l) }))
			c.add(2*sharedMembers*shared/max(1, len(old.Values)+len(new.Values)), fmt.Sprintf("%d of %d values kept", shared, len(old.Values)))
			c.addNames(likeness.Split(bare(old.Name)), likeness.Split(bare(new.Name)), typeNames)
			if field, ok := kept[[2]model.EnumName{old.Name, new.Name}]; ok {
				c.add(keptReference+samePosition, string(field)+" has the new type in place of the old")
			}
			all = append(all, c)
		}
	}
	var questions []question
	ranked := rank(all, nil)
	for _, old := range q.account.GoneEnums {
		if r := ranked[old]; r.matched {
			asked := question{subject: statement.Name(old.Name), text: fmt.Sprintf("The enum %s is gone. Was it renamed?", old.Name)}
			for i, c := range r.candidates {
				asked.offer(i == 0 && r.sure(), c.evidence(), renameEnum(c.old, c.new))
			}
			asked.offer(false, []string{"the fields that had it keep their labels, if their new types have those"}, state(statement.Drop, asked.subject))
			questions = append(questions, asked)
		}
	}
	return questions
}

// retypedFields finds, for two enums, a field that had the first and has the second.
func (q *inquiry) retypedFields() map[[2]model.EnumName]statement.Name {
	found := map[[2]model.EnumName]statement.Name{}
	for _, c := range q.Old.Classes {
		for _, f := range c.Fields() {
			if d := q.successor(c); f.Type.Enum != "" && d != nil {
				if g := q.New.Field(d, f.Name); g.Exists() {
					found[[2]model.EnumName{f.Type.Enum, g.Type.Enum}] = fieldName(g)
				}
			}
		}
	}
	return found
}

// askConstants asks what becomes of the rows that have a value which is gone.
func askConstants(q *inquiry) []question {
	var questions []question
	added := map[*model.Enum][]templates.Constant{}
	for _, c := range q.account.NewValues {
		added[c.Enum] = append(added[c.Enum], c)
	}
	for _, gone := range groupBy(q.account.GoneValues, func(c templates.Constant) *model.Enum { return c.Enum }) {
		enum := q.New.Enum(q.enumName(gone[0].Enum.Name))
		ranked := rank(q.constantCandidates(gone, added[enum]), nil)
		for _, old := range gone {
			questions = append(questions, constantQuestion(old, enum, ranked[old], added[enum]))
		}
	}
	return questions
}

func (q *inquiry) constantCandidates(gone, added []templates.Constant) []candidate[templates.Constant] {
	if len(added) == 0 {
		return nil
	}
	order := func(of []templates.Constant) (slots []slot[templates.Constant]) {
		for i := range of[0].Enum.Values {
			c := templates.Constant{Enum: of[0].Enum, EnumValue: &of[0].Enum.Values[i]}
			slots = append(slots, slot[templates.Constant]{item: c, open: slices.Contains(of, c), anchor: c.Name})
		}
		return slots
	}
	places := newLayout(order(gone), order(added))
	var all []candidate[templates.Constant]
	for _, old := range gone {
		for _, new := range added {
			c := candidate[templates.Constant]{old: old, new: new}
			c.add(sameTypePoints, "same enum")
			c.add(places.compare(old, new))
			c.addNames(likeness.Split(old.Label), likeness.Split(new.Label), fieldNames)
			c.add(q.past().uses(q, nil, []string{old.Name}, []string{new.Name}))
			all = append(all, c)
		}
	}
	return all
}

func constantQuestion(old templates.Constant, enum *model.Enum, r ranking[templates.Constant], added []templates.Constant) question {
	name := func(c templates.Constant) statement.Name { return statement.Name(c.String()) }
	asked := question{subject: name(old), text: fmt.Sprintf("%s is gone. What becomes of the rows that have it?", old)}
	drop := func() { asked.offer(false, []string{"stops if a row has the value"}, state(statement.Drop, name(old))) }
	if !r.matched {
		drop()
	}
	for i, c := range r.candidates {
		asked.offer(i == 0 && r.sure(), c.evidence(), state(statement.Rename, name(old), name(c.new)))
	}
	for i := range enum.Values[:min(len(enum.Values), 2*maxAlternatives)] {
		if c := (templates.Constant{Enum: enum, EnumValue: &enum.Values[i]}); !slices.Contains(added, c) {
			asked.offer(false, []string{"its rows join those of a value that stays"}, state(statement.Convert, name(old), name(c)))
		}
	}
	drop()
	asked.offer(false, []string{"its rows get NULL"}, state(statement.Discard, name(old)))
	return asked
}
