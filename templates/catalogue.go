package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/statement"
)

// Template is a built-in refactoring.
type Template struct {
	Verb    statement.Verb
	Summary string
	// Requires is checked at generation where the model decides it, and by a
	// guard in the migration where the data does. Ensures holds afterwards.
	Requires, Ensures []string

	stages map[stage]func(*step)
}

// stage orders the reading of statements, so that their own order does not count.
type stage int

const (
	classStage    stage = iota // which old class is which new one
	fieldStage                 // fields that stay with their instances, or go
	extractStage               // new instances
	transferStage              // fields that go to other instances, which may be new
	inlineStage                // whatever is left of a class that ends
	lastStage                  // after fields have been matched by name
)

var catalogue = []*Template{
	&addTemplate, &renameTemplate, &dropTemplate, &discardTemplate, &archiveTemplate,
	&copyTemplate, &moveTemplate, &extractTemplate, &inlineTemplate, &mergeTemplate, &partitionTemplate,
	&convertTemplate, &fillTemplate, &linkTemplate, &alterTemplate,
	&pullUpTemplate, &pushDownTemplate, &attachTemplate, &detachTemplate, &remapTemplate,
	&requiresTemplate, &ensuresTemplate, &beforeTemplate, &afterTemplate,
}

// Catalogue returns the built-in refactorings.
func Catalogue() []*Template { return slices.Clone(catalogue) }

func templateOf(verb statement.Verb) *Template {
	if i := slices.IndexFunc(catalogue, func(t *Template) bool { return t.Verb == verb }); i >= 0 {
		return catalogue[i]
	}
	return nil
}
