package likeness

import (
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// Tag is what a struct tag says about a field, beyond naming it.
type Tag struct {
	Options string // sorted, without names and hints
	Wire    string // the field's name in JSON
	Allowed string // the values that a validator's oneof lets through
}

var (
	tagEntry = regexp.MustCompile(`(\w+):"((?:[^"\\]|\\.)*)"`)
	oneOf    = regexp.MustCompile(`\boneof=([^,"]*)`)
)

// ReadTag reads the tag of the field called name.
func ReadTag(tag string, name Words) Tag {
	var t Tag
	if tag == "" {
		return t
	}
	if wire, _, _ := strings.Cut(reflect.StructTag(tag).Get("json"), ","); wire != "-" {
		t.Wire = wire
	}
	if m := oneOf.FindStringSubmatch(tag); m != nil {
		t.Allowed = m[1]
	}
	var options []string
	for _, entry := range tagEntry.FindAllStringSubmatch(tag, -1) {
		for i, option := range strings.FieldsFunc(" "+entry[2], func(r rune) bool { return r == ',' || r == ';' }) {
			if option = strings.TrimSpace(option); option != "" && !names(entry[1], option, i, name) {
				options = append(options, entry[1]+":"+option)
			}
		}
	}
	slices.Sort(options)
	t.Options = strings.Join(options, " ")
	return t
}

// names reports whether an option only spells a name, which changes along with the field's.
func names(key, option string, place int, name Words) bool {
	if strings.HasPrefix(option, "column:") || strings.HasPrefix(option, "was=") || strings.HasPrefix(option, "ref=") {
		return true
	}
	if key == "lockstep" || key == "gorm" || place > 0 {
		return false
	}
	return !strings.ContainsAny(option, ":=") && (key == "db" || key == "bun" || key == "json" || Within(Split(option), name))
}
