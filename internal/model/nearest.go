package model

import (
	"strings"

	"github.com/agext/levenshtein"
)

// Nearest returns the candidate that word is most likely a slip for, if any is close.
func Nearest[S ~string](word S, candidates []S) (nearest S, ok bool) {
	best := max(2, len(word)/3) + 1
	for _, c := range candidates {
		if d := levenshtein.Distance(strings.ToLower(string(word)), strings.ToLower(string(c)), nil); d < best {
			best, nearest, ok = d, c, true
		}
	}
	return nearest, ok
}
