package analyzer

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/agext/levenshtein"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/analyzer/internal/sqltype"
	"github.com/lockstep-go/lockstep/analyzer/internal/tag"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// options are what a lockstep:"…" tag says.
type options struct {
	given                                        []string // the options' names, as in optionNames
	skip, pk, required, json, table, join, owned bool
	unique, index                                []string // groups; "" is the field by itself
	defaults                                     model.Expression
	checks                                       []model.Expression
	sqlType                                      sqltype.Type
	ref, inverse, was                            string
	onDelete                                     model.Action
}

var optionNames = []string{
	"pk", "unique", "index", "unique=", "index=", "required", "default=", "check=", "type=", "json", "table",
	"ref=", "inverse=", "join", "ondelete=", "owned", "was=", "-",
}

// tagged is a field with its tag read.
type tagged struct {
	source.Field
	options
	tags tag.Tag
}

func (r *reader) readTag(f source.Field) tagged {
	t := tagged{Field: f}
	if f.Tag == "" {
		return t
	}
	var err error
	t.tags, err = tag.Parse(f.Tag)
	if err != nil {
		r.refuseMalformed(t, err)
	}
	seen := false
	for _, pair := range t.tags {
		switch {
		case pair.Key == "lockstep" && seen:
			r.problems.Add(f.Pos, "%s has two lockstep tags; join their options with a comma", f.Name)
		case pair.Key == "lockstep":
			seen = true
			r.readOptions(&t, pair.Value)
		case len(pair.Key) > 5 && levenshtein.Distance(strings.ToLower(pair.Key), "lockstep", nil) <= 2:
			r.problems.Add(f.Pos, "the tag %s of %s is not read; write lockstep, with a space before it", pair.Key, f.Name)
		case r.Tags != Gorm && r.Tags != Bun && pair.Key != "db" && strings.EqualFold(strings.TrimLeft(pair.Key, ",;"), "db"):
			r.problems.Add(f.Pos, "the tag %s of %s is not read; write db, with a space before it", pair.Key, f.Name)
		}
	}
	return t
}

var tagKey = regexp.MustCompile(`\b(lockstep|db|gorm|bun)\s*[:="]`)

// refuseMalformed reports a tag's syntax error if it hides a key that counts.
func (r *reader) refuseMalformed(t tagged, err error) {
	for _, match := range tagKey.FindAllStringSubmatch(t.Tag, -1) {
		const message = "the tag of %s is malformed: %v; mend it"
		switch _, read := t.tags.Lookup(match[1]); {
		case match[1] == "lockstep":
			r.problems.Add(t.Pos, message, t.Name, err)
		case !read && match[1] == string(cmp.Or(r.Tags, DB)):
			r.object(t.Pos, message, t.Name, err)
		}
	}
}

func (r *reader) readOptions(t *tagged, text string) {
	parsed, err := tag.ParseOptions(text)
	if err != nil {
		r.problems.Add(t.Pos, "the lockstep tag of %s is malformed: %v; mend it", t.Name, err)
	}
	for _, o := range parsed {
		name := o.Name
		if o.Valued {
			name += "="
		}
		switch {
		case !slices.Contains(optionNames, name):
			r.problems.Add(t.Pos, "unknown option %s on %s; %s", name, t.Name, didYouMean(name, optionNames))
		case o.Valued && o.Value == "":
			r.problems.Add(t.Pos, "%s on %s has no value; write one after the equals sign", name, t.Name)
		case slices.Contains(t.given, name) && name != "unique=" && name != "index=" && name != "check=":
			r.problems.Add(t.Pos, "%s is given twice on %s; keep one", name, t.Name)
		default:
			t.given = append(t.given, name)
			r.setOption(t, o.Name, o.Value)
		}
	}
}

func (r *reader) setOption(t *tagged, name, value string) {
	flags := map[string]*bool{"-": &t.skip, "pk": &t.pk, "required": &t.required, "json": &t.json, "table": &t.table, "join": &t.join, "owned": &t.owned}
	switch name {
	case "unique":
		t.unique = append(t.unique, value)
	case "index":
		t.index = append(t.index, value)
	case "default":
		t.defaults = r.expression(t.Field, "default=", value)
	case "check":
		if check := r.expression(t.Field, "check=", value); check != "" {
			t.checks = append(t.checks, check)
		}
	case "type":
		t.sqlType = r.columnType(t.Field, value)
	case "ref":
		t.ref = value
	case "inverse":
		t.inverse = value
	case "was":
		t.was = value
	case "ondelete":
		if actions := []string{"cascade", "setnull", "restrict"}; !slices.Contains(actions, value) {
			r.problems.Add(t.Pos, "unknown action ondelete=%s on %s; %s", value, t.Name, didYouMean(value, actions))
		}
		t.onDelete = model.Action(value)
	default:
		*flags[name] = true
	}
}

func (r *reader) expression(f source.Field, option, sql string) model.Expression {
	clean, err := sqltext.Clean(sql)
	if err != nil {
		r.problems.Add(f.Pos, "%s on %s is not one SQL expression: %v", option, f.Name, err)
	}
	return model.Expression(clean)
}

func (r *reader) columnType(f source.Field, text string) sqltype.Type {
	t, rest, err := sqltype.Parse(text)
	switch {
	case err != nil:
		r.problems.Add(f.Pos, "type= on %s is not a type: %v", f.Name, err)
	case rest != "":
		r.problems.Add(f.Pos, "type= on %s goes on with %q; give the type alone, and the rest as options of their own", f.Name, rest)
	}
	return t
}

// allow reports the options of t that are not among those that suit it.
func (r *reader) allow(t tagged, what, suitable string) {
	for _, name := range t.given {
		if !slices.Contains(strings.Fields(suitable), name) {
			r.problems.Add(t.Pos, "%s does not apply to %s, which is %s; remove it", name, t.Name, what)
		}
	}
}

// with returns the options of two fields that are one association.
func (o options) with(p options) options {
	o.given, o.checks = slices.Concat(o.given, p.given), slices.Concat(o.checks, p.checks)
	o.unique, o.index = slices.Concat(o.unique, p.unique), slices.Concat(o.index, p.index)
	o.pk, o.required, o.owned = o.pk || p.pk, o.required || p.required, o.owned || p.owned
	o.defaults, o.sqlType = cmp.Or(o.defaults, p.defaults), cmp.Or(o.sqlType, p.sqlType)
	o.was, o.onDelete = cmp.Or(o.was, p.was), cmp.Or(o.onDelete, p.onDelete)
	return o
}
