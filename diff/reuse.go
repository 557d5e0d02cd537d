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

// askReusedStructs asks where a new struct seems to be the one whose name another has now.
func askReusedStructs(q *inquiry) []question {
	if len(q.account.NewClasses) == 0 {
		return nil
	}
	features := func(c *model.Class) []string { return append(ownNames(c), c.Table) }
	index := newFeatureIndex(q.account.NewClasses, features)
	var all []candidate[*model.Class]
	for _, c := range q.Old.Classes {
		namesake := q.successor(c)
		if namesake == nil || namesake.Name != c.Name || q.claims.old[className(c)] || namesake.Table == c.Table && len(q.rest().gone[c]) == 0 {
			continue
		}
		for _, d := range index.sharing(features(c)) {
			if candidate := q.compareReused(c, d); candidate.points > 0 {
				all = append(all, candidate)
			}
		}
	}
	var questions []question
	ranked := rank(all, nil)
	for _, c := range q.Old.Classes {
		if r := ranked[c]; r.matched {
			d := r.candidates[0].new
			asked := question{subject: className(c), text: fmt.Sprintf("%s is still there, but %s looks like it. Was its name used again?", c.Name, d.Name)}
			asked.offer(r.sure() && r.candidates[0].points >= hinted, r.candidates[0].evidence(), state(statement.Rename, className(c), className(d)))
			asked.offer(false, []string{"the rows stay under their name"}, state(statement.Rename, className(c), className(c)))
			questions = append(questions, asked)
		}
	}
	return questions
}

// compareReused needs the old table, or else exactly the old fields, most of which
// the namesake lacks. If a reference joins the two, that is an extraction.
func (q *inquiry) compareReused(old, new *model.Class) candidate[*model.Class] {
	c := candidate[*model.Class]{old: old, new: new}
	if new.Table == old.Table {
		c.add(sameStorage, "it has the old table "+old.Table)
	}
	names := ownNames(old)
	if len(names) > 1 && slices.Equal(names, ownNames(new)) && 2*len(q.rest().gone[old]) > len(names) && len(q.offshoot(old, new).links) == 0 {
		c.add(sharedMembers, "same fields")
	}
	if c.points > 0 {
		c.add(q.past().trail(q).signal(className(old), className(new)))
	}
	return c
}
