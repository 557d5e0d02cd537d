package diff

import (
	"github.com/lockstep-go/lockstep/internal/history"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// trail is where the old model's structs and fields get to when each commit is
// explained by itself. Changes that are plain one by one may not be in sum.
type trail struct {
	reached     map[statement.Name]arrival // by old name
	lost, found map[statement.Name]string  // the step in which an old name went, or a new one came
}

type arrival struct {
	name  statement.Name
	where string // the last step that changed the name; empty if none did
}

func (t *trail) signal(old, new statement.Name) (points int, text string) {
	if at := t.reached[old]; at.name == new && at.where != "" {
		return stepByStep, "commit by commit, it got there in " + at.where
	}
	if lost, found := t.lost[old], t.found[new]; lost != "" && found != "" && lost != found {
		return apartInTime, "one went in " + lost + " and the other came in " + found
	}
	return 0, ""
}

// trail follows the steps, if there are several.
func (r *record) trail(q *inquiry) *trail {
	if r.followed != nil {
		return r.followed
	}
	r.followed = &trail{}
	if len(r.steps) < 2 || q.History.Load == nil {
		return r.followed
	}
	t := &trail{map[statement.Name]arrival{}, map[statement.Name]string{}, map[statement.Name]string{}}
	for _, name := range allNames(q.Old) {
		t.reached[name] = arrival{name: name}
	}
	before, changes := q.Old, 0
	var steps []history.Step
	for i, step := range r.steps {
		after, err := q.New, q.ctx.Err()
		if steps = append(steps, step); i < len(r.steps)-1 && err == nil {
			after, err = q.History.Load(step.Commit)
		}
		if err != nil || len(after.Classes) == 0 {
			continue
		}
		if t.follow(q, before, after, steps) {
			changes++
		}
		before, steps = after, nil
	}
	if changes > 1 { // one step says nothing that the whole does not
		r.followed = t
	}
	return r.followed
}

func allNames(m *model.Model) []statement.Name {
	var names []statement.Name
	for _, c := range m.Classes {
		names = append(names, className(c))
		for _, f := range c.Fields() {
			names = append(names, fieldName(f))
		}
	}
	return names
}

// follow takes the names over one step, and reports whether any came or went in it.
func (t *trail) follow(q *inquiry, before, after *model.Model, steps []history.Step) (changed bool) {
	where, had, has := steps[len(steps)-1].Where(), setOf(allNames(before)), setOf(allNames(after))
	for name := range has {
		if !had[name] {
			t.found[name], changed = where, true
		}
	}
	if !changed && len(had) == len(has) {
		return false
	}
	record := newRecord(steps, before)
	record.followed = &trail{}
	sure, guessed := stepCarries(newInquiry(q.ctx, Input{Old: before, New: after, History: &History{record: record}}))
	for old, at := range t.reached {
		next, carried := sure[at.name]
		if c, rest := splitName(before, at.name); !carried {
			if next = at.name; rest != "" && sure[className(c)] != "" {
				next = sure[className(c)] + "." + statement.Name(rest)
			}
		}
		switch {
		case !has[next]:
			delete(t.reached, old)
			if !guessed[at.name] {
				t.lost[old] = where
			}
		case next != at.name:
			t.reached[old] = arrival{next, where}
		}
	}
	return true
}

// stepCarries returns what is derived or safely guessed about one step, and the names that have a doubtful guess.
func stepCarries(step *inquiry) (sure map[statement.Name]statement.Name, guessed map[statement.Name]bool) {
	sure, guessed = map[statement.Name]statement.Name{}, map[statement.Name]bool{}
	step.derive()
	result := step.conclude()
	for _, r := range result.Refactorings {
		for _, c := range r.Carries {
			sure[c.From] = c.To
		}
	}
	for _, asked := range result.Questions {
		first := asked.Choices[0]
		for _, name := range first.Statement.Left {
			guessed[name] = len(first.Statement.Right) > 0
		}
		for _, c := range first.Carries {
			if guessed[c.From] = true; first.Safe {
				sure[c.From] = c.To
			}
		}
	}
	return sure, guessed
}
