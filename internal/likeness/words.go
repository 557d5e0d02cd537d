package likeness

import (
	"slices"
	"strings"
	"unicode"

	"github.com/agext/levenshtein"
	"github.com/jinzhu/inflection"
)

// Words are the parts of a name or a sentence, in lower case and in order.
type Words []string

// Split cuts at changes of case, at digits and at punctuation. The plural of
// an initialism stays one word: "RedirectURIs" is "redirect", "uris".
func Split[S ~string](name S) Words {
	var words Words
	for _, run := range strings.FieldsFunc(string(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		letters, start := []rune(run), 0
		for i := 1; i <= len(letters); i++ {
			if i == len(letters) || startsWord(letters, i) {
				words, start = append(words, strings.ToLower(string(letters[start:i]))), i
			}
		}
	}
	return words
}

func startsWord(r []rune, i int) bool {
	lower := func(i int) bool { return i < len(r) && unicode.IsLower(r[i]) }
	if unicode.IsDigit(r[i]) != unicode.IsDigit(r[i-1]) {
		return true
	}
	if !unicode.IsUpper(r[i]) {
		return false
	}
	return !unicode.IsUpper(r[i-1]) || lower(i+1) && (r[i+1] != 's' || lower(i+2))
}

func (w Words) String() string { return strings.Join(w, " ") }

// Last returns the last word, which in English says what kind of thing is named.
func (w Words) Last() string {
	if len(w) == 0 {
		return ""
	}
	return w[len(w)-1]
}

// Without returns the words that are not among others.
func (w Words) Without(others ...string) Words {
	return slices.DeleteFunc(slices.Clone(w), func(word string) bool { return slices.Contains(others, word) })
}

// Share is how much two lists have in common, from 0 to 1 (Dice's coefficient).
// A plural, an abbreviation and a slip of one letter count for most of a word.
func Share(a, b Words) float64 {
	if len(a) == 0 || len(b) == 0 {
		return 0
	}
	return (covered(a, b) + covered(b, a)) / float64(len(a)+len(b))
}

// Within reports whether every word of one name is in the other.
func Within(a, b Words) bool {
	return len(a) > 0 && len(b) > 0 && (covered(a, b) >= akin*float64(len(a)) || covered(b, a) >= akin*float64(len(b)))
}

const akin = 0.8

func covered(words, by Words) (sum float64) {
	for _, word := range words {
		if slices.Contains(by, word) {
			sum++
		} else if slices.ContainsFunc(by, func(other string) bool { return related(word, other) }) {
			sum += akin
		}
	}
	return sum
}

func related(a, b string) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	switch {
	case a[0] != b[0] || a[0] <= '9':
		return false
	case b == a+"s":
		return true
	case len(a) < 3:
		return false
	case strings.HasPrefix(b, strings.TrimSuffix(a, "s")) || abbreviates(a, b):
		return true
	}
	return len(a) >= 5 && (strings.HasPrefix(b, a[:len(a)-1]) || len(b)-len(a) <= 1 && levenshtein.Distance(a, b, nil) == 1)
}

// abbreviates reports whether short is long without its vowels and perhaps more: "qty", "msg".
func abbreviates(short, long string) bool {
	if strings.ContainsAny(short[1:], "aeiou") {
		return false
	}
	for _, letter := range short {
		var found bool
		if _, long, found = strings.Cut(long, string(letter)); !found {
			return false
		}
	}
	return true
}

// NamedAfter reports whether a field is called as a type is, in the singular or the plural.
func NamedAfter(field, typ Words) bool {
	name, want := field.Without("id", "ids").String(), typ.String()
	return name == want || strings.HasPrefix(name, want[:len(want)/2]) && name == inflection.Plural(want)
}

// Prose returns the words of a comment that carry its meaning.
func Prose(comment string, name Words) Words {
	return Split(comment).Without(name...).Without("a", "an", "the", "of", "to", "in", "on", "for", "is", "are", "was",
		"this", "that", "it", "its", "and", "or", "by", "be", "with", "if", "as", "at", "when", "what", "which", "who", "whether")
}
