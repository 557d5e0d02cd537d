package project

import (
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// routine verbs give a migration its title only if it has no other, and then in this order.
var routine = []statement.Verb{statement.Add, statement.Link, statement.Fill, statement.Alter, statement.Before, statement.After, statement.Requires, statement.Ensures}

var wordBoundary = regexp.MustCompile(`([\p{Ll}\d])(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll}{2})`)

// title names a migration as the author said, or else after its most telling statement.
func title(r *ledger.Record) string {
	switch {
	case r.Options.Name != "":
		return r.Options.Name
	case r.Previous == "":
		return "initial"
	case len(r.Refactorings) == 0:
		return "update_model"
	}
	rank := func(s statement.Statement) int { return slices.Index(routine, s.Verb) }
	lead := slices.MinFunc(r.Statements(), func(a, b statement.Statement) int { return rank(a) - rank(b) })
	subject := lead.Left[0]
	if len(lead.Right) > 0 && slices.Contains([]statement.Verb{statement.Extract, statement.Merge, statement.Partition}, lead.Verb) {
		subject = lead.Right[0]
		if len(lead.Right) > 1 {
			subject = subject[:max(strings.LastIndexByte(string(subject), '.'), 0)]
		}
	}
	return string(lead.Verb) + " " + wordBoundary.ReplaceAllString(string(subject), "$1$3 $2$4")
}
