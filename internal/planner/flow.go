package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// describeFlows lists, for reviewers, the columns that data leaves and arrives in.
func (p *planner) describeFlows() {
	seen := map[string]bool{}
	p.eachValue(func(g model.Field, v *lineage.Value) {
		sources := v.Carries
		if v.Field.Exists() {
			sources = []model.Field{v.Field}
		}
		for _, f := range sources {
			for _, to := range p.new.Places(g.Container()) {
				for _, from := range p.old.Places(f.Container()) {
					t := p.tableOf[to.Table]
					reads := v.Mapping != nil || slices.ContainsFunc(t.branches(), func(b *branch) bool {
						return b.scanned == from.Table || b.mayBeIn(from.Home.Table) && b.l.Old.Hierarchy(b.class) == b.l.Old.Hierarchy(f.Class)
					})
					flow := placeName(from) + " -> " + placeName(to)
					if reads && placeName(from) != placeName(to) && f.KeyIndex()+g.KeyIndex() < 0 && !seen[flow] {
						seen[flow], p.plan.Flows = true, append(p.plan.Flows, flow)
					}
				}
			}
		}
	})
}

func placeName(place orm.Place) string {
	switch {
	case place.Table.Class == nil:
		return place.Table.Name
	case place.Column != "":
		return place.Table.Name + "." + place.Column
	}
	var columns []string
	for _, target := range place.Targets {
		columns = append(columns, target.Columns...)
	}
	return place.Table.Name + "." + tuple(columns)
}
