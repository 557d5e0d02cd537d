package tag

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Pair is one key:"value" of a struct tag.
type Pair struct{ Key, Value string }

// Tag is a struct tag.
type Tag []Pair

// Parse reads a struct tag as package reflect does. Where that gives up without
// a word, Parse returns the pairs so far and an error.
func Parse(text string) (Tag, error) {
	var t Tag
	for text = strings.TrimLeft(text, " "); text != ""; text = strings.TrimLeft(text, " ") {
		end := strings.IndexFunc(text, func(r rune) bool { return r <= ' ' || r == ':' || r == '"' || r == 0x7f })
		if end <= 0 || !strings.HasPrefix(text[end:], `:"`) {
			return t, fmt.Errorf(`expected key:"value" at %q`, text)
		}
		quoted, err := strconv.QuotedPrefix(text[end+1:])
		if err != nil {
			return t, fmt.Errorf(`the value of %s is no Go string (close its quote, and write a backslash as \\)`, text[:end])
		}
		value, _ := strconv.Unquote(quoted)
		t, text = append(t, Pair{text[:end], value}), text[end+1+len(quoted):]
	}
	return t, nil
}

// Lookup returns the first value of key.
func (t Tag) Lookup(key string) (value string, ok bool) {
	for _, p := range t {
		if p.Key == key {
			return p.Value, true
		}
	}
	return "", false
}

// Get returns the first value of key, or "".
func (t Tag) Get(key string) string {
	value, _ := t.Lookup(key)
	return value
}

func (t Tag) String() string {
	pairs := make([]string, len(t))
	for i, p := range t {
		pairs[i] = p.Key + ":" + strconv.Quote(p.Value)
	}
	return strings.Join(pairs, " ")
}

// Option is "name" or "name=value".
type Option struct {
	Name, Value string
	Valued      bool
}

// Options are the options of one tag, in order.
type Options []Option

// ParseOptions splits text at the commas outside quotes and brackets.
func ParseOptions(text string) (Options, error) {
	parts, err := Split(text)
	var options Options
	for _, part := range parts {
		name, value, valued := strings.Cut(part, "=")
		if o := (Option{strings.TrimSpace(name), strings.TrimSpace(value), valued}); o != (Option{}) {
			options = append(options, o)
		}
	}
	return options, err
}

func (os Options) String() string {
	parts := make([]string, len(os))
	for i, o := range os {
		if parts[i] = o.Name; o.Valued {
			parts[i] += "=" + o.Value
		}
	}
	return strings.Join(parts, ",")
}

// Split cuts text at the commas outside SQL's quotes and brackets.
func Split(text string) ([]string, error) {
	var parts []string
	start, depth := 0, 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\'' || c == '"' || c == '$':
			if i = quoteEnd(text, i); i < 0 {
				return nil, errors.New("a quote is not closed")
			}
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			if depth--; depth < 0 {
				return nil, errors.New("a bracket is closed that was not opened")
			}
		case c == ',' && depth == 0:
			parts, start = append(parts, text[start:i]), i+1
		}
	}
	if depth > 0 {
		return nil, errors.New("a bracket is not closed")
	}
	return append(parts, text[start:]), nil
}

// quoteEnd returns the last byte of the quotation that begins at start, or -1.
func quoteEnd(text string, start int) int {
	if text[start] == '$' {
		return dollarEnd(text, start)
	}
	escapes := text[start] == '\'' && start > 0 && text[start-1]|0x20 == 'e' && (start == 1 || !isWord(rune(text[start-2])))
	for i := start + 1; i < len(text); i++ {
		switch {
		case escapes && text[i] == '\\', text[i] == text[start] && i+1 < len(text) && text[i+1] == text[start]:
			i++
		case text[i] == text[start]:
			return i
		}
	}
	return -1
}

func dollarEnd(text string, start int) int {
	rest := strings.TrimLeftFunc(text[start+1:], isWord)
	if !strings.HasPrefix(rest, "$") || start > 0 && isWord(rune(text[start-1])) {
		return start
	}
	body := len(text) - len(rest) + 1
	end := strings.Index(text[body:], text[start:body])
	if end < 0 {
		return -1
	}
	return body + end + body - start - 1
}

func isWord(r rune) bool {
	return r == '_' || '0' <= r && r <= '9' || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
}
