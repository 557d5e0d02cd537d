package likeness

import (
	"slices"
	"strings"
)

// Edit is the run of words that was replaced to make one name of another.
// Either side may be empty. Edits can be compared.
type Edit struct{ From, To string }

// Between returns the edit that is left when the common start and end are taken away.
func Between(old, new Words) Edit {
	for len(old) > 0 && len(new) > 0 && old[0] == new[0] {
		old, new = old[1:], new[1:]
	}
	for len(old) > 0 && len(new) > 0 && old.Last() == new.Last() {
		old, new = old[:len(old)-1], new[:len(new)-1]
	}
	return Edit{old.String(), new.String()}
}

func (e Edit) String() string {
	switch {
	case e.From == "":
		return `"` + e.To + `" added`
	case e.To == "":
		return `"` + e.From + `" removed`
	}
	return `"` + e.From + `" replaced by "` + e.To + `"`
}

// Follows reports whether new is old with the words from replaced by the words
// to, as "StoreCode" follows from "ShopCode" when Shop becomes Store.
func Follows(old, new, from, to Words) bool {
	for i := 0; len(from) > 0 && i+len(from) <= len(old); i++ {
		if found := old[i : i+len(from)].String(); found == from.String() || found == from.String()+"s" {
			replaced := to.String() + strings.TrimPrefix(found, from.String())
			return slices.Concat(old[:i], Words{replaced}, old[i+len(from):]).String() == new.String() && !slices.Equal(old, new)
		}
	}
	return false
}
