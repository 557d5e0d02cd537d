package textfile

import (
	"strings"
	"unicode"
)

// Line makes any text fit in one line of a UTF-8 file or of a terminal: line
// ends, escape sequences and marks that reverse the direction lose their effect.
func Line(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.In(r, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			return ' '
		}
		return r
	}, text)
}
