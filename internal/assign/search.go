package assign

import "container/heap"

// search is Dijkstra's frontier over rights. It holds only what it has reached.
type search struct {
	cost    map[int]int
	settled []int
	queue   queue
}

func newSearch() *search { return &search{cost: map[int]int{}} }

// offer reports whether cost is the least yet for right. Among equals, a goal is visited first.
func (s *search) offer(right, cost int, goal bool) bool {
	if known, ok := s.cost[right]; ok && known <= cost {
		return false
	}
	s.cost[right] = cost
	heap.Push(&s.queue, entry{right, cost, goal})
	return true
}

func (s *search) next() (right, cost int, ok bool) {
	for len(s.queue) > 0 {
		if e := heap.Pop(&s.queue).(entry); e.cost == s.cost[e.right] {
			s.settled = append(s.settled, e.right)
			return e.right, e.cost, true
		}
	}
	return 0, 0, false
}

type entry struct {
	right, cost int
	goal        bool
}

type queue []entry

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(e any)   { *q = append(*q, e.(entry)) }

func (q queue) Less(i, j int) bool {
	switch a, b := q[i], q[j]; {
	case a.cost != b.cost:
		return a.cost < b.cost
	case a.goal != b.goal:
		return a.goal
	default:
		return a.right < b.right
	}
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
