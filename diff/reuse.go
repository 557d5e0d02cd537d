package diff

import (
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/likeness"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// askReuses asks where a field seems to have been renamed although its name is
// still there. Nothing is gone then, and without a question the values would
// stay under a name that means something else now.
func askReuses(q *inquiry) []question {
	var questions []question
	for _, d := range q.New.Classes {
		c := q.predecessor(d)
		if c == nil || len(q.rest().new[d]) == 0 && sameColumns(c, d) {
			continue
		}
		found := q.reuses(c, d)
		ranked := rank(found, nil)
		var renames, denials []statement.Statement
		var first candidate[model.Field]
		sure := true
		for _, f := range c.Fields() {
			r := ranked[f]
			if !r.matched {
				continue
			}
			if renames == nil {
				first = r.candidates[0]
			}
			g := r.candidates[0].new
			sure = sure && r.sure() && r.candidates[0].points > likely+sameStorage
			renames = append(renames, pairwise(statement.Rename, []pair{{Old: f, New: g}}))
			denials = append(denials, state(statement.Rename, fieldName(f), fieldName(d.Field(f.Name))))
		}
		if renames != nil {
			asked := question{subject: fieldName(first.old), text: fmt.Sprintf("%s is still there, but %s looks like it. Was its name used again?", first.old, first.new)}
			asked.offer(sure, first.evidence(), renames...)
			asked.offer(false, []string{"the values stay under their name"}, denials...)
			questions = append(questions, asked)
		}
	}
	return questions
}

func sameColumns(c, d *model.Class) bool {
	return slices.EqualFunc(c.Properties, d.Properties, func(p, r *model.Property) bool { return p.Name == r.Name && p.Column == r.Column })
}

// reuses compares the fields of c that keep their names with the other fields of d.
func (q *inquiry) reuses(c, d *model.Class) []candidate[model.Field] {
	r := q.rest()
	stored := map[string]model.Field{}
	for _, g := range filter(d.Fields(), model.Field.Stored) {
		stored[storageOf(g)] = g
	}
	var all []candidate[model.Field]
	for _, f := range c.Fields() {
		namesake := d.Field(f.Name)
		if _, settled := r.carriedTo[fieldName(f)]; settled || !f.Stored() || !namesake.Exists() || r.isGone[f] || q.claims.old[fieldName(f)] || q.claims.altered[fieldName(namesake)] {
			continue
		}
		rivals := r.new[d]
		if holder := stored[storageOf(f)]; holder.Exists() && holder != namesake && !r.isNew[holder] && len(r.carriedFrom[fieldName(holder)]) == 0 {
			rivals = append(slices.Clip(rivals), holder)
		}
		for _, g := range rivals {
			if p := (pair{Old: f, New: g}); q.sameType(p) && !q.claims.new[fieldName(g)] {
				if points, text := q.reuseSignal(p, namesake); points > 0 {
					candidate := candidate[model.Field]{old: f, new: g}
					candidate.add(likely, "same type")
					candidate.add(points, text)
					all = append(all, candidate)
				}
			}
		}
	}
	return all
}

// reuseSignal is strict, because adding a field that resembles one beside it is an everyday change.
func (q *inquiry) reuseSignal(p pair, namesake model.Field) (points int, text string) {
	old, new := q.profile(p.Old), q.profile(p.New)
	if q.past().redeclared(bare(p.Old.Name)) {
		if points, text := q.past().trail(q).signal(fieldName(p.Old), fieldName(p.New)); points > 0 {
			return points, text
		}
	}
	if storageOf(p.Old) == storageOf(p.New) {
		return sameStorage, "it has the old " + storageOf(p.Old)
	}
	retyped := q.affinity(pair{Old: p.Old, New: namesake}) < kindred
	reshaped := retyped || namesake.Optional != p.Old.Optional || namesake.Default != p.Old.Default || q.profile(namesake).tag.Options != old.tag.Options
	if !reshaped || p.New.Optional != p.Old.Optional || p.New.Default != p.Old.Default || new.tag.Options != old.tag.Options {
		return 0, ""
	}
	if points, text := q.past().uses(q, p.Old.Class, old.spellings, new.spellings); points >= firstUse {
		return points + sameTypePoints, text + ", and it is declared as the old one was"
	}
	if retyped && likeness.Within(old.words, new.words) {
		return sameOptions, "similar name, and " + namesake.String() + " has another type now"
	}
	return 0, ""
}
