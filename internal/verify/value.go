package verify

import (
	"cmp"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/lockstep-go/lockstep/internal/model"
)

// style is a way of making a value. One that starts with "=" is the text after that sign.
type style string

const (
	plain    style = ""         // columns of one name agree within a world, so that they can be joined
	own      style = "own"      // differs from table to table
	uniform  style = "uniform"  // all columns agree: a small number, for an integer a key that exists
	awkward  style = "awkward"  // Unicode, quotes, extremes; several elements or links
	repeated style = "repeated" // the value of the first world; a link to an earlier one
	zero     style = "zero"
	null     style = "null" // or no element, no link, no instance
)

// seed is what a value is made from.
type seed struct {
	table, column string
	n             int // differs among the rows of a table
}

func spread(text string) int { return int(crc32.ChecksumIEEE([]byte(text)) % 97) }

// number returns one that stays within smallint.
func (s seed) number(st style) int {
	switch st {
	case plain, awkward:
		return s.n + 100*spread(s.column)
	case own:
		return s.n + 100*spread(s.table+s.column) + 10000
	}
	return s.n
}

// family is the types that take the same literals.
type family struct {
	types         *regexp.Regexp
	from          func(n int) string
	awkward, zero string // the first may have a verb for the number
	bare          bool   // JSON writes it with no quotes
}

func day(n int) time.Time { return time.Date(2001, 2, 3, 4, 5, 6, 0, time.UTC).AddDate(0, 0, n) }

func formatted(format string) func(int) string {
	return func(n int) string { return fmt.Sprintf(format, n) }
}

var (
	textual  = &family{regexp.MustCompile(`^(text|character|citext|name)`), strconv.Itoa, "%d Zoë 日本語 🦀 'q' \"d\" \\ %%_;\n", "", false}
	document = &family{regexp.MustCompile(`^json`), formatted(`{"n": %d}`), `{"ü": [%d, null, "🦀"]}`, "{}", true}
	families = []*family{
		textual, document,
		{regexp.MustCompile(`^(smallint|integer|bigint|oid|money)`), strconv.Itoa, "-%d", "0", true},
		{regexp.MustCompile(`^(numeric|real|double)`), func(n int) string { return fmt.Sprintf("%d.25", n%1000) }, "-%d.0625", "0", true},
		{regexp.MustCompile(`^boolean`), func(n int) string { return strconv.FormatBool(n%2 == 1) }, "true", "false", true},
		{regexp.MustCompile(`^(timestamp|date)`), func(n int) string { return day(n).Format(time.RFC3339) }, "1969-12-31T23:59:59.%06dZ", "0001-01-01T00:00:00Z", false},
		{regexp.MustCompile(`^time`), func(n int) string { return day(0).Add(time.Duration(n) * time.Second).Format(time.TimeOnly) }, "23:59:59.%06d", "00:00:00", false},
		{regexp.MustCompile(`^interval`), formatted("%d seconds"), "-1 day %d microseconds", "0", false},
		{regexp.MustCompile(`^uuid`), formatted("00000000-0000-4000-8000-%012d"), "ffffffff-ffff-ffff-ffff-%012d", "00000000-0000-0000-0000-000000000000", false},
		{regexp.MustCompile(`^bytea`), formatted("b%d"), `\x00ff%06d`, "", false},
		{regexp.MustCompile(`^(inet|cidr)`), func(n int) string { return fmt.Sprintf("10.0.%d.%d", n/256%256, n%256) }, "2001:db8::%x", "0.0.0.0", false},
		{regexp.MustCompile(`^macaddr`), formatted("0800%08d"), "ffff%08d", "000000000000", false},
	}
)

// shapes are texts that a check, a cast or a conversion may be waiting for. A style names one by its format.
var shapes = []style{"Ada%d Byron", "user%d@example.com", "%d.5", `{"n": %d}`, "2%03d-01-02", "00000000-0000-4000-8000-%012d", "=true", "A%d", "%05d", "%d,1"}

// exotic are tried on the types of no family.
var exotic = []style{"(%d,1)", "[0,%d)", "a=>%d", "<a>%d</a>", "POINT(%d 1)", "=1", "=empty", "={}"}

