package chains

import (
	"fmt"
	"math/bits"
	"strings"

	"pgregory.net/rapid"
)

// dice draws evenly, where rapid's integers favour their bounds.
type dice struct{ t *rapid.T }

var coin = rapid.Bool()

func (d dice) below(n int) (drawn int) {
	for range bits.Len(uint(n-1)) + 3 {
		if drawn *= 2; coin.Draw(d.t, "") {
			drawn++
		}
	}
	return drawn % n
}

func (d dice) oneIn(n int) bool { return d.below(n) == n-1 }

// pick returns the zero value if there are no items.
func pick[T any](d dice, items []T) (item T) {
	if len(items) == 0 {
		return item
	}
	return items[d.below(len(items))]
}

func oneOf[T any](d dice, items ...T) T { return pick(d, items) }

// some returns one item or more, in their order.
func some[T comparable](d dice, items []T) []T {
	certain := pick(d, items)
	return where(items, func(item T) bool { return item == certain || d.oneIn(3) })
}

// The words include SQL's keywords, and names that generated SQL is likely to use itself.
var (
	classWords = strings.Fields("Order User Group Cat Dog Shop Line Sale Book Car Team Src Dst Old New Row Café Table")
	fieldWords = strings.Fields("Name Code Size Note Key Value Select From Count Rank Tone Year City Label Mark Größe N K V Kind Left Zone Age Hue")
	labels     = []atom{"open", "a", "7", "done", "it's", "Žluť", "two words", "x,y"}
)

// name returns a word that the world has never used.
func (w *world) name(d dice, words []string) string {
	name := pick(d, words)
	if w.names[name] {
		name = fmt.Sprint(name, w.next())
	}
	w.names[name] = true
	return name
}
