package gen

import "github.com/lockstep-go/lockstep/internal/planner"

// onlineStages divides a change into the files of an online migration.
func onlineStages(in Input, options planner.Options) (stages []stage, sources []File, err error) {
	parts, err := planner.Online(in.Change, options)
	if err != nil {
		return nil, nil, err
	}
	for i, part := range parts {
		s := stage{name: in.Record.Name, up: part.Up, down: part.Down}
		if part.Role == planner.Index {
			s.directives = append(s.directives, "atlas:txmode none")
		}
		if i > 0 {
			s.name = following(&in.Record, stages[i-1].name, string(part.Role))
			s.directives = append(s.directives, "lockstep:continues")
		}
		if part.Held {
			s.directives = append(s.directives, "lockstep:contract")
		}
		if part.Role == planner.Expand && len(part.Down.Locks) > 0 {
			s.downDirectives = []string{"lockstep:locks-first"}
		}
		if len(part.Backfills) > 0 {
			s.directives = append(s.directives, needsGo(part.Backfills)...)
			if sources, err = goFiles(in, s.name, part.Backfills); err != nil {
				return nil, nil, err
			}
		}
		stages = append(stages, s)
	}
	return stages, sources, nil
}
