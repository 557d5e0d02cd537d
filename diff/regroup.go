package diff

import (
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// regroupings renames the fields that keep name and type while they go into a value object or come out of one.
func regroupings(q *inquiry) []proposal {
	var proposals []proposal
	for _, c := range q.rest().shrunk {
		named := map[string][]model.Field{}
		for _, g := range q.vacancies(c) {
			named[bare(g.Name)] = append(named[bare(g.Name)], g)
		}
		var pairs []pair
		for _, f := range q.rest().gone[c] {
			for _, g := range named[bare(f.Name)] {
				if p := (pair{Old: f, New: g}); (nestedIn(f, g) || nestedIn(g, f)) && q.sameType(p) {
					pairs = append(pairs, p)
				}
			}
		}
		for _, p := range unrivalled(pairs) {
			proposals = append(proposals, propose(pairwise(statement.Rename, []pair{p}), "same name and type, into or out of a value object"))
		}
	}
	return proposals
}

// nestedIn reports whether inner is called as plain is, with a value object in front.
func nestedIn(inner, plain model.Field) bool {
	return strings.HasSuffix(string(inner.Name), "."+string(plain.Name))
}
