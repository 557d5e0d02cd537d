package diff

import (
	"cmp"
	"slices"

	"github.com/lockstep-go/lockstep/internal/assign"
	"github.com/lockstep-go/lockstep/internal/likeness"
)

// candidate is the guess that something new continues something old, with what speaks for and against it.
type candidate[T comparable] struct {
	old, new T
	points   int
	signals  []signal
}

type signal struct {
	points int
	text   string
}

// add counts a signal. One without points is no evidence; one without text is not shown.
func (c *candidate[T]) add(points int, text string) {
	c.points += points
	if points != 0 && text != "" {
		c.signals = append(c.signals, signal{points, text})
	}
}

// addNames counts the square of the share, as one common word out of many says little.
func (c *candidate[T]) addNames(old, new likeness.Words, most int) {
	share := likeness.Share(old, new)
	points, text := int(float64(most)*share*share), "similar name"
	switch {
	case slices.Equal(old, new):
		text = "same name"
	case likeness.Within(old, new):
		points += nameWithin
	case share < 0.5:
		text = "a word in common"
	}
	c.add(min(points, most), text)
}

// evidence puts the strongest signal first, and what speaks against last.
func (c *candidate[T]) evidence() []string {
	signals := slices.Clone(c.signals)
	slices.SortStableFunc(signals, func(a, b signal) int { return cmp.Compare(b.points, a.points) })
	texts := []string{}
	for _, s := range signals {
		if s.points < 0 {
			s.text = "but " + s.text
		}
		texts = append(texts, s.text)
	}
	return texts
}

// ranking is the candidates of one old thing, the likeliest first.
type ranking[T comparable] struct {
	candidates []candidate[T]
	matched    bool // the first is part of the best assignment
	tied       bool // another assignment, without it, is as good
}

func (r ranking[T]) sure() bool { return r.matched && !r.tied }

// rank assigns old things to new ones all at once. Candidates compete for a new
// thing if share, which may be nil, gives them the same answer.
func rank[T comparable](all []candidate[T], share func(candidate[T]) string) map[T]ranking[T] {
	type seat struct {
		new   T
		share string
	}
	lefts, rights := map[T]int{}, map[seat]int{}
	edges := make([]assign.Edge, len(all))
	for i, c := range all {
		s := seat{new: c.new}
		if share != nil {
			s.share = share(c)
		}
		edges[i] = assign.Edge{Left: number(lefts, c.old), Right: number(rights, s), Weight: c.points - likely}
	}
	rankings, chosen := map[T]ranking[T]{}, map[int]bool{}
	for _, m := range assign.Best(edges, tieMargin) {
		rankings[all[m.Edge].old], chosen[m.Edge] = ranking[T]{[]candidate[T]{all[m.Edge]}, true, m.Tied}, true
	}
	var others []int
	for i, c := range all {
		if !chosen[i] && c.points >= conceivable {
			others = append(others, i)
		}
	}
	slices.SortStableFunc(others, func(i, j int) int { return cmp.Compare(all[j].points, all[i].points) })
	for _, i := range others {
		r := rankings[all[i].old]
		outclassed := r.matched && all[i].points*outclassing < r.candidates[0].points
		if len(r.candidates) < maxAlternatives && !outclassed {
			r.candidates = append(r.candidates, all[i])
			rankings[all[i].old] = r
		}
	}
	return rankings
}

func number[K comparable](numbers map[K]int, key K) int {
	if _, known := numbers[key]; !known {
		numbers[key] = len(numbers)
	}
	return numbers[key]
}

// featureIndex finds the things worth comparing with one, so that not every pair is compared.
type featureIndex[T comparable] map[string][]T

func newFeatureIndex[T comparable](items []T, features func(T) []string) featureIndex[T] {
	index := featureIndex[T]{}
	for _, item := range items {
		for _, feature := range features(item) {
			index[feature] = append(index[feature], item)
		}
	}
	return index
}

// sharing returns the items that have one of the features, leaving out features that too many have.
func (x featureIndex[T]) sharing(features []string) []T {
	var items []T
	seen := map[T]bool{}
	for _, feature := range features {
		if len(x[feature]) > commonplace {
			continue
		}
		for _, item := range x[feature] {
			if !seen[item] {
				seen[item], items = true, append(items, item)
			}
		}
	}
	return items
}
