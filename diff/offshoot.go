package diff

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
)

// offshoot is a new class that an old one may have been extracted into.
type offshoot struct {
	target *model.Class
	links  []model.Field // the new references between the two, on either side
}

// offshoots returns the classes without rows of their own that a new reference links to what c becomes.
func (q *inquiry) offshoots(c *model.Class) []offshoot {
	d := q.successor(c)
	if d == nil {
		return nil
	}
	var all []offshoot
	add := func(target *model.Class, link model.Field) {
		if target == nil || !link.Stored() || len(q.forerunners(target)) > 0 || q.New.Hierarchy(target) == q.New.Hierarchy(d) {
			return
		}
		i := slices.IndexFunc(all, func(o offshoot) bool { return o.target == target })
		if i < 0 {
			i, all = len(all), append(all, offshoot{target: target})
		}
		all[i].links = append(all[i].links, link)
	}
	for _, g := range q.New.Visible(d) {
		add(q.New.Target(g), g)
	}
	for _, g := range q.New.Referrers(d) {
		add(g.Class, g)
	}
	return all
}

// offshoot returns the one of c that is target. It has no links if there is none.
func (q *inquiry) offshoot(c, target *model.Class) offshoot {
	return only(filter(q.offshoots(c), func(o offshoot) bool { return o.target == target }))
}

// room returns the fields of the offshoot that could take values from c.
func (q *inquiry) room(o offshoot, c *model.Class) []model.Field {
	return filter(q.New.Visible(o.target), func(g model.Field) bool {
		natural := g.KeyIndex() >= 0 && g.Generation == "" && g.Name != "ID" && q.rest().begun[o.target]
		return (natural || q.open(g, c)) && !slices.Contains(o.links, g) && !q.claims.new[fieldName(g)]
	})
}

// linkFor returns the link that f is named after, as HomeStreet and Home.Street are after Home.
func (o offshoot) linkFor(f model.Field) model.Field {
	return only(filter(o.links, func(link model.Field) bool {
		return len(o.links) > 1 && link.Class != o.target && strings.HasPrefix(string(f.Name), string(link.Name))
	}))
}
