package assign

import (
	"testing"

	"pgregory.net/rapid"
)

// heaviest tries every pairing that does without one edge.
func heaviest(edges []Edge, from, without int, lefts, rights uint) int {
	if from == len(edges) {
		return 0
	}
	best := heaviest(edges, from+1, without, lefts, rights)
	if e := edges[from]; from != without && e.Weight > 0 && lefts>>e.Left&1 == 0 && rights>>e.Right&1 == 0 {
		best = max(best, e.Weight+heaviest(edges, from+1, without, lefts|1<<e.Left, rights|1<<e.Right))
	}
	return best
}

func TestAgreesWithTryingEveryPairing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var edges []Edge
		for left := range rapid.IntRange(0, 5).Draw(t, "lefts") {
			for right := range rapid.IntRange(0, 5).Draw(t, "rights") {
				edges = append(edges, Edge{left, right, rapid.IntRange(-3, 12).Draw(t, "weight")})
			}
		}
		margin := rapid.IntRange(0, 3).Draw(t, "margin")
		best, sum := heaviest(edges, 0, none, 0, 0), 0
		for _, m := range Best(edges, margin) {
			sum += edges[m.Edge].Weight
			if want := best-heaviest(edges, 0, m.Edge, 0, 0) <= margin; m.Tied != want {
				t.Errorf("%v: tied is %v", edges[m.Edge], m.Tied)
			}
		}
		if sum != best {
			t.Errorf("weight %d, want %d", sum, best)
		}
	})
}
