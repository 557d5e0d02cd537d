package diff

import (
	"github.com/lockstep-go/lockstep/internal/git"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// Input is a change to explain.
type Input struct {
	Old, New *model.Model
	Given    []statement.Statement // by the author, answers included
	First    bool                  // there is no lock yet, so hints are only recorded
	Online   bool                  // each conversion needs its way back
	History  *History              // nil without git
}

// History is the stretch of git's history that leads from Input.Old to Input.New.
// It is read when something is first in doubt, and keeps what it has read, so
// one History serves one pair of models. It only adds evidence: what git cannot
// give, as in a shallow clone, is done without.
type History struct {
	Repo *git.Repo
	From git.Commit
	To   git.Commit // empty for the work tree
	Root string     // of the module, absolute
	// Load reads the model at a commit in between. Commits at which it fails are passed over.
	Load func(git.Commit) (*model.Model, error)

	record *record
}
