package oracle

import (
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/analyzer"
	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func load(t *testing.T, tags analyzer.Dialect, folder string) *model.Model {
	t.Helper()
	m, err := analyzer.Load(t.Context(), analyzer.Options{Root: ".", Patterns: []string{folder}, Tags: tags})
	check(t, err)
	return m
}

func run(t *testing.T, url string, plan *planner.Plan) {
	t.Helper()
	var sql []string
	for _, step := range plan.Steps {
		sql = append(sql, step.SQL)
	}
	_, err := pgtest.ConnectTo(t, url).Exec(t.Context(), strings.Join(sql, ";\n"))
	check(t, err)
}

// created returns a new database with the schema that Lockstep gives m.
func created(t *testing.T, m *model.Model) (url string) {
	t.Helper()
	plan, err := planner.Schema(m)
	check(t, err)
	url = pgtest.URL(t)
	run(t, url, plan)
	return url
}

func migrate(t *testing.T, url string, from, to *model.Model, statements string) {
	t.Helper()
	parsed, err := statement.ParseFile("statements", statements)
	check(t, err)
	change, err := templates.Build(from, to, parsed)
	check(t, err)
	plan, err := planner.Up(change, planner.Options{Version: "20260101000000"})
	check(t, err)
	run(t, url, plan)
}

func sameSchema(t *testing.T, theirs, ours string) {
	t.Helper()
	want, err := catalog.Schema(t.Context(), pgtest.ConnectTo(t, theirs))
	check(t, err)
	got, err := catalog.Schema(t.Context(), pgtest.ConnectTo(t, ours))
	check(t, err)
	if d := catalog.Compare(want, got); !d.Empty() || len(want) == 0 {
		t.Errorf("Lockstep's schema is not the ORM's, of %d objects:\n%s", len(want), d)
	}
}
