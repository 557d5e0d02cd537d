package gen

import (
	"errors"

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
	if options := in.Record.Options; options.Online || options.Data == ledger.DataGo {
		return nil, nil, errors.New("this release moves data in SQL only; leave out --online and --data go")
	}
	options := planner.Options{Version: string(in.Record.Name.Version())}
	s := stage{name: in.Record.Name}
	if s.up, err = planner.Up(in.Change, options); err != nil || len(s.up.Steps) == 0 {
		return nil, nil, err
	}
	if s.down, err = planner.Down(in.Change, options); err != nil {
		return nil, nil, err
	}
	return []stage{s}, nil, nil
}
