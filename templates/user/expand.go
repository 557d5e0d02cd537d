package user

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// Expander applies the templates of a library to one pair of models.
type Expander struct {
	library *Library
	models  [2]*model.Model // by side, as are the next
	schemas [2]*orm.Schema
	mapped  [2]bool
}

// Expander returns an expander for the change from old to new.
func (l *Library) Expander(old, new *model.Model) *Expander {
	return &Expander{library: l, models: [2]*model.Model{old, new}}
}

// Application is an apply statement and the built-in statements that it stands for.
type Application struct {
	Apply statement.Statement
	// Statements have their positions in the templates.
	Statements []statement.Statement

	arguments []value
}

// Expand runs the template that an apply statement names. It checks the
// arguments and the contracts on the models; the error is a model.Problems.
func (x *Expander) Expand(apply statement.Statement) (*Application, error) {
	e := &expansion{Expander: x, Application: Application{Apply: apply}}
	t, err := x.library.Find(string(apply.Left[0]))
	if err == nil {
		err = t.takes(len(apply.Arguments))
	}
	if err != nil {
		return nil, model.Problems{{Pos: apply.Pos, Message: fmt.Sprintf("%s: %v", apply, err)}}
	}
	var problems model.Problems
	for i, a := range apply.Arguments {
		p := t.parameters[i]
		v, err := x.convert(written(a), p.typ)
		if e.arguments = append(e.arguments, v); err != nil {
			problems.Add(apply.Pos, "%s: the parameter %q: %v", apply, p.name+" "+p.typ.String(), err)
		}
	}
	if len(problems) == 0 {
		e.enter(t, e.arguments)
		problems.Include(e.err)
	}
	if len(problems) > 0 {
		return nil, problems
	}
	return &e.Application, nil
}

// errUnbound ends a trial with only the first arguments, at the first use of another.
var errUnbound = errors.New("a parameter has no argument")

// expansion is an application on its way. It stops at its first error.
type expansion struct {
	*Expander
	Application
	steps, depth int
	err          error
}

// frame is one template within an expansion.
type frame struct {
	*expansion
	template  *Template
	variables map[string]value
}

func (e *expansion) stop(err error) {
	if e.err == nil {
		e.err = err
	}
}

func (e *expansion) fail(pos model.Position, format string, args ...any) {
	if e.err != nil {
		return
	}
	where := "in " + e.Apply.String()
	if e.Apply.Pos.File != "" {
		where += " at " + e.Apply.Pos.String()
	}
	e.stop(model.Problem{Pos: pos, Message: textfile.Line(fmt.Sprintf(format, args...)) + " (" + where + ")"})
}

const bytesPerStep = 16

// spend counts steps, and reports whether the expansion goes on.
func (e *expansion) spend(pos model.Position, steps int) bool {
	if e.steps += steps; e.steps > maxSteps {
		e.fail(pos, "the template takes more than %d steps; loop over less, or apply it to parts", maxSteps)
	}
	return e.err == nil
}

func (e *expansion) enter(t *Template, arguments []value) {
	if e.depth++; e.depth > maxNesting {
		e.fail(t.Pos, "templates apply each other more than %d deep; merge some of them", maxNesting)
	}
	f := &frame{e, t, map[string]value{}}
	for i, p := range t.parameters {
		if i < len(arguments) {
			f.variables[p.name] = arguments[i]
		} else if len(arguments) >= t.needed() {
			f.variables[p.name] = f.fallback(p)
		}
	}
	f.run(t.body)
	e.depth--
}

// fallback returns a parameter's default, which may be nothing.
func (f *frame) fallback(p parameter) value {
	v := f.evaluate(p.fallback)
	if v.kind() == nothingKind {
		return v
	}
	return f.bind(p, v, p.pos)
}

func (f *frame) bind(p parameter, v value, pos model.Position) value {
	elements, _ := v.(list)
	for _, element := range append(slices.Clip(elements), v) {
		f.spend(pos, 1+len(element.String()))
	}
	if f.err != nil {
		return nothing{}
	}
	v, err := f.convert(v, p.typ)
	if err != nil {
		f.fail(pos, "the parameter %q: %v", p.name+" "+p.typ.String(), err)
		return nothing{}
	}
	return v
}

func (f *frame) run(b block) {
	for i := 0; i < len(b) && f.spend(f.template.Pos, 1); i++ {
		b[i].run(f)
	}
}

func (l *letLine) run(f *frame) { f.variables[l.name] = f.evaluate(l.value) }
func (l *forLine) run(f *frame) { f.loop(l.loop, func() { f.run(l.body) }) }

func (l *ifLine) run(f *frame) {
	if holds(f.evaluate(l.condition)) {
		f.run(l.then)
	} else {
		f.run(l.otherwise)
	}
}

func (l *contractLine) run(f *frame) {
	if !holds(f.evaluate(l.condition)) {
		f.fail(l.pos, "%s", f.evaluate(l.message))
	}
}

func (l *applyLine) run(f *frame) {
	t, err := f.library.Find(l.template)
	if err == nil {
		err = t.takes(len(l.arguments))
	}
	if err != nil {
		f.fail(l.pos, "%v", err)
		return
	}
	arguments := make([]value, len(l.arguments))
	for i, a := range l.arguments {
		arguments[i] = f.bind(t.parameters[i], f.evaluate(a), a.position())
	}
	f.enter(t, arguments)
}

func (l *statementLine) run(f *frame) {
	s, err := statement.Parse(l.spell(f), model.Position{})
	if err != nil {
		f.fail(l.pos, "%v", err)
	}
	if len(f.Statements) == maxStatements {
		f.fail(l.pos, "the template expands to more than %d statements; apply it to parts", maxStatements)
	}
	if s.Pos = l.pos; s.Verb.Checks() {
		if s.Message == "" {
			s.Message = "rows that break the contract of " + f.template.Name
		}
		s.Message += " (" + model.Position{File: f.template.path, Line: l.pos.Line, Column: l.pos.Column}.String() + ")"
	}
	f.Statements = append(f.Statements, s)
}
