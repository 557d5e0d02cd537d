package user

import (
	"strings"

	"github.com/lockstep-go/lockstep/internal/statement"
)

// String returns the template in a form that reads back as the same template, without its comments.
func (t *Template) String() string {
	out := &printer{}
	out.line("template " + t.Signature())
	for _, paragraph := range t.Description {
		out.line(indent + statement.Quote(paragraph))
	}
	out.block(t.body)
	out.line("end")
	return out.String()
}

// Signature returns the template's name and parameters.
func (t *Template) Signature() string {
	return t.Name + "(" + joined(t.parameters, parameter.String) + ")"
}

func (p parameter) String() string {
	if p.fallback == nil {
		return p.name + " " + p.typ.String()
	}
	return p.name + " " + p.typ.String() + " = " + p.fallback.String()
}

func (t typ) String() string {
	text := string(t.kind)
	if t.side == newSide {
		text = "new " + text
	}
	if t.list {
		text = "[]" + text
	}
	return text
}

func (s side) String() string { return [...]string{"old", "new"}[s] }

const indent = "    "

type printer struct {
	strings.Builder
	depth int
}

func (out *printer) line(text string) {
	out.WriteString(strings.Repeat(indent, out.depth) + text + "\n")
}

func (out *printer) block(b block) {
	out.depth++
	for _, l := range b {
		l.print(out)
	}
	out.depth--
}

func (l *letLine) print(out *printer) { out.line("let " + l.name + " = " + l.value.String()) }

func (l *forLine) print(out *printer) {
	out.line(l.loop.String())
	out.block(l.body)
	out.line("end")
}

func (l *ifLine) print(out *printer) {
	out.line("if " + l.condition.String())
	if out.block(l.then); len(l.otherwise) > 0 {
		out.line("else")
		out.block(l.otherwise)
	}
	out.line("end")
}

func (l *contractLine) print(out *printer) {
	out.line(string(l.verb) + " " + l.condition.String() + " else " + l.message.String())
}

func (l *applyLine) print(out *printer) {
	out.line("apply " + l.template + "(" + joined(l.arguments, expression.String) + ")")
}

func (l *statementLine) print(out *printer) {
	var b strings.Builder
	for _, p := range l.pieces {
		switch hole := p.hole.(type) {
		case *quoted:
			b.WriteString(statement.Quote(hole.source))
		case *grouped:
			b.WriteString("{" + hole.inner.String() + "}")
		default:
			b.WriteString(p.text)
		}
	}
	out.line(b.String())
}

func (l loop) String() string {
	return "for " + strings.Join(l.names, ", ") + " in " + joined(l.lists, expression.String)
}

func (e *variable) String() string  { return e.name }
func (e *literal) String() string   { return e.value.String() }
func (e *grouped) String() string   { return "(" + e.inner.String() + ")" }
func (e *selection) String() string { return e.of.String() + "." + e.attribute }
func (e *pick) String() string      { return e.list.String() + "[" + e.name.String() + "]" }
func (e *negation) String() string  { return "not " + e.operand.String() }
func (e *listing) String() string   { return "[" + joined(e.elements, expression.String) + "]" }

func (e *quoted) String() string {
	if e.sql {
		return "sql " + statement.Quote(e.source)
	}
	return statement.Quote(e.source)
}

func (e *binary) String() string {
	return e.left.String() + " " + string(e.operator) + " " + e.right.String()
}

func (e *conditional) String() string {
	return e.then.String() + " if " + e.condition.String() + " else " + e.otherwise.String()
}

func (e *comprehension) String() string {
	text := "[" + e.element.String() + " " + e.loop.String()
	if e.filter != nil {
		text += " if " + e.filter.String()
	}
	return text + "]"
}

func (e *joining) String() string {
	return "join(" + e.list.String() + ", " + statement.Quote(e.separator) + ")"
}

func joined[T any](items []T, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, ", ")
}
