package planner

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// conversion takes one value of a type to another type.
type conversion struct {
	// via are the types that the value is cast through, the last being the new
	// one. Where casts will not do, wrap gives the expression.
	via  []sqlType
	wrap func(value string) string
	// harms says whether the value would not survive; nil if every one does. It may raise an error instead.
	harms  func(value string) condition
	raises bool
}

func (c conversion) apply(value string) string {
	if c.wrap != nil {
		value = c.wrap(value)
	}
	for _, t := range c.via {
		value += "::" + t.String()
	}
	return value
}

// cast returns t in another type and cardinality. Guards see to it that nothing is lost.
func (p *planner) cast(t term, to sqlType) term {
	from := t.typ
	if from == to {
		return t
	}
	if t.isNull() {
		return nullOf(to)
	}
	result := term{typ: to, notNull: t.notNull && !from.array && from.family() != lineage.JSON, only: t.only}
	switch value := t.typed(); {
	case from.array && to.array:
		result.sql, result.notNull = p.castElements(value, from.element(), to.element()), t.notNull
	case from.array && to.family() == lineage.JSON && from.family() != lineage.JSON:
		result.sql = "to_jsonb(" + p.castElements(value, from.element(), memberType) + ")::" + to.String()
	case from.array:
		result.sql = p.conversion(from.element(), to).apply("(" + value + ")[array_lower(" + value + ", 1)]")
	case to.array && unpacks(from, to):
		result.sql = "CASE WHEN jsonb_typeof(" + value + "::jsonb) = 'array' THEN ARRAY(SELECT " + p.conversion(memberType, to.element()).apply("nullif(e, 'null')") +
			" FROM jsonb_array_elements(" + value + "::jsonb) WITH ORDINALITY AS list (e, n) ORDER BY n) END"
	case to.array:
		return when(t.isSet(), term{sql: "ARRAY[" + p.conversion(from, to.element()).apply(value) + "]", typ: to, notNull: true})
	default:
		result.sql = p.conversion(from, to).apply(value)
	}
	return result
}

// unpacks reports whether a value is a JSON array whose elements are to make a list.
func unpacks(from, to sqlType) bool {
	return to.array && !from.array && from.family() == lineage.JSON && (from.member || to.member || to.family() != lineage.JSON)
}

func (p *planner) castElements(value string, from, to sqlType) string {
	c := p.conversion(from, to)
	if c.wrap == nil {
		return conversion{via: mapped(c.via, sqlType.list)}.apply(value)
	}
	return "CASE WHEN " + value + " IS NOT NULL THEN ARRAY(SELECT " + c.apply("e") + " FROM unnest(" + value + ") WITH ORDINALITY AS list (e, n) ORDER BY n) END"
}

// fit returns a key in the type of a column that is to hold it. No guard covers
// this, so it leaves it to the assignment to refuse a value that is too long.
func (p *planner) fit(t term, to sqlType) term {
	if t.typ == to {
		return t
	}
	t = p.cast(t, to.unbounded())
	t.typ = to
	return t
}

func (p *planner) conversion(from, to sqlType) conversion {
	a, b := from.family(), to.family()
	if (a == lineage.Moment) != (b == lineage.Moment) || a == lineage.Moment && from.unbounded() != to.unbounded() {
		p.zoned = true
	}
	switch {
	case from == to:
		return conversion{}
	case b == lineage.Enumeration:
		return p.toEnum(from, to)
	case a == lineage.JSON && b != lineage.JSON && (from.member || b != lineage.Text):
		return p.fromJSON(to)
	case b == lineage.JSON && a != lineage.JSON && (to.member || a != lineage.Text):
		return toJSON(from, to)
	case widens(from, to):
		return conversion{via: []sqlType{to}}
	case a == lineage.Text:
		return fromText(to)
	case b == lineage.Text:
		return toText(from, to)
	}
	c := conversion{via: through(from, to), raises: true}
	back := conversion{via: through(to, from.unbounded())}
	c.harms = func(v string) condition { return condition(back.apply(c.apply(v)) + " <> " + v) }
	if a == lineage.JSON {
		c.harms = func(v string) condition { return condition(c.apply(v) + " IS NULL") }
	}
	return c
}

// through returns the casts from one type to another that lose least.
func through(from, to sqlType) []sqlType {
	a, b := from.family(), to.family()
	switch {
	case a == lineage.Boolean || b == lineage.Boolean:
		return slices.Compact([]sqlType{{name: "integer"}, to})
	case a == lineage.Float && b == lineage.Decimal: // the direct cast keeps only 15 digits
		return []sqlType{textType, to}
	}
	return []sqlType{to}
}

var integers = []string{"smallint", "integer", "bigint"}

var bounds = regexp.MustCompile(`\((\d+)(?:, ?(\d+))?\)`)

// limits returns a type's length or precision, and its scale. The first is negative if it has none.
func limits(t sqlType) (size, scale int) {
	m := bounds.FindStringSubmatch(string(t.name))
	if m == nil {
		return -1, 0
	}
	size, _ = strconv.Atoi(m[1])
	scale, _ = strconv.Atoi(m[2])
	return size, scale
}

// relabels reports whether PostgreSQL changes the type without touching the rows.
func relabels(from, to sqlType) bool {
	size, scale := limits(from)
	newSize, newScale := limits(to)
	roomier := newSize < 0 || size >= 0 && newSize >= size && newScale == scale
	text := func(t sqlType) bool { return t.unbounded().name == "text" || t.unbounded().name == "character varying" }
	return from.enum == nil && to.enum == nil && from.array == to.array && roomier &&
		(text(from) && text(to) || from.unbounded() == to.unbounded() && (from.family() == lineage.Decimal || from.family() == lineage.Moment) || from.name == "cidr" && to.name == "inet")
}

