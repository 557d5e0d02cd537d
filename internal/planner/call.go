package planner

import "github.com/lockstep-go/lockstep/internal/lineage"

// called returns the result of the user's Go function for the holder.
func (holder *object) called(v *lineage.Value) string {
	holder.refuse(v.Cause, "a Go function cannot run inside an SQL migration")
	return null
}

// calledPairs returns a subquery for the pairs of keys that the user's Go function gives.
func (p *planner) calledPairs(m *lineage.Mapping) string {
	p.refuse(&lineage.Cause{Statement: "go " + m.Func}, "a Go function cannot run inside an SQL migration")
	return null
}
