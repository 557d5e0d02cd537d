package likeness

import (
	"fmt"
	"slices"
	"strings"
)

var (
	digests    = Words{"hash", "hashed", "digest", "checksum", "fingerprint", "sha", "hmac", "bcrypt", "crc"}
	ciphers    = Words{"encrypted", "cipher", "ciphertext", "sealed", "compressed", "encoded"}
	pointers   = Words{"ref", "reference", "id", "uid", "uuid", "identifier"}
	quantities = Words{"count", "total", "sum", "num"}
	negations  = Words{"no", "not", "non", "disable", "disabled", "skip", "hide", "hidden", "deny", "exclude", "excluded", "ignore"}

	// Each unit lists its spellings.
	units = []Words{
		{"ns", "nanos", "nanoseconds"}, {"micros", "microseconds"}, {"ms", "msec", "millis", "milliseconds"},
		{"sec", "secs", "seconds"}, {"mins", "minutes"}, {"hours", "hrs"}, {"days"}, {"weeks"}, {"months"}, {"years"},
		{"bytes"}, {"kb", "kib"}, {"mb", "mib"}, {"gb", "gib"}, {"cents"}, {"dollars", "usd"}, {"euros", "eur"},
		{"mm"}, {"cm"}, {"meters", "metres"}, {"km"}, {"miles"}, {"inches"}, {"feet"}, {"grams"}, {"kg"}, {"lb", "lbs"},
		{"celsius"}, {"fahrenheit"}, {"percent", "pct"}, {"ratio", "fraction"}, {"bps"},
	}
	antonyms = [][2]string{
		{"public", "private"}, {"open", "closed"}, {"online", "offline"}, {"internal", "external"}, {"local", "remote"},
		{"required", "optional"}, {"allowed", "blocked"}, {"allowed", "denied"}, {"success", "failed"}, {"published", "draft"},
		{"active", "archived"}, {"active", "deleted"}, {"active", "suspended"}, {"enabled", "paused"},
	}
)

// Transformed says why the new name stands for something worked out from the
// old value and not for that value, or returns "".
func Transformed(old, new Words) string {
	for _, kind := range []Words{digests, ciphers} {
		if word := first(new, kind); word != "" && first(old, kind) == "" {
			return fmt.Sprintf("%q names a computed value", word)
		}
	}
	if from, to := Unit(old), Unit(new); from != to && from != "" && to != "" {
		return fmt.Sprintf("the unit changes from %s to %s", from, to)
	}
	pointed := slices.Contains(pointers, old.Last())
	if last := new.Last(); !pointed && (last == "ref" || last == "reference") && slices.Contains(new, old.Last()) {
		return "the new name is that of a reference to the value"
	}
	if pointed && first(new, pointers) == "" && first(new, quantities) != "" {
		return "an identifier gives way to a quantity"
	}
	return ""
}

// Opposed reports whether two names of flags say the opposite of each other.
func Opposed(old, new Words) bool {
	if (first(old, negations) == "") != (first(new, negations) == "") {
		return true
	}
	return negates(old, new) || negates(new, old)
}

func negates(a, b Words) bool {
	for _, word := range a {
		for _, prefix := range []string{"un", "in", "dis", "non"} {
			if rest, ok := strings.CutPrefix(word, prefix); ok && slices.Contains(b, rest) && !slices.Contains(b, word) {
				return true
			}
		}
	}
	return slices.ContainsFunc(antonyms, func(pair [2]string) bool {
		return slices.Contains(a, pair[0]) && slices.Contains(b, pair[1]) && !slices.Contains(b, pair[0])
	})
}

func first(words, among Words) string {
	if i := slices.IndexFunc(words, func(w string) bool { return slices.Contains(among, w) }); i >= 0 {
		return words[i]
	}
	return ""
}

// Unit returns the unit of measure that a name mentions, or "".
func Unit(words Words) string {
	for _, spellings := range units {
		if first(words, spellings) != "" {
			return spellings[0]
		}
	}
	return ""
}
