package user

import (
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// writer spells values for the place where they stand, so that none can be taken for anything else.
type writer struct {
	*frame
	out    strings.Builder
	pos    model.Position
	source expression // that gave the value being written
}

func (f *frame) writer(source expression) *writer {
	return &writer{frame: f, pos: source.position(), source: source}
}

func (w *writer) String() string { return w.out.String() }

func (w *writer) write(text string) {
	if w.out.Len()+len(text) > maxText {
		w.fail(w.pos, "this grows to more than 1 MiB of text; split it")
	}
	if w.spend(w.pos, 1+len(text)/bytesPerStep) {
		w.out.WriteString(text)
	}
}

func (w *writer) each(elements list, separator string, write func(value)) {
	for i := 0; i < len(elements) && w.spend(w.pos, 1); i++ {
		if i > 0 {
			w.write(separator)
		}
		write(elements[i])
	}
}

func (w *writer) refuse(v value, reason string) {
	source := w.source
	if g, ok := source.(*grouped); ok {
		source = g.inner
	}
	w.fail(source.position(), "{%s} is %s, %s", source, describe(v), reason)
}

// prose writes a value in a message or other text.
func (w *writer) prose(v value) {
	if elements, ok := v.(list); ok {
		w.each(elements, ", ", w.prose)
	} else {
		w.write(v.String())
	}
}

// sql writes a value as a part of SQL.
func (w *writer) sql(v value) {
	switch v := v.(type) {
	case structure:
		table, ok := w.table(v)
		if !ok {
			w.refuse(v, "which has no table to itself; loop over its tables and rows")
		}
		w.write(sqltext.Ident(table))
	case field:
		column, ok := w.column(v)
		if !ok {
			w.refuse(v, "which is not stored in exactly one column; move it with a built-in statement")
		}
		w.write(sqltext.Ident(column))
	case constant:
		w.write(sqltext.Literal(v.Label))
	case name:
		w.write(sqltext.Ident(string(v)))
	case text:
		w.write(sqltext.Literal(string(v)))
	case fragment:
		w.write(v.embedded())
	case number, truth:
		w.write(v.String())
	case list:
		w.each(v, ", ", w.sql)
	default:
		w.refuse(v, "which cannot stand in SQL")
	}
}

func (v fragment) embedded() string {
	if !v.whole {
		return v.sql
	}
	if tokens, _ := sqltext.Tokens(v.sql); len(tokens) == 1 {
		return v.sql
	}
	return "(" + v.sql + ")"
}

// names writes a value where a statement has names.
func (w *writer) names(v value) {
	elements, several := v.(list)
	switch {
	case several && len(elements) > 0:
		w.each(elements, ", ", w.names)
	case v.kind().modelled(), wordlike(v) && isName(v.String()):
		w.write(v.String())
	default:
		w.refuse(v, "and the statement needs a name there")
	}
}

func isName(s string) bool {
	return s != "" && !strings.Contains(s, "->") && !strings.ContainsFunc(s, func(r rune) bool { return !inWord(r) && !strings.ContainsRune("./-", r) })
}

// expressions writes a value where a statement has SQL in quotes: one for each element of a list.
func (w *writer) expressions(v value) {
	switch v := v.(type) {
	case list:
		if len(v) == 0 {
			w.refuse(v, "and the statement needs SQL there")
		}
		w.each(v, ", ", w.expressions)
	case fragment:
		w.write(statement.Quote(v.sql))
	default:
		part := w.writer(w.source)
		part.sql(v)
		w.write(statement.Quote(part.String()))
	}
}

// spell returns the statement with its holes filled.
func (l *statementLine) spell(f *frame) string {
	w := &writer{frame: f, pos: l.pos}
	for _, p := range l.pieces {
		switch w.source = p.hole; {
		case p.hole == nil:
			w.write(p.text)
		case p.slot == nameSlot:
			w.names(f.evaluate(p.hole))
		case p.slot == sqlSlot:
			w.expressions(f.evaluate(p.hole))
		default:
			message := f.writer(p.hole)
			message.prose(f.evaluate(p.hole))
			w.write(statement.Quote(message.String()))
		}
	}
	return w.String()
}
