package diff

// slot is a field or a constant in the order of its declaration.
type slot[T comparable] struct {
	item T
	open bool // gone or new
	// anchor is the new name of one that continues; such are the landmarks that positions are told by.
	anchor string
	kind   string // open ones are also counted among those of their kind
}

// place is where an open slot stands in the run of open ones between two landmarks.
type place struct {
	after, before string
	all, ofKind   [2]int // its index, and the length of the run
	kind          string
}

// layout compares the positions of gone and new things, whatever else was added or removed around them.
type layout[T comparable] map[T]place

func newLayout[T comparable](old, new []slot[T]) layout[T] {
	l := layout[T]{}
	l.place(old, landmarks(new))
	l.place(new, landmarks(old))
	return l
}

func landmarks[T comparable](slots []slot[T]) map[string]bool {
	names := map[string]bool{}
	for _, s := range slots {
		names[s.anchor] = names[s.anchor] || !s.open
	}
	return names
}

func (l layout[T]) place(slots []slot[T], shared map[string]bool) {
	var run []slot[T]
	after := ""
	closeRun := func(before string) {
		total, seen := map[string]int{}, map[string]int{}
		for _, s := range run {
			total[s.kind]++
		}
		for i, s := range run {
			l[s.item] = place{after, before, [2]int{i, len(run)}, [2]int{seen[s.kind], total[s.kind]}, s.kind}
			seen[s.kind]++
		}
		run, after = nil, before
	}
	for _, s := range slots {
		if s.open {
			run = append(run, s)
		} else if shared[s.anchor] {
			closeRun(s.anchor)
		}
	}
	closeRun("")
}

// compare gives the full points only where the runs are equally long, so that one thing against two stays a tie.
func (l layout[T]) compare(old, new T) (points int, text string) {
	a, placed := l[old]
	b, alsoPlaced := l[new]
	switch {
	case !placed || !alsoPlaced || a.after != b.after && a.before != b.before:
	case a.all == b.all || a.kind == b.kind && a.ofKind == b.ofKind:
		return samePosition, "same position"
	default:
		return nearPosition, "same neighbours"
	}
	if len(l) == 2 && placed && alsoPlaced {
		return nearPosition, "the only one that came for the only one that went"
	}
	return 0, ""
}
