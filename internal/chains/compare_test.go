package chains

import (
	"fmt"
	"hash/fnv"
	"slices"
	"strings"
)

// view describes objects so that two worlds can be compared. Objects with a
// key that the reference leaves open go by their values and their referrers'.
type view struct {
	fixed   map[string]bool // the keys that the reference prescribes
	ignored map[fieldID]bool
}

func (w *world) label(o *object) string {
	c := w.root(first(w.classes, func(c *class) bool { return o.classes[c.id] }).id)
	return c.name + w.keyOf(o, c.id)
}

// difference returns the objects that only one of the worlds has, or "".
func difference(want, got *world, ignored map[fieldID]bool) string {
	v := view{map[string]bool{}, ignored}
	for _, o := range where(want.objects, func(o *object) bool { return !o.fresh }) {
		v.fixed[want.label(o)] = true
	}
	a, b := v.describe(want), v.describe(got)
	if slices.Equal(a, b) {
		return ""
	}
	return "want:\n  " + strings.Join(a, "\n  ") + "\ngot:\n  " + strings.Join(b, "\n  ")
}

func (v view) describe(w *world) []string {
	names := map[atom]string{}
	var open []*object
	for _, o := range w.objects {
		if names[o.id] = w.label(o); o.fresh || !v.fixed[names[o.id]] {
			names[o.id] = "?"
			open = append(open, o)
		}
	}
	for range 3 {
		refined := each(open, func(o *object) string { return v.fingerprint(w, o, names) })
		for i, o := range open {
			names[o.id] = refined[i]
		}
	}
	return slices.Sorted(slices.Values(each(w.objects, func(o *object) string { return v.line(w, o, names) })))
}

func (v view) fingerprint(w *world, o *object, names map[atom]string) string {
	var referrers []string
	for _, f := range where(w.fields, func(f *field) bool { return f.target != 0 && !v.ignored[f.id] }) {
		for _, holder := range where(w.instances(f.owner), func(h *object) bool { return slices.Contains(h.values[f.id], o.id) }) {
			referrers = append(referrers, names[holder.id]+f.name)
		}
	}
	slices.Sort(referrers)
	hash := fnv.New32a()
	fmt.Fprint(hash, v.line(w, o, names), referrers)
	return fmt.Sprintf("?%08x", hash.Sum32())
}

func (v view) line(w *world, o *object, names map[atom]string) string {
	words := []string{names[o.id]}
	for _, c := range where(w.classes, func(c *class) bool { return o.classes[c.id] }) {
		words = append(words, c.name+":")
		for _, f := range where(w.declared(c.id), func(f *field) bool { return !v.ignored[f.id] && o.values[f.id] != nil }) {
			shown := fmt.Sprintf("%q", o.values[f.id])
			if f.target != 0 {
				shown = fmt.Sprint(slices.Sorted(slices.Values(each(o.values[f.id], func(a atom) string { return names[a] + when(names[a] == "", string(a)) }))))
			}
			words = append(words, f.path()+"="+shown)
		}
	}
	return strings.Join(words, " ")
}

func (w *world) listing() string {
	v := view{fixed: map[string]bool{}}
	for _, o := range w.objects {
		v.fixed[w.label(o)] = true
	}
	return strings.Join(v.describe(w), "\n")
}
