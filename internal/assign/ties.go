package assign

import "iter"

// moves yields the rights that the holder of right could go to, and what each would cost it.
func (p *pairing) moves(right int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		left := p.holder[right]
		if left == none {
			return
		}
		for _, a := range p.arcs[left] {
			if a.right != right && !yield(a.right, p.gain(p.held[left])-p.gain(a)) {
				return
			}
		}
	}
}

// vacatingCosts gives, where it is within the margin, the least cost of leaving
// a right free or handing it on along a chain that starts by leaving one free.
func (p *pairing) vacatingCosts(margin int) map[int]int {
	s := newSearch()
	for right, left := range p.holder {
		if left != none && p.price[right] <= margin {
			s.offer(right, p.price[right], false)
		}
	}
	for right, cost, ok := s.next(); ok; right, cost, ok = s.next() {
		for to, more := range p.moves(right) {
			if cost+more <= margin {
				s.offer(to, cost+more, false)
			}
		}
	}
	return s.cost
}

// tied reports whether the holder of start can leave it within the margin:
// by a ring of moves, or by a chain that ends at a free right.
func (p *pairing) tied(start int, vacating map[int]int, margin int) bool {
	vacate, mayVacate := vacating[start]
	s := newSearch()
	s.offer(start, 0, false)
	for right, cost, ok := s.next(); ok; right, cost, ok = s.next() {
		for to, more := range p.moves(right) {
			switch total := cost + more; {
			case total > margin:
			case to == start, p.holder[to] == none && mayVacate && total+vacate <= margin:
				return true
			default:
				s.offer(to, total, false)
			}
		}
	}
	return false
}
