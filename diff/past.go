package diff

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/history"
	"github.com/lockstep-go/lockstep/internal/model"
)

// record is what has been read of a History.
type record struct {
	steps    []history.Step
	rewrites map[string][]rewrite // by the old identifier
	left     map[string]site      // where the declarations of structs were removed
	came     map[string]site
	followed *trail
}

type rewrite struct {
	history.Rewrite
	where string
}

// site is one file in one step.
type site struct {
	step int
	file *history.File
}

// past returns the history, reading it if it has not been. Without one it is empty.
func (q *inquiry) past() *record {
	h := q.History
	if h == nil {
		return &noRecord
	}
	if h.record == nil {
		// History is only evidence, so what was read before a failure is used as it is.
		steps, _ := q.span().Steps(q.ctx)
		h.record = newRecord(steps, q.Old)
	}
	return h.record
}

var noRecord = record{followed: &trail{}}

func (q *inquiry) span() history.Span {
	h := q.History
	span := history.Span{Repo: h.Repo, From: h.From, To: h.To}
	if module, err := h.Repo.Rel(h.Root); err == nil {
		span.Module = module
	}
	for _, c := range slices.Concat(q.Old.Classes, q.New.Classes) {
		span.Folders = append(span.Folders, c.Package)
	}
	for _, e := range slices.Concat(q.Old.Enums, q.New.Enums) {
		span.Folders = append(span.Folders, e.Package)
	}
	span.Folders = distinct(span.Folders)
	return span
}

func newRecord(steps []history.Step, old *model.Model) *record {
	r := &record{steps: steps, rewrites: map[string][]rewrite{}, left: map[string]site{}, came: map[string]site{}}
	names := identifiers(old)
	for i, step := range steps {
		for _, found := range step.Patch.Rewrites(names) {
			r.rewrites[found.From] = append(r.rewrites[found.From], rewrite{found, step.Where()})
		}
		for j := range step.Patch {
			gone, come := step.Patch[j].Structs()
			for _, name := range gone {
				r.left[name] = site{i, &step.Patch[j]}
			}
			for _, name := range come {
				r.came[name] = site{i, &step.Patch[j]}
			}
		}
	}
	return r
}

// identifiers returns the names by which code refers to the model.
func identifiers(m *model.Model) map[string]bool {
	names := map[string]bool{}
	for _, c := range m.Classes {
		names[bare(c.Name)] = true
		for _, f := range c.Fields() {
			names[bare(f.Name)], names[bare(f.Alias)] = true, true
		}
	}
	for _, e := range m.Enums {
		for _, v := range e.Values {
			names[v.Name] = true
		}
	}
	return names
}

// uses weighs the places where code went from one name to the other, against those where it went to a third.
// owner is the class of a field, and nil for a type or a constant.
func (r *record) uses(q *inquiry, owner *model.Class, from, to []string) (points int, text string) {
	counts := map[string]int{}
	count, most := 0, 0
	var places []string
	for _, name := range from {
		for _, use := range r.rewrites[name] {
			if use.Role == history.Declaration || owner != nil && (use.Role != history.Member || q.othersMember(use.Owner, owner)) {
				continue
			}
			counts[use.To]++
			if most = max(most, counts[use.To]); slices.Contains(to, use.To) {
				count, places = count+1, append(places, use.where)
			}
		}
	}
	if count == 0 {
		return 0, ""
	}
	if places = distinct(places); len(places) > 2 {
		places = []string{fmt.Sprint(len(places), " commits")}
	}
	noun := "uses"
	if count == 1 {
		noun = "use"
	}
	points = min(mostUses, firstUse+furtherUse*(count-1)) * count / max(count, most)
	return points, fmt.Sprintf("%d %s rewritten in %s", count, noun, strings.Join(places, " and "))
}

// othersMember reports whether a use is known to be of another struct of the model than c.
func (q *inquiry) othersMember(typeName string, c *model.Class) bool {
	other := q.Old.Class(model.ClassName(typeName))
	return other != nil && !q.Old.IsA(other, c)
}

func (r *record) rewrittenAs(name string) []string {
	var names []string
	for _, use := range r.rewrites[name] {
		names = append(names, use.To)
	}
	return distinct(names)
}

// redeclared reports whether some step declared another name in the place of this one.
func (r *record) redeclared(name string) bool {
	return slices.ContainsFunc(r.rewrites[name], func(use rewrite) bool { return use.Role == history.Declaration })
}

// files weighs whether one struct's declaration came in the file, moved or not, that the other's left.
func (r *record) files(old, new string) (points int, text string) {
	switch at := r.left[old]; {
	case at.file == nil || at != r.came[new]:
		return 0, ""
	case at.file.Old != at.file.New:
		return 2 * sameFile, "its file moved from " + at.file.Old + " to " + at.file.New
	}
	return sameFile, "declared in the same file"
}
