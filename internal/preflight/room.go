package preflight

import (
	"fmt"
	"strings"

	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/inspect"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// checkRoom reports what the database has beside the model under a name that the migration is about to give.
func checkRoom(after *orm.Schema, drift []inspect.Difference) error {
	type place struct {
		kind        catalog.Kind
		table, name string
	}
	wanted := map[place]bool{}
	for _, t := range after.Tables {
		wanted[place{catalog.Table, t.Name, ""}], wanted[place{catalog.View, t.Name, ""}] = true, true
		for _, c := range t.Columns {
			wanted[place{catalog.Column, t.Name, c.Name}] = true
		}
		for _, c := range t.Constraints {
			wanted[place{catalog.Constraint, t.Name, c.Name}], wanted[place{catalog.Index, t.Name, c.Name}] = true, true
		}
	}
	for _, d := range drift {
		if d.Verdict == inspect.Missing { // what has its name is drift, and nothing new
			delete(wanted, place{d.Kind, d.Table, d.Name})
		}
	}
	var taken []string
	for _, d := range drift {
		if d.Verdict == inspect.Extra && wanted[place{d.Kind, d.Table, d.Name}] {
			taken = append(taken, d.String())
		}
	}
	if len(taken) > 0 {
		return fmt.Errorf("the migration needs names that are taken: %s; rename or drop those first, or take the migration out and adopt them with \"lockstep init --url\"", strings.Join(taken, ", "))
	}
	return nil
}
