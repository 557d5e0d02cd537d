package orm_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/tools/txtar"

	"github.com/lockstep-go/lockstep/analyzer"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

// TestScripts plays testdata/*.txtar. A script begins with a model section, and
// each "under STRATEGY..." starts on an empty database, once for each strategy.
// Its steps are:
//
//	ok        each line is a transaction that commits
//	violates  each line is "constraint: transaction", and fails with class 23
//	race      each pair of lines commits alone, but not side by side
//	together  each pair of lines commits side by side, without waiting
//	query     a query, then its rows; a blank line between queries
func TestScripts(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txtar")
	if err != nil || len(paths) == 0 {
		t.Fatal("no scripts", err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txtar"), func(t *testing.T) {
			t.Parallel()
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			play(t, load(t, string(archive.Files[0].Data)), archive.Files[1:])
		})
	}
}

func play(t *testing.T, m *model.Model, sections []txtar.File) {
	db := open(t)
	for len(sections) > 0 {
		steps := sections[1:]
		if next := slices.IndexFunc(steps, func(f txtar.File) bool { return strings.HasPrefix(f.Name, "under ") }); next >= 0 {
			steps = steps[:next]
		}
		for _, strategy := range strings.Fields(sections[0].Name)[1:] {
			t.Run(strategy, func(t *testing.T) {
				db.create(t, mapped(t, under(m, model.Strategy(strategy))))
				for _, step := range steps {
					db.step(t, step.Name, strings.TrimSpace(string(step.Data)))
				}
			})
		}
		sections = sections[1+len(steps):]
	}
}

func (db *database) step(t *testing.T, name, text string) {
	lines := strings.Split(text, "\n")
	switch name {
	case "ok":
		for _, line := range lines {
			db.commit(t, line)
		}
		db.expectNoViolations(t)
	case "violates":
		for _, line := range lines {
			constraint, sql, _ := strings.Cut(line, ": ")
			db.expectRefused(t, constraint, sql)
		}
	case "race", "together":
		for pair := range slices.Chunk(lines, 2) {
			db.expectRace(t, pair[0], pair[1], name == "race")
			db.expectRace(t, pair[1], pair[0], name == "race")
		}
	case "query":
		for block := range strings.SplitSeq(text, "\n\n") {
			query, want, _ := strings.Cut(block, "\n")
			if got := db.query(t, query); got != want {
				t.Errorf("%s\ngot:\n%s\nwant:\n%s", query, got, want)
			}
		}
	default:
		t.Fatalf("unknown section %q", name)
	}
}

// load analyzes the declarations in source.
func load(t testing.TB, source string) *model.Model {
	t.Helper()
	root := t.TempDir()
	for name, text := range map[string]string{"go.mod": "module example.com/m\n\ngo 1.22\n", "m.go": "package m\n" + source} {
		if err := os.WriteFile(filepath.Join(root, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	m, err := analyzer.Load(t.Context(), analyzer.Options{Root: root, Dir: root, Patterns: []string{"."}})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// under returns m with one strategy for all its hierarchies.
func under(m *model.Model, strategy model.Strategy) *model.Model {
	changed := &model.Model{Enums: m.Enums}
	for _, c := range m.Classes {
		class := *c
		if len(c.Parents) == 0 {
			class.Strategy = strategy
		}
		changed.Classes = append(changed.Classes, &class)
	}
	return changed
}

func mapped(t testing.TB, m *model.Model) *orm.Schema {
	t.Helper()
	s, err := orm.Map(m)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// violation returns err if it has SQLSTATE class 23, and else nil.
func violation(err error) *pgconn.PgError {
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok && strings.HasPrefix(pgErr.Code, "23") {
		return pgErr
	}
	return nil
}
