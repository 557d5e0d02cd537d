package user

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// needed returns how many of the parameters have no default.
func (t *Template) needed() int {
	if i := slices.IndexFunc(t.parameters, func(p parameter) bool { return p.fallback != nil }); i >= 0 {
		return i
	}
	return len(t.parameters)
}

func (t *Template) takes(n int) error {
	switch {
	case n < t.needed():
		return fmt.Errorf("the argument %s is missing; the template is %s", t.parameters[n].name, t.Usage())
	case n > len(t.parameters):
		return fmt.Errorf("there are %d arguments; the template is %s", n, t.Usage())
	}
	return nil
}

// written returns an argument as the statement has it, before its parameter gives it a meaning.
func written(a statement.Argument) value {
	switch a.Kind {
	case statement.TextArgument:
		return text(a.Text)
	case statement.ListArgument:
		return listOf(a.List, written)
	}
	return name(a.Text)
}

// argument is the reverse of written, for things of the models and lists of them.
func argument(v value) statement.Argument {
	elements, ok := v.(list)
	if !ok {
		return statement.Argument{Text: v.String()}
	}
	a := statement.Argument{Kind: statement.ListArgument}
	for _, element := range elements {
		a.List = append(a.List, argument(element))
	}
	return a
}

// convert returns v as a value of type t. One element may stand for a list of it.
func (x *Expander) convert(v value, t typ) (value, error) {
	if n, ok := v.(name); ok && t.kind.modelled() {
		if v = x.resolve(t.side, statement.Name(n)); v.kind() == nothingKind {
			return nil, x.unknown(statement.Name(n), t)
		}
	}
	if !t.list {
		return x.convertOne(v, t)
	}
	elements, ok := v.(list)
	if !ok {
		elements = list{v}
	}
	var all list
	for _, element := range elements {
		if n, ok := element.(name); ok && t.kind == fieldKind {
			if group, ok := x.resolve(t.side, statement.Name(n)).(list); ok {
				all = append(all, group...)
				continue
			}
		}
		converted, err := x.convert(element, typ{kind: t.kind, side: t.side})
		if err != nil {
			return nil, err
		}
		all = append(all, converted)
	}
	return all, nil
}

func (x *Expander) unknown(n statement.Name, t typ) error {
	if _, found := templates.Resolve(x.models[t.side], n); found {
		return fmt.Errorf("%s is an enum; name a %s", n, t.kind)
	}
	if _, found := templates.Resolve(x.models[t.side.other()], n); found {
		return fmt.Errorf("the %s model has no %s, only the %s one has", t.side, n, t.side.other())
	}
	return fmt.Errorf("the %s model has no %s; %s", t.side, n, templates.Suggest(x.models[t.side], n))
}

func (x *Expander) convertOne(v value, t typ) (value, error) {
	f, isField := v.(field)
	switch {
	case t.kind.modelled() && (v.kind() == t.kind || t.kind == associationKind && isField && f.Association != nil):
		if sideOf(v) != t.side {
			return nil, fmt.Errorf("%s is the %s model's; add .%s", describe(v), t.side.other(), t.side)
		}
		return v, nil
	case t.kind == nameKind && wordlike(v) && v.String() != "" && !strings.ContainsRune(v.String(), 0):
		return name(v.String()), nil
	case t.kind == textKind && wordlike(v) && !strings.ContainsRune(v.String(), 0):
		return text(v.String()), nil
	case t.kind == funcKind && wordlike(v) && token.IsIdentifier(v.String()):
		return function(v.String()), nil
	case t.kind == sqlKind && (v.kind() == sqlKind || v.kind() == textKind):
		clean, err := sqltext.Clean(v.String())
		if err != nil {
			return nil, fmt.Errorf("%s cannot be used as SQL: %w", statement.Quote(v.String()), err)
		}
		return fragment{clean, true}, nil
	case t.kind == sqlKind:
		return nil, fmt.Errorf("it is given %s; put SQL in double quotes", describe(v))
	}
	return nil, fmt.Errorf("it is given %s", describe(v))
}

func sideOf(v value) side {
	switch v := v.(type) {
	case field:
		return v.of.side
	case constant:
		return v.side
	}
	return v.(structure).side
}
