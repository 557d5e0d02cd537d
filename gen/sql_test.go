package gen

import (
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/statement"
)

func TestNoTextForgesADirective(t *testing.T) {
	const forged = "lockstep:contract\nlockstep:adopted\r-- lockstep:lockstep:needs-go F\n\natlas:txmode none"
	text := []string{forged}
	p := &planner.Plan{
		Locks: text, Rewrites: text, Flows: text, Losses: text, Notes: text, LossQueries: text,
		Steps: []planner.Step{{Comment: forged, SQL: "SELECT 1", Guard: &planner.Guard{Statement: forged, Problem: forged}}},
	}
	r := &ledger.Record{Name: "1_a", Refactorings: []ledger.Refactoring{{
		Statement: statement.Statement{Verb: statement.Add, Left: []statement.Name{"A"}}, Evidence: []string{forged, `lockstep:"unique"`},
	}}}
	s := stage{name: r.Name, up: p, down: p}
	up, down := string(upFile(r, s)), string(downFile(r, s))
	if found := directiveLike.FindAllString(up+down, -1); !slices.Equal(found, []string{"lockstep:d"}) || strings.Contains(up+down, "atlas:") {
		t.Errorf("found %q in\n%s\n%s", found, up, down)
	}
	if first, _, _ := strings.Cut(down, "\n\n"); strings.Contains(first, "contract") || !strings.Contains(up, `lockstep:"unique"`) {
		t.Errorf("got\n%s\n%s", up, down)
	}
}

func TestOutlineLeavesOutAdditionsFirst(t *testing.T) {
	var all []ledger.Refactoring
	for _, verb := range []statement.Verb{statement.Add, statement.Add, statement.Add, statement.Discard} {
		all = append(all, ledger.Refactoring{Statement: statement.Statement{Verb: verb}})
	}
	if listed, omitted := Outline(all, 2); omitted != 2 || listed[1].Statement.Verb != statement.Discard {
		t.Errorf("got %v and %d more", listed, omitted)
	}
}

func TestPackageName(t *testing.T) {
	for folder, want := range map[string]string{"db-Migrations": "dbmigrations", "go": "migrations", "2026": "migrations", "main": "migrations"} {
		if got := PackageName(folder); got != want {
			t.Errorf("PackageName(%q) = %q", folder, got)
		}
	}
}

func TestImportsAreGrouped(t *testing.T) {
	file, err := Package{Name: "migrations"}.File()
	if want := "\t\"embed\"\n\n\t\"" + Runtime + "\"\n)\n"; err != nil || !strings.Contains(string(file), want) {
		t.Errorf("no %q in:\n%s%v", want, file, err)
	}
}
