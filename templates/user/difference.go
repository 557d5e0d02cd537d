package user

import (
	"errors"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// Blame takes the error of explaining statements, and gathers the problems that
// come from an application's statements under that application.
func Blame(err error, applications []*Application) error {
	problems, ok := errors.AsType[model.Problems](err)
	if !ok {
		return err
	}
	problems = slices.Clone(problems)
	var blamed model.Problems
	for _, a := range applications {
		var lines []string
		problems = slices.DeleteFunc(problems, func(p model.Problem) bool {
			own := slices.ContainsFunc(a.Statements, func(s statement.Statement) bool {
				return s.Pos == p.Pos && strings.HasPrefix(p.Message, s.String()+":")
			})
			if own {
				lines = append(lines, p.Error())
			}
			return own
		})
		blamed.Include(a.misses(lines))
	}
	return append(problems, blamed...).Err()
}

func (a *Application) misses(differences []string) error {
	if len(differences) == 0 {
		return nil
	}
	return model.Problem{Pos: a.Apply.Pos, Message: a.Apply.String() + " does not lead to the new model:\n\t" + strings.Join(differences, "\n\t")}
}

// Compare reports how the results of applications differ from the new model,
// by an account of all the statements of the change.
func (x *Expander) Compare(applications []*Application, account *templates.Account) error {
	rest := openIn(account)
	var problems model.Problems
	for _, a := range applications {
		problems.Include(a.misses(x.differences(a, rest)))
	}
	return problems.Err()
}

// open is the names that an account leaves unexplained.
type open struct{ gone, fresh, unfilled map[string]bool }

func openIn(account *templates.Account) open {
	o := open{map[string]bool{}, map[string]bool{}, map[string]bool{}}
	note := func(names map[string]bool, classes []*model.Class, fields []model.Field) {
		for _, c := range classes {
			names[string(c.Name)] = true
		}
		for _, f := range fields {
			names[f.String()] = true
		}
	}
	note(o.gone, account.GoneClasses, account.Gone)
	note(o.fresh, account.NewClasses, account.New)
	note(o.unfilled, nil, account.Unfilled)
	for _, c := range account.GoneValues {
		o.gone[c.String()] = true
	}
	return o
}

// declaredName returns the name that an account has for v.
func declaredName(v value) string {
	if f, ok := v.(field); ok {
		return f.Field.String()
	}
	return v.String()
}

// vacating are the verbs after which their sources are gone.
var vacating = []statement.Verb{statement.Drop, statement.Discard, statement.Archive, statement.Rename, statement.Move, statement.Inline, statement.Merge}

// differences looks at what the application removes, and at its arguments. The
// rest of the change is for other statements, or for questions, to settle.
func (x *Expander) differences(a *Application, rest open) []string {
	var lines []string
	reshapes := false
	for _, s := range a.Statements {
		reshapes = reshapes || !s.Verb.Checks() && !s.Verb.Runs()
		for _, n := range s.Left {
			if slices.Contains(vacating, s.Verb) && rest.fresh[declaredName(x.resolve(newSide, n))] {
				lines = append(lines, "+ "+string(n)+" is in the new model, but the template removes it; take it out of the structs, or add `add "+string(n)+"` to start it afresh")
			}
		}
	}
	for _, v := range modelled(a.arguments) {
		switch n := declaredName(v); {
		case !reshapes:
		case sideOf(v) == oldSide && rest.gone[n]:
			lines = append(lines, "- "+v.String()+" is not in the new model, but the template leaves it; add a statement that says what becomes of it")
		case sideOf(v) == newSide && rest.unfilled[n]:
			lines = append(lines, "+ "+v.String()+" is in the new model, but the template gives it no values; add a fill or a link")
		}
	}
	return lines
}

// modelled returns the structs, fields and constants among arguments.
func modelled(arguments []value) []value {
	var all []value
	for _, v := range arguments {
		if elements, ok := v.(list); ok {
			all = append(all, modelled(elements)...)
		} else if v.kind().modelled() {
			all = append(all, v)
		}
	}
	return all
}
