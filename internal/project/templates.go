package project

import (
	"os"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-go/lockstep/diff"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
	"github.com/lockstep-go/lockstep/templates/user"
)

// templatesDir is the folder of the project's own templates, within the migration folder.
const templatesDir = "templates"

// Templates reads the shipped templates and the project's own, as user.Load does.
func (p *Project) Templates() (*user.Library, error) {
	dir := p.inFolder(templatesDir)
	return user.Load(user.Folder{FS: os.DirFS(dir), Shown: p.Show(dir), Path: path.Join(p.Config.Dir, templatesDir)})
}

// withTemplates lets answers apply templates. They are read only once one does, or there is a question.
func (p *Project) withTemplates(a Answering) Answering {
	a.library = sync.OnceValues(p.Templates)
	return a
}

// expander returns the error of a broken template file beside an expander for the others.
func (q *inquiry) expander() (*user.Expander, error) {
	library, err := q.library()
	if q.templates == nil {
		q.templates = library.Expander(q.in.Old, q.in.New)
	}
	return q.templates, err
}

// expand replaces each apply by the statements that it stands for.
func (q *inquiry) expand(statements []statement.Statement) (expanded []statement.Statement, applications []*user.Application, err error) {
	var problems model.Problems
	for _, s := range statements {
		if s.Verb != statement.Apply || q.library == nil {
			expanded = append(expanded, s)
			continue
		}
		x, err := q.expander()
		if err != nil {
			return nil, nil, err
		}
		a, err := x.Expand(s)
		if problems.Include(err); err == nil {
			expanded, applications = append(expanded, a.Statements...), append(applications, a)
		}
	}
	return expanded, applications, problems.Err()
}

// applied checks a result that applications have a part in, and notes which of its statements are theirs.
func (q *inquiry) applied(applications []*user.Application, given []statement.Statement, result *diff.Result) error {
	if len(applications) > 0 {
		account, err := templates.Explain(q.in.Old, q.in.New, decided(given, result))
		if err == nil {
			err = q.templates.Compare(applications, account)
		}
		if err != nil {
			return err
		}
	}
	q.expansions = nil
	for _, a := range applications {
		for _, s := range a.Statements {
			q.expansions, q.evidence[s.String()] = append(q.expansions, s), []string{provenance + a.Apply.String()}
		}
	}
	q.offer(given, result)
	return nil
}

// provenance starts the evidence of a statement that a template gave.
const provenance = "from "

// decided returns the statements of a result, less those that only follow from the others.
func decided(given []statement.Statement, result *diff.Result) []statement.Statement {
	stated := texts(given)
	return slices.DeleteFunc(result.Statements(), func(s statement.Statement) bool {
		return slices.Contains(impliedVerbs, s.Verb) && !stated[s.String()]
	})
}

// offer adds to each question the templates that would answer it. They come last, and --yes takes none.
func (q *inquiry) offer(given []statement.Statement, result *diff.Result) {
	if len(result.Questions) == 0 || q.library == nil {
		return
	}
	subjects := make([]statement.Name, len(result.Questions))
	for i, question := range result.Questions {
		subjects[i] = statement.Name(question.Subject)
	}
	x, _ := q.expander() // a broken template stops only those who apply one
	for i, offers := range x.Offers(decided(given, result), subjects) {
		for _, o := range offers {
			evidence := []string{"a template that fits: " + strings.TrimSuffix(o.Template.Description[0], ".")}
			choice := diff.Choice{Refactoring: diff.Refactoring{Statement: o.Apply, Carries: o.Carries, Evidence: evidence}}
			result.Questions[i].Choices = append(result.Questions[i].Choices, choice)
		}
	}
}

// flattened replaces each apply by its statements, at its own position. One that fails stays, and fits nothing.
func (q *inquiry) flattened(statements []statement.Statement) []statement.Statement {
	var all []statement.Statement
	for _, s := range statements {
		expanded, _, err := q.expand([]statement.Statement{s})
		if err != nil {
			expanded = []statement.Statement{s}
		}
		for _, e := range expanded {
			e.Pos = s.Pos
			all = append(all, e)
		}
	}
	return all
}

// outlasting returns the inherited statements that no given apply replaces. It
// replaces all that the same template gave for the same first argument, and
// other answers to what it answers.
func (d *draft) outlasting(old *heritage, inherited, given []statement.Statement) []statement.Statement {
	for _, apply := range given {
		if apply.Verb != statement.Apply {
			continue
		}
		expanded := d.flattened([]statement.Statement{apply})
		left := overlay(inherited, expanded)
		inherited = slices.DeleteFunc(left, func(s statement.Statement) bool {
			return !d.inherited[s.Pos] || slices.ContainsFunc(old.evidence[s.Pos], func(evidence string) bool { return reapplies(apply, evidence) })
		})
	}
	return inherited
}

func reapplies(apply statement.Statement, evidence string) bool {
	text, ok := strings.CutPrefix(evidence, provenance)
	earlier, err := statement.Parse(text, model.Position{})
	apply.Arguments, earlier.Arguments = apply.Arguments[:min(1, len(apply.Arguments))], earlier.Arguments[:min(1, len(earlier.Arguments))]
	return ok && err == nil && earlier.String() == apply.String()
}
