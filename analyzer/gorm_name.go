package analyzer

import (
	"crypto/sha1"
	"encoding/hex"
	"strings"
	"unicode/utf8"

	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// initialisms are the words that GORM keeps together, in the order in which it tries them.
var initialisms = func() *strings.Replacer {
	var pairs []string
	for word := range strings.FieldsSeq("API ASCII CPU CSS DNS EOF GUID HTML HTTP HTTPS ID IP JSON LHS QPS RAM RHS RPC SLA SMTP SSH TLS TTL UID UI UUID URI URL UTF8 VM XML XSRF XSS") {
		pairs = append(pairs, word, word[:1]+strings.ToLower(word[1:]))
	}
	return strings.NewReplacer(pairs...)
}()

func isUpper(c byte) bool { return 'A' <= c && c <= 'Z' }
func isLower(c byte) bool { return 'a' <= c && c <= 'z' }

// underscored lowers ASCII letters, and puts an underscore before the capitals that begin a word.
func underscored(name string, begins func(i int) bool) string {
	out := make([]byte, 0, len(name)+4)
	for i, c := range []byte(name) {
		if isUpper(c) {
			if c += 'a' - 'A'; i > 0 && begins(i) {
				out = append(out, '_')
			}
		}
		out = append(out, c)
	}
	return string(out)
}

// gormName is GORM's name in the database for one in Go.
func gormName(name string) string {
	name = initialisms.Replace(name)
	return underscored(name, func(i int) bool {
		if i == len(name)-1 {
			return !isUpper(name[i-1])
		}
		before, after := name[i-1], name[i+1]
		continues := isUpper(before) && (isUpper(after) || '0' <= after && after <= '9')
		return !continues && before != '_' && after != '_'
	})
}

// gormConstraint is GORM's name for a constraint or an index.
func gormConstraint(kind, table, subject string) string {
	name := strings.ReplaceAll(kind+"_"+table+"_"+subject, ".", "_")
	if utf8.RuneCountInString(name) <= sqltext.MaxName {
		return name
	}
	sum := sha1.Sum([]byte(name))
	return name[:sqltext.MaxName-8] + hex.EncodeToString(sum[:4])
}
