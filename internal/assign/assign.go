package assign

// Edge says that Left may be paired with Right, each an index from zero.
// An edge whose weight is not positive is never chosen.
type Edge struct{ Left, Right, Weight int }

// Match is a chosen edge.
type Match struct {
	Edge int // its index
	// Tied says that a pairing without this edge is worse by at most the margin.
	Tied bool
}

// Best returns the heaviest set of edges that share no end, in the order of their left ends.
func Best(edges []Edge, margin int) []Match {
	p := newPairing(edges)
	for left := range p.arcs {
		p.place(left)
	}
	vacating := p.vacatingCosts(margin)
	var matches []Match
	for _, held := range p.held {
		if held.edge != none {
			matches = append(matches, Match{held.edge, p.tied(held.right, vacating, margin)})
		}
	}
	return matches
}

const none = -1

type arc struct{ right, weight, edge int }

// pairing is the state of the Hungarian method. Every left has a right of its
// own, of weight zero, which stands for staying unpaired.
type pairing struct {
	arcs   [][]arc // by left
	held   []arc   // by left
	holder []int   // by right
	price  []int   // by right; zero while nobody holds it
}

func newPairing(edges []Edge) *pairing {
	lefts, rights := 0, 0
	for _, e := range edges {
		lefts, rights = max(lefts, e.Left+1), max(rights, e.Right+1)
	}
	p := &pairing{make([][]arc, lefts), make([]arc, lefts), make([]int, rights+lefts), make([]int, rights+lefts)}
	for i, e := range edges {
		if e.Weight > 0 {
			p.arcs[e.Left] = append(p.arcs[e.Left], arc{e.Right, e.Weight, i})
		}
	}
	for left := range p.arcs {
		p.arcs[left] = append(p.arcs[left], arc{rights + left, 0, none})
	}
	for right := range p.holder {
		p.holder[right] = none
	}
	return p
}

func (p *pairing) gain(a arc) int { return a.weight - p.price[a.right] }

// place gives left a right, moving others along the cheapest chain that ends at a free one.
func (p *pairing) place(left int) {
	type move struct {
		left int
		arc  arc
	}
	s, reachedBy := newSearch(), map[int]move{}
	offer := func(left, base int) {
		for _, a := range p.arcs[left] {
			if s.offer(a.right, base-p.gain(a), p.holder[a.right] == none) {
				reachedBy[a.right] = move{left, a}
			}
		}
	}
	offer(left, 0)
	right, cost, _ := s.next()
	for ; p.holder[right] != none; right, cost, _ = s.next() {
		offer(p.holder[right], cost+p.gain(p.held[p.holder[right]]))
	}
	for _, passed := range s.settled {
		p.price[passed] += cost - s.cost[passed]
	}
	for {
		m := reachedBy[right]
		p.holder[right] = m.left
		right, p.held[m.left] = p.held[m.left].right, m.arc
		if m.left == left {
			return
		}
	}
}
