package gen

import "github.com/lockstep-go/lockstep/internal/planner"

// askable returns the guards to record for an online migration. Most of its own
// look at both forms of the data, and so cannot be asked beforehand. Those of
// the same change in one transaction can, and find the same rows.
func askable(in Input, own []*planner.Guard) ([]*planner.Guard, error) {
	blocking, err := planner.Up(in.Change, planner.Options{Version: string(in.Record.Name.Version())})
	if err != nil {
		return nil, err
	}
	guards, listed := blocking.Guards(), map[[2]string]bool{}
	for _, g := range guards {
		listed[[2]string{g.Statement, g.Problem}] = true
	}
	for _, g := range own {
		if key := [2]string{g.Statement, g.Problem}; !listed[key] {
			guards, listed[key] = append(guards, g), true
		}
	}
	return guards, nil
}
