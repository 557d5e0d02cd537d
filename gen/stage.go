package gen

import (
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/planner"
)

// stage is one SQL file of a migration, with the file that undoes it. The
// stages of a migration have consecutive versions: see ledger.Version.Next.
type stage struct {
	name     ledger.Name
	up, down *planner.Plan
	// directives are lines for the first comment block of the up file, such as
	// "atlas:txmode none", and downDirectives for the other. They hold no user's text.
	directives, downDirectives []string
}

// plan divides a change into stages, and returns the Go files that run between
// them. This is the one place that decides what form a migration takes.
func plan(in Input) (stages []stage, sources []File, err error) {
	options := planner.Options{Version: string(in.Record.Name.Version())}
	if in.Record.Options.Online {
		return onlineStages(in, options)
	}
	s, err := planner.InStages(in.Change, options, in.Record.Options.Data == ledger.DataGo)
	switch {
	case err != nil || len(s.Contract.Steps) == 0:
		return nil, nil, err
	case len(s.Backfills) == 0:
		return []stage{{name: in.Record.Name, up: s.Contract, down: s.UndoContract}}, nil, nil
	}
	expand := stage{name: in.Record.Name, up: s.Expand, down: s.UndoExpand}
	contract := stage{name: following(&in.Record, expand.name, "contract"), up: s.Contract, down: s.UndoContract, directives: needsGo(s.Backfills)}
	sources, err = goFiles(in, contract.name, s.Backfills)
	return []stage{expand, contract}, sources, err
}