func familyOf(typ model.SQLType) *family {
	for _, f := range families {
		if f.types.MatchString(string(typ)) {
			return f
		}
	}
	return textual
}

var bound = regexp.MustCompile(`^(character.*|numeric)\((\d+)(?:,(\d+))?\)`)

// scalar returns a value of a type, or of an enum with those labels, as PostgreSQL reads it.
func scalar(typ model.SQLType, labels []string, st style, s seed) string {
	if literal, ok := strings.CutPrefix(string(st), "="); ok {
		return literal
	}
	if st == repeated {
		st, s.n = plain, 1
	}
	f, n := familyOf(typ), s.number(st)
	switch {
	case len(labels) > 0 && st == zero:
		return labels[0]
	case len(labels) > 0:
		return labels[n%len(labels)]
	case st == zero:
		return f.zero
	case st == awkward && !strings.Contains(f.awkward, "%"):
		return f.awkward
	case st == awkward:
		return bounded(typ, fmt.Sprintf(f.awkward, n))
	case strings.Contains(string(st), "%"):
		return bounded(typ, fmt.Sprintf(string(st), n))
	case f == textual && st == plain:
		return bounded(typ, fmt.Sprintf("%d %s", s.n, s.column))
	case f == textual && st == own:
		return bounded(typ, fmt.Sprintf("%d-%s-%s", n, s.table, s.column))
	case st == uniform && strings.HasSuffix(f.from(n), ".25"):
		return bounded(typ, strconv.Itoa(n))
	}
	return bounded(typ, f.from(n))
}

// bounded cuts a text to its type's length, and a number to its last digits before the point.
func bounded(typ model.SQLType, value string) string {
	m := bound.FindStringSubmatch(string(typ))
	if m == nil {
		return value
	}
	size, _ := strconv.Atoi(m[2])
	if m[1] != "numeric" {
		runes := []rune(value)
		return string(runes[:min(size, len(runes))])
	}
	scale, _ := strconv.Atoi(m[3])
	whole, fraction, _ := strings.Cut(value, ".")
	return cmp.Or(whole[min(len(whole), max(0, len(whole)-size+scale)):], "0") + "." + fraction
}

func quoted(text string) string {
	data, _ := json.Marshal(text) // a string always can be
	return string(data)
}

var arrayElement = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func array(elements []string) string {
	for i, e := range elements {
		elements[i] = `"` + arrayElement.Replace(e) + `"`
	}
	return "{" + strings.Join(elements, ",") + "}"
}

// object returns the JSON of a value object, from the members whose paths agree up to depth.
func object(m *model.Model, members []*model.Property, depth int, st style, s seed) string {
	var keys []string
	below := map[string][]*model.Property{}
	for _, p := range members {
		if len(p.Path) > depth {
			if below[p.Path[depth]] == nil {
				keys = append(keys, p.Path[depth])
			}
			below[p.Path[depth]] = append(below[p.Path[depth]], p)
		}
	}
	if len(keys) == 0 {
		return member(m, members[0], st, s)
	}
	for i, key := range keys {
		keys[i] = quoted(key) + ": " + object(m, below[key], depth+1, st, s)
	}
	return "{" + strings.Join(keys, ", ") + "}"
}

func member(m *model.Model, p *model.Property, st style, s seed) string {
	f := familyOf(p.Type.SQL)
	if st == zero && p.Optional {
		return "null"
	}
	if strings.ContainsAny(string(st), "%=") && f != textual {
		st = plain
	}
	var labels []string
	if e := m.Enum(p.Type.Enum); e != nil {
		for _, v := range e.Values {
			labels = append(labels, v.Label)
		}
	}
	s.column = string(p.Name)
	value := scalar(p.Type.SQL, labels, st, s)
	switch {
	case p.Type.SQL == "interval":
		value = strconv.Itoa(s.n * int(time.Second))
	case p.Type.SQL == "bytea":
		value = `"AP8="`
	case !f.bare:
		value = quoted(value)
	}
	if p.Many {
		return "[" + value + "]"
	}
	return value
}