// widens reports whether every value of one type is one of the other.
func widens(from, to sqlType) bool {
	i := slices.Index(integers, string(from.name))
	return relabels(from, to) || from.array == to.array && (i >= 0 && (slices.Index(integers, string(to.name)) >= i || to.name == "numeric") ||
		from.name == "real" && to.name == "double precision" || from.name == "jsonb" && to.name == "jsonb")
}

func toText(from, to sqlType) conversion {
	c := conversion{via: slices.Compact([]sqlType{textType, to})}
	if from.family() == lineage.Bytes {
		c.wrap, c.raises = func(v string) string { return "convert_from(" + v + ", 'UTF8')" }, true
	}
	if size, _ := limits(to); size >= 0 || c.raises {
		whole := conversion{wrap: c.wrap, via: []sqlType{textType}}
		c.harms = func(v string) condition { return condition(c.apply(v) + "::text <> " + whole.apply(v)) }
	}
	return c
}

func fromText(to sqlType) conversion {
	c := conversion{via: []sqlType{to}, raises: true}
	c.harms = func(v string) condition { return condition(c.apply(v) + " IS NULL") }
	switch size, _ := limits(to); to.family() {
	case lineage.Bytes:
		return conversion{wrap: func(v string) string { return "convert_to(" + v + ", 'UTF8')" }}
	case lineage.Text:
		c.raises = false
		fallthrough
	case lineage.Integer: // so the zeros of "007" count
		c.harms = func(v string) condition { return condition(c.apply(v) + "::text <> " + v + "::text") }
	case lineage.Decimal, lineage.Float:
		c.harms = func(v string) condition { return condition(c.apply(v) + "::text::numeric <> " + v + "::numeric") }
	case lineage.Moment:
		c.harms = func(v string) condition {
			return or(condition(c.apply(v)+"::timestamptz <> "+v+"::timestamptz"), condition(v+" ~ '[.][0-9]{6}0*[1-9]'"))
		}
	case lineage.Other, lineage.Interval:
		if size >= 0 {
			c.harms = func(v string) condition {
				return condition(c.apply(v) + "::text <> " + v + "::" + to.unbounded().String() + "::text")
			}
		}
	}
	return c
}

// fromJSON reads a value as encoding/json writes it.
func (p *planner) fromJSON(to sqlType) conversion {
	unquoted := func(v string) string { return "(" + v + "::jsonb #>> '{}')" }
	text := p.conversion(textType, to)
	switch to.family() {
	case lineage.Bytes:
		text = conversion{wrap: func(v string) string { return "decode(" + v + ", 'base64')" }}
		text.harms = func(v string) condition { return condition(text.apply(v) + " IS NULL") }
	case lineage.Interval:
		text.wrap = func(v string) string { return "((" + v + "::bigint / 1000) || ' microseconds')" }
		text.harms = func(v string) condition { return condition(v + "::bigint % 1000 <> 0") }
	}
	return conversion{
		wrap: func(v string) string { return text.apply(unquoted(v)) }, raises: true,
		harms: func(v string) condition {
			structured := condition("jsonb_typeof(" + v + "::jsonb) IN ('object', 'array')")
			if text.harms == nil {
				return structured
			}
			return or(structured, text.harms(unquoted(v)))
		},
	}
}

// toJSON writes a value as encoding/json reads it.
func toJSON(from, to sqlType) conversion {
	c := conversion{}
	if to.name != "jsonb" {
		c.via = []sqlType{to}
	}
	c.wrap = func(v string) string {
		switch from.family() {
		case lineage.Bytes:
			v = "translate(encode(" + v + `, 'base64'), E'\n', '')`
		case lineage.Interval:
			v = "(extract(epoch FROM " + v + ") * 1000000000)::bigint"
		case lineage.Moment:
			v += "::timestamptz"
		}
		return "to_jsonb(" + v + ")"
	}
	return c
}

// toEnum casts by label, after the changes of label that the lineage has for the old enum.
func (p *planner) toEnum(from, to sqlType) conversion {
	text := conversion{via: []sqlType{textType}}
	if from.enum == nil {
		text = p.conversion(from, textType)
	}
	c := conversion{wrap: text.wrap, via: append(slices.Clip(text.via), to), raises: text.raises}
	allowed := cmp.Or(to.enum.new, to.enum.old).Labels
	if from.enum != nil && from.enum.change != nil && to.enum.new != nil && from.enum.change.New == to.enum.new.Model {
		var arms []string
		allowed = nil
		for _, label := range from.enum.old.Labels {
			new, kept := from.enum.change.Labels[label]
			switch {
			case slices.Contains(from.enum.change.Nulled, label):
				arms = append(arms, "WHEN "+sqltext.Literal(label)+" THEN NULL")
			case !kept:
				continue
			case new != label:
				arms = append(arms, "WHEN "+sqltext.Literal(label)+" THEN "+sqltext.Literal(new))
			}
			allowed = append(allowed, label)
		}
		if len(arms) > 0 {
			c.via = []sqlType{to}
			c.wrap = func(v string) string {
				return "CASE " + v + "::text " + strings.Join(arms, " ") + " ELSE " + v + "::text END"
			}
		}
		if len(allowed) == len(from.enum.old.Labels) {
			return c
		}
	}
	c.harms = func(v string) condition {
		return condition(text.apply(v) + " <> ALL (ARRAY[" + commas(mapped(allowed, sqltext.Literal)) + "]::text[])")
	}
	return c
}
