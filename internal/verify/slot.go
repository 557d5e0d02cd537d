package verify

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/inspect"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// slot is one thing to choose about a world: the style of a field, of a column
// that the model does not know, or of the instances of a class.
type slot struct {
	field  model.Field  // or else
	class  *model.Class // or else only the column
	column *orm.Column  // that holds a value; nil for a reference or a class
	// names are "table.column" for each column that it fills.
	names    []string
	optional bool
}

// choices are the styles of a world. A slot that is absent is plain.
type choices map[*slot]style

// layout is the part of a schema that gets rows.
type layout struct {
	*orm.Schema
	hierarchies []*model.Hierarchy
	slots       []*slot
	ofField     map[model.Field]*slot
	ofClass     map[*model.Class]*slot
	// unknown are the required columns that the model lacks, and computed those that take no value.
	unknown  map[*orm.Table][]*slot
	computed map[string]bool
}

func newLayout(s *orm.Schema, hierarchies []*model.Hierarchy, db *inspect.Database) *layout {
	l := &layout{
		Schema: s, hierarchies: hierarchies, ofField: map[model.Field]*slot{}, ofClass: map[*model.Class]*slot{},
		unknown: map[*orm.Table][]*slot{}, computed: map[string]bool{},
	}
	for _, h := range hierarchies {
		for _, c := range h.Classes {
			l.ofClass[c] = &slot{class: c, optional: true}
			for _, home := range s.Homes(c) {
				l.ofClass[c].names = append(l.ofClass[c].names, home.Table.Name+".")
			}
			for _, f := range c.Fields() {
				l.addField(f)
			}
		}
	}
	for _, t := range l.tables() {
		if real := db.Table(t.Name); real != nil {
			l.addUnknown(t, real)
		}
	}
	return l
}

// tables returns those of the layout's classes and their side tables.
func (l *layout) tables() []*orm.Table {
	return slices.DeleteFunc(slices.Clone(l.Tables), func(t *orm.Table) bool { return l.ofClass[t.Keeper()] == nil })
}

func (l *layout) addField(f model.Field) {
	s := &slot{field: f, optional: f.Optional && f.KeyIndex() < 0}
	for _, place := range l.Places(f) {
		columns := []string{place.Column}
		for _, target := range place.Targets {
			columns = append(columns, target.Columns...)
		}
		if place.Table.Class == nil {
			columns = append(columns, place.Owner...)
		}
		for _, name := range columns {
			s.names = append(s.names, place.Table.Name+"."+name)
		}
		s.column = place.Table.Column(place.Column)
	}
	if len(s.names) > 0 {
		l.ofField[f], l.slots = s, append(l.slots, s)
	}
}

func (l *layout) addUnknown(t *orm.Table, real *inspect.Table) {
	for _, c := range real.Columns {
		l.computed[t.Name+"."+c.Name] = c.Computed != ""
		if t.Column(c.Name) == nil && !c.Nullable && c.Default == "" && c.Generation == "" && c.Computed == "" {
			s := &slot{column: &c.Column, names: []string{t.Name + "." + c.Name}}
			l.unknown[t], l.slots = append(l.unknown[t], s), append(l.slots, s)
		}
	}
}

func (s *slot) isKey() bool { return s.field.Exists() && s.field.KeyIndex() >= 0 }

// among reports whether the slot fills a column that names holds, in a table that it holds too.
func (s *slot) among(names map[string]bool) bool {
	return slices.ContainsFunc(s.names, func(name string) bool {
		table, column, _ := strings.Cut(name, ".")
		return names[table] && (names[column] || s.class != nil)
	})
}

// styles returns those worth trying, the ones that keep most data first. Hints is SQL that the value must suit.
func (s *slot) styles(hints string) []style {
	styles := []style{plain, uniform, own}
	if s.column == nil {
		styles = []style{plain, repeated, awkward}
	} else if styles = append(styles, literals(hints)...); s.column.Enum != nil {
		for _, label := range s.column.Enum.Labels {
			styles = append(styles, style("="+label))
		}
	} else if familyOf(s.column.Type) == textual {
		styles = append(styles, shapes...)
		if !textual.types.MatchString(string(s.column.Type)) {
			styles = append(styles, exotic...)
		}
	}
	if s.column != nil && !s.isKey() {
		styles = append(styles, repeated, awkward, zero)
	}
	if s.optional {
		styles = append(styles, null)
	}
	return styles
}

const maxLiterals = 12

// literals returns the constants in some SQL, with the neighbours of its numbers and matches for its patterns.
func literals(sql string) (styles []style) {
	tokens, _ := sqltext.Tokens(sql)
	for _, t := range tokens {
		var texts []string
		if n, err := strconv.Atoi(t.Text); err == nil {
			texts = []string{t.Text, strconv.Itoa(n + 1), strconv.Itoa(n - 1)}
		} else if t.Kind == sqltext.String && t.Text[0] == '\'' {
			text := strings.ReplaceAll(t.Text[1:len(t.Text)-1], "''", "'")
			if before, after, pattern := strings.Cut(text, "%"); pattern {
				styles = append(styles, style(before+"%d"+strings.ReplaceAll(after, "%", "")))
			}
			texts = []string{text}
		}
		for _, text := range texts {
			if st := style("=" + text); !slices.Contains(styles, st) {
				styles = append(styles, st)
			}
		}
	}
	return styles[:min(len(styles), maxLiterals)]
}
