package project_test

import (
	"fmt"
	"testing"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/project"
)

// BenchmarkGenerate renames one field. Compare each size with a tenth of it.
func BenchmarkGenerate(b *testing.B) {
	for _, size := range []struct{ structs, migrations int }{{500, 1}, {5000, 1}, {10, 100}, {10, 1000}} {
		b.Run(fmt.Sprintf("structs=%d,migrations=%d", size.structs, size.migrations), func(b *testing.B) {
			m, round := newModule(b), 0
			p := must(project.Open(m.root))
			generate := func() {
				m.model(structs(size.structs, fmt.Sprintf("Text%d", round)))
				o := project.GenerateOptions{Packages: []string{"./model"}, Answering: project.Answering{Yes: true}, Options: ledger.Options{Name: "step"}}
				if outcome := must(p.Generate(b.Context(), o)); len(outcome.Records) != 1 {
					b.Fatalf("no migration: %+v", outcome)
				}
				round++
			}
			for range size.migrations {
				generate()
			}
			b.ReportAllocs()
			for b.Loop() {
				generate()
			}
		})
	}
}
