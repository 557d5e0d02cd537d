package diff

import (
	"fmt"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// sameStructs renames a struct to the only new one that has its fields, where no other gone one has them too.
//
// Renamed structs may refer to each other, so each is given a colour that sums
// up its fields and then, round by round, the colours of its neighbours.
func sameStructs(q *inquiry) []proposal {
	if len(q.account.GoneClasses) == 0 || len(q.account.NewClasses) == 0 {
		return nil
	}
	old := palette{q, q.Old, map[*model.Class]string{}}
	new := palette{q, q.New, map[*model.Class]string{}}
	renamed := map[*model.Class]*model.Class{}
	gone, begun := q.account.GoneClasses, q.account.NewClasses
	for range colourRounds {
		old.refine(gone)
		new.refine(begun)
		matched := map[*model.Class]bool{}
		for _, m := range soleMatches(gone, begun, old.colour, new.colour) {
			renamed[m[0]], matched[m[0]], matched[m[1]] = m[1], true, true
		}
		left := func(c *model.Class) bool { return !matched[c] }
		gone, begun = filter(gone, left), filter(begun, left)
	}
	q.keepConsistent(renamed)
	var proposals []proposal
	for _, c := range q.account.GoneClasses {
		if d := renamed[c]; d != nil {
			proposals = append(proposals, propose(state(statement.Rename, className(c), className(d)), "same fields"))
		}
	}
	return proposals
}

// colourRounds is how many references away two structs may first differ.
const colourRounds = 4

type palette struct {
	q       *inquiry
	model   *model.Model
	colours map[*model.Class]string
}

// colour is the new name of a class that continues.
func (p palette) colour(c *model.Class) string {
	switch {
	case p.q.rest().ended[c] || p.q.rest().begun[c]:
		return p.colours[c]
	case p.model == p.q.Old && p.q.successor(c) != nil:
		return string(p.q.successor(c).Name)
	}
	return string(c.Name)
}

func (p palette) refine(classes []*model.Class) {
	next := make([]string, len(classes))
	for i, c := range classes {
		hash := fnv.New128a()
		hash.Write([]byte(p.describe(c)))
		next[i] = string(hash.Sum(nil))
	}
	for i, c := range classes {
		p.colours[c] = next[i]
	}
}

func (p palette) describe(c *model.Class) string {
	parts := []string{fmt.Sprint("shape ", c.Abstract, len(p.model.Children(c)) > 0, c.Key)}
	for _, parent := range p.model.Parents(c) {
		parts = append(parts, "embeds "+p.colour(parent))
	}
	for _, f := range filter(c.Fields(), model.Field.Stored) {
		enum, other := f.Type.Enum, ""
		if p.model == p.q.Old {
			enum = p.q.enumName(enum)
		}
		if target := p.model.Target(f); target != nil {
			other = "refers to " + p.colour(target)
		} else if f.Type.Opaque {
			other = bare(f.Type.Declared)
		}
		parts = append(parts, fmt.Sprint(f.Name, " ", f.Many, " ", f.Type.SQL, " ", enum, " ", other))
	}
	slices.Sort(parts)
	return strings.Join(parts, "\n")
}

// keepConsistent withdraws the renames that a reference or a parent speaks against, and those that rest on them.
func (q *inquiry) keepConsistent(renamed map[*model.Class]*model.Class) {
	for queue := slices.Clone(q.account.GoneClasses); len(queue) > 0; queue = queue[1:] {
		if c := queue[0]; renamed[c] != nil && !q.consistent(c, renamed) {
			delete(renamed, c)
			queue = append(queue, q.Old.Children(c)...)
			for _, f := range q.Old.Referrers(c) {
				queue = append(queue, f.Class)
			}
		}
	}
}

func (q *inquiry) consistent(c *model.Class, renamed map[*model.Class]*model.Class) bool {
	now := func(old *model.Class) *model.Class {
		if d := renamed[old]; d != nil {
			return d
		}
		return q.successor(old)
	}
	d, telling := renamed[c], false
	for _, f := range filter(c.Fields(), model.Field.Stored) {
		if t := q.Old.Target(f); t != nil && now(t) != q.New.Target(d.Field(f.Name)) {
			return false
		}
		telling = telling || f.KeyIndex() < 0 || len(c.Key) > 1
	}
	for _, f := range q.Old.Referrers(c) {
		if holder := now(f.Class); holder != nil {
			if g := q.New.Field(holder, f.Name); g.Exists() && g.Association != nil {
				if q.New.Target(g) != d {
					return false
				}
				telling = true
			}
		}
	}
	for _, child := range q.Old.Children(c) {
		telling = telling || now(child) != nil && slices.Contains(now(child).Parents, d.Name)
	}
	// Any two structs with nothing but a key have the same fields, which alone tells nothing.
	return telling && !q.drawsOthers(c, d) && !slices.ContainsFunc(q.Old.Parents(c), func(p *model.Class) bool { return !slices.Contains(q.New.Parents(d), now(p)) })
}
