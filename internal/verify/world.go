package verify

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// worlds is how many are made for a migration. In the first aligned, the keys of all tables agree.
const worlds, aligned = 10, 2

// instance is one object, with its rows.
type instance struct {
	classes []*model.Class // all that it is an instance of
	nth     int            // among those of its hierarchy in its world
	n, id   int            // what its values and its key are made from
	rows    map[*orm.Table]*row
	key     []string
}

// row holds SQL by column.
type row struct {
	table  *orm.Table
	values map[string]string
}

// world is instances that are inserted together, so that they can require one another.
type world struct {
	*layout
	choices
	number    int
	earlier   []*world
	instances map[*model.Hierarchy][]*instance
	rows      []*row
}

func newWorld(l *layout, c choices, number int, earlier []*world) *world {
	w := &world{layout: l, choices: c, number: number, earlier: earlier, instances: map[*model.Hierarchy][]*instance{}}
	for i, h := range l.hierarchies {
		w.populate(h, i)
	}
	for w.removeOrphans() {
	}
	for _, h := range l.hierarchies {
		for _, in := range w.instances[h] {
			w.write(in)
		}
	}
	for _, r := range w.rows {
		w.complete(r)
	}
	return w
}

func (w *world) concrete(classes []*model.Class) []*model.Class {
	return slices.DeleteFunc(slices.Clone(classes), func(c *model.Class) bool {
		return !lineage.Instantiable(w.Model, c) || slices.ContainsFunc(append(w.Model.Ancestors(c), c), func(k *model.Class) bool { return w.choices[w.ofClass[k]] == null })
	})
}

// populate makes an instance of each class, and enough for each that they refer to to be referred to.
func (w *world) populate(h *model.Hierarchy, shift int) {
	classes := w.concrete(h.Classes)
	count := len(classes)
	for _, c := range h.Classes {
		for _, f := range c.Fields() {
			if target := w.Model.Target(f); target != nil && f.Stored() && len(classes) > 0 {
				count = max(count, len(w.concrete(append(w.Model.Descendants(target), target))))
			}
		}
	}
	// Every table uses the same keys, but not for the same worlds: a join by the wrong column then finds the wrong row.
	id := w.number
	if id >= aligned {
		id = aligned + (id+shift)%(worlds-aligned)
	}
	for nth := range count {
		in := &instance{nth: nth, n: nth*worlds + w.number + 1, id: nth*worlds + id + 1, rows: map[*orm.Table]*row{}}
		w.classify(in, classes[nth%len(classes)])
		for _, t := range w.ClassTables(h) {
			if in.is(t.Class) && !(t.OwnOnly && slices.ContainsFunc(w.Model.Children(t.Class), in.is)) {
				in.rows[t] = &row{t, map[string]string{}}
			}
		}
		w.instances[h] = append(w.instances[h], in)
	}
}

func (in *instance) is(c *model.Class) bool { return slices.Contains(in.classes, c) }

// classify makes in an instance of c, of a member of each complete set, and of the classes that are to overlap with others.
func (w *world) classify(in *instance, c *model.Class) {
	join := func(c *model.Class) bool {
		if slices.ContainsFunc(in.classes, func(k *model.Class) bool { return w.Model.Disjoint(c, k) }) {
			return false
		}
		in.classes = append(in.classes, slices.DeleteFunc(append(w.Model.Ancestors(c), c), in.is)...)
		return true
	}
	join(c)
	for _, other := range w.concrete(w.Model.Hierarchy(c).Classes) {
		if w.choices[w.ofClass[other]] == awkward && !w.Model.IsA(other, c) && slices.ContainsFunc(w.Model.Ancestors(other), in.is) {
			join(other)
		}
	}
	for i := 0; i < len(in.classes); i++ {
		for _, g := range w.Model.Generalizations(in.classes[i]) {
			if g.Complete && !slices.ContainsFunc(g.Members, in.is) {
				var below []*model.Class
				for j := range g.Members {
					member := g.Members[(j+w.number)%len(g.Members)]
					below = append(append(below, member), w.Model.Descendants(member)...)
				}
				_ = slices.ContainsFunc(w.concrete(below), join)
			}
		}
	}
}

func (w *world) fields(in *instance) (fields []model.Field) {
	for _, c := range in.classes {
		fields = append(fields, slices.DeleteFunc(c.Fields(), func(f model.Field) bool { return w.ofField[f] == nil })...)
	}
	return fields
}

// removeOrphans takes out the instances that require one which is not there, and reports whether there were any.
func (w *world) removeOrphans() (removed bool) {
	for _, h := range w.hierarchies {
		kept := slices.DeleteFunc(slices.Clone(w.instances[h]), func(in *instance) bool {
			return slices.ContainsFunc(w.fields(in), func(f model.Field) bool {
				return f.Association != nil && !w.ofField[f].optional && len(w.targets(in, f)) == 0
			})
		})
		removed, w.instances[h] = removed || len(kept) < len(w.instances[h]), kept
	}
	return removed
}

func (w *world) pick(class *model.Class, nth int) []*instance {
	fitting := slices.DeleteFunc(slices.Clone(w.instances[w.Model.Hierarchy(class)]), func(in *instance) bool { return !in.is(class) })
	if len(fitting) == 0 {
		return nil
	}
	return []*instance{fitting[nth%len(fitting)]}
}

// targets returns the instances that in refers to by f.
func (w *world) targets(in *instance, f model.Field) []*instance {
	class, st := w.Model.Target(f), w.choices[w.ofField[f]]
	// Two references to one class take turns, where the class has several instances.
	near := w.pick(class, in.nth+w.number%2*spread(string(f.Name)))
	var far []*instance
	if len(w.earlier) > 0 {
		far = w.earlier[spread(string(f.Name))%len(w.earlier)].pick(class, in.nth)
	}
	switch {
	case st == null:
		return nil
	case st == awkward && f.Many:
		return append(near, far...)
	case (st == repeated || st == awkward) && far != nil, near == nil:
		return far
	}
	return near
}
