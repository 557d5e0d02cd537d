package diff

func setOf[T comparable](items []T) map[T]bool {
	set := make(map[T]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}

// only returns the item of a list of one, and else the zero value.
func only[T any](items []T) (item T) {
	if len(items) == 1 {
		item = items[0]
	}
	return item
}

func filter[T any](items []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// groupBy keeps the order of the items, within groups and among their first members.
func groupBy[T any, K comparable](items []T, key func(T) K) [][]T {
	var groups [][]T
	places := map[K]int{}
	for _, item := range items {
		k := key(item)
		if _, known := places[k]; !known {
			places[k], groups = len(groups), append(groups, nil)
		}
		groups[places[k]] = append(groups[places[k]], item)
	}
	return groups
}

// soleMatches pairs the old and new items that are alone on their sides in having a key. The empty key matches nothing.
func soleMatches[T any](old, new []T, oldKey, newKey func(T) string) [][2]T {
	byKey := map[string][]T{}
	for _, item := range new {
		byKey[newKey(item)] = append(byKey[newKey(item)], item)
	}
	var matches [][2]T
	for _, alike := range groupBy(old, oldKey) {
		if k := oldKey(alike[0]); k != "" && len(alike) == 1 && len(byKey[k]) == 1 {
			matches = append(matches, [2]T{alike[0], byKey[k][0]})
		}
	}
	return matches
}

func distinct[T comparable](items []T) []T {
	seen := map[T]bool{}
	return filter(items, func(item T) bool {
		first := !seen[item]
		seen[item] = true
		return first
	})
}
