package ledger

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
)

// Delta is what a plan does to the model: the classes and enums that differ, as
// they were and as they became. Packages and Tags are given whole on each side.
type Delta struct {
	Before Snapshot `json:"before"`
	After  Snapshot `json:"after"`
}

// Between returns the delta of two whole snapshots. Comments and source positions do not count.
func Between(before, after Snapshot) Delta {
	d := Delta{before, after}
	d.Before.Classes, d.After.Classes = differing(before.Classes, after.Classes, className)
	d.Before.Enums, d.After.Enums = differing(before.Enums, after.Enums, enumName)
	return d
}

// Empty reports whether no class and no enum differs.
func (d Delta) Empty() bool {
	return len(d.Before.Classes)+len(d.Before.Enums)+len(d.After.Classes)+len(d.After.Enums) == 0
}

// Reversed returns the delta that undoes d.
func (d Delta) Reversed() Delta { return Delta{Before: d.After, After: d.Before} }

// Apply returns the whole snapshot that the deltas lead to, one after the other,
// from the whole snapshot s. Its cost is that of s and the deltas, not their product.
func (s Snapshot) Apply(deltas ...Delta) Snapshot {
	classes, enums := byName(s.Classes, className), byName(s.Enums, enumName)
	for _, d := range deltas {
		replace(classes, d.Before.Classes, d.After.Classes, className)
		replace(enums, d.Before.Enums, d.After.Enums, enumName)
		s.Packages, s.Tags = d.After.Packages, d.After.Tags
	}
	s.Classes, s.Enums = sorted(classes, className), sorted(enums, enumName)
	return s
}

func className(c *model.Class) string { return string(c.Name) }
func enumName(e *model.Enum) string   { return string(e.Name) }

func differing[T stored](before, after []T, name func(T) string) (was, is []T) {
	unmatched := byName(before, name)
	for _, item := range after {
		if old, ok := unmatched[name(item)]; ok && (old == item || bytes.Equal(compact(old), compact(item))) {
			delete(unmatched, name(item))
		} else {
			is = append(is, item)
		}
	}
	return sorted(unmatched, name), is
}

func byName[T any](items []T, name func(T) string) map[string]T {
	index := make(map[string]T, len(items))
	replace(index, nil, items, name)
	return index
}

func replace[T any](index map[string]T, before, after []T, name func(T) string) {
	for _, item := range before {
		delete(index, name(item))
	}
	for _, item := range after {
		index[name(item)] = item
	}
}

func sorted[T any](index map[string]T, name func(T) string) []T {
	var items []T
	for _, item := range index {
		items = append(items, item)
	}
	slices.SortFunc(items, func(a, b T) int { return cmp.Compare(name(a), name(b)) })
	return items
}
