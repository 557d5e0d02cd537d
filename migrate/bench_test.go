package migrate_test

import (
	"fmt"
	"testing"

	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/migrate"
)

// BenchmarkUpToDate is what every start of an application pays. It should grow in line with the history.
func BenchmarkUpToDate(b *testing.B) {
	for _, size := range []int{100, 1000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			files := texts{}
			for i := range size {
				files[fmt.Sprintf("%014d_step.sql", i+1)] = "SELECT;\n"
			}
			conn, source := pgtest.Connect(b), files.source(b)
			must(b, migrate.Up(b.Context(), conn, source))
			for b.Loop() {
				must(b, migrate.Up(b.Context(), conn, source))
			}
		})
	}
}
