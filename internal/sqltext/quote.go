package sqltext

import (
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxName is the most bytes that PostgreSQL keeps of an identifier.
const MaxName = 63

// Ident quotes an identifier.
func Ident(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// Idents quotes identifiers and joins them with commas.
func Idents(names []string) string { return strings.Join(Qualified("", names), ", ") }

// Qualified quotes each column and puts alias, which is SQL already or empty, in front.
func Qualified(alias string, columns []string) []string {
	quoted := make([]string, len(columns))
	for i, c := range columns {
		quoted[i] = Ident(c)
		if alias != "" {
			quoted[i] = alias + "." + quoted[i]
		}
	}
	return quoted
}

// Literal quotes text as a string constant on one line. Its meaning does not
// depend on standard_conforming_strings, and it holds no Atlas directive.
func Literal(text string) string {
	plain := strings.ReplaceAll(text, "'", "''")
	if escaped := escapes.Replace(plain); escaped != plain {
		return "E'" + escaped + "'"
	}
	return "'" + plain + "'"
}

var escapes = strings.NewReplacer(`\`, `\\`, "\n", `\n`, "\r", `\r`, "atlas:", `atlas\072`)

// Comment turns text into line comments that hold no Atlas directive. It has no final newline.
func Comment(text string) string {
	lines := strings.Split(strings.ReplaceAll(text, "atlas:", "atlas :"), "\n")
	for i, line := range lines {
		lines[i] = strings.TrimRight("-- "+strings.Map(printable, line), " ")
	}
	return strings.Join(lines, "\n")
}

func printable(r rune) rune {
	if unicode.IsControl(r) || r == '\u2028' || r == '\u2029' {
		return ' '
	}
	return r
}

// Dollar quotes body between dollar signs, with tag or a variant that body does not contain.
func Dollar(tag, body string) string {
	quote := "$" + tag + "$"
	for n := 1; strings.Contains(body+"$", quote); n++ {
		quote = "$" + tag + strconv.Itoa(n) + "$"
	}
	return quote + body + quote
}

// Fit returns name, or if it is too long its beginning and a hash of the whole.
func Fit(name string) string {
	if len(name) <= MaxName {
		return name
	}
	sum := sha256.Sum256([]byte(name))
	cut := MaxName - 9
	for !utf8.RuneStart(name[cut]) {
		cut--
	}
	return name[:cut] + "_" + hex.EncodeToString(sum[:4])
}
