package gen

import (
	"strings"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// planFile returns the statements in the form that statement.ParseFile reads.
func planFile(r *ledger.Record) []byte {
	var b strings.Builder
	b.WriteString("# The statements of this migration, each above its evidence.\n\n")
	if len(r.Refactorings) == 0 {
		b.WriteString("# There are none: the model changed only in ways that need no statement.\n")
	}
	for _, refactoring := range r.Refactorings {
		b.WriteString(refactoring.Statement.String() + "\n")
		for _, evidence := range refactoring.Evidence {
			b.WriteString("  # " + textfile.Line(evidence) + "\n")
		}
	}
	return []byte(b.String())
}
