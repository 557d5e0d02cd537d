package stagetest

import (
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/analyzer"
	"github.com/lockstep-go/lockstep/diff"
	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// Model reads the declarations of one package, which may use package time.
func Model(t testing.TB, source string) *model.Model {
	t.Helper()
	m, err := analyzer.LoadFS(fstest.MapFS{
		"go.mod":   {Data: []byte("module app\n")},
		"model.go": {Data: []byte("package model\n\nimport \"time\"\n\n" + source)},
	}, analyzer.Options{Patterns: []string{"."}})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Change explains the way from old to new, which the answers must leave no question about.
func Change(t testing.TB, old, new *model.Model, answers ...string) *templates.Change {
	t.Helper()
	given, err := statement.ParseFile("answers", strings.Join(answers, "\n"))
	if err != nil {
		t.Fatal(err)
	}
	result, err := diff.Infer(t.Context(), diff.Input{Old: old, New: new, Given: given})
	if err != nil {
		t.Fatal(err)
	}
	for _, q := range result.Questions {
		t.Fatalf("a question is open: %s", q.Text)
	}
	var statements []statement.Statement
	for _, r := range result.Refactorings {
		statements = append(statements, r.Statement)
	}
	change, err := templates.Build(old, new, statements)
	if err != nil {
		t.Fatal(err)
	}
	return change
}

// Migration is the two directions of a change.
type Migration struct {
	Model    *model.Model // that it leads to
	Up, Down *planner.Plan
}

// Plan plans a change under that version.
func Plan(t testing.TB, change *templates.Change, version string) Migration {
	t.Helper()
	up, err := planner.Up(change, planner.Options{Version: version})
	if err != nil {
		t.Fatal(err)
	}
	down, err := planner.Down(change, planner.Options{Version: version})
	if err != nil {
		t.Fatal(err)
	}
	return Migration{change.New, up, down}
}

// SQL returns a plan's statements as one script.
func SQL(p *planner.Plan) string {
	var script strings.Builder
	for _, s := range p.Steps {
		script.WriteString(s.SQL + ";\n")
	}
	return script.String()
}

// Database is a database of its own, and the model that it has.
type Database struct {
	*pgx.Conn
	t        testing.TB
	model    *model.Model
	versions int
}

// New creates the model in source in an empty database.
func New(t testing.TB, source string) *Database {
	t.Helper()
	return create(t, Model(t, source))
}

func create(t testing.TB, m *model.Model) *Database {
	t.Helper()
	schema, err := planner.Schema(m)
	if err != nil {
		t.Fatal(err)
	}
	db := &Database{Conn: pgtest.Connect(t), t: t, model: m}
	db.Run(SQL(schema))
	return db
}

// Try runs a script in one transaction.
func (db *Database) Try(script string) error {
	return pgx.BeginFunc(db.t.Context(), db.Conn, func(tx pgx.Tx) error {
		_, err := tx.Exec(db.t.Context(), script)
		return err
	})
}

// Run is Try for a script that must succeed.
func (db *Database) Run(script string) {
	db.t.Helper()
	if err := db.Try(script); err != nil {
		db.t.Fatalf("%v, in:\n%s", err, script)
	}
}

// Rows returns the one text column of a query.
func (db *Database) Rows(query string) []string {
	db.t.Helper()
	rows, _ := db.Query(db.t.Context(), query, pgx.QueryExecModeSimpleProtocol)
	texts, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		db.t.Fatalf("%v, in:\n%s", err, query)
	}
	return texts
}

// Plan plans the migration to the model in source, and does not run it.
func (db *Database) Plan(source string, answers ...string) Migration {
	db.t.Helper()
	db.versions++
	return Plan(db.t, Change(db.t, db.model, Model(db.t, source), answers...), strconv.Itoa(db.versions))
}

// Apply runs a migration's way up.
func (db *Database) Apply(m Migration) {
	db.t.Helper()
	db.Run(SQL(m.Up))
	db.model = m.Model
}

// ApplyChecked is Apply, and checks what every migration promises: the schema is
// that of a fresh database, and the way down restores schema and rows.
func (db *Database) ApplyChecked(m Migration) {
	db.t.Helper()
	before := db.snapshot(catalog.Contents(db.t.Context(), db))
	db.Apply(m)
	db.Run(SQL(m.Down))
	if d := catalog.Compare(before, db.snapshot(catalog.Contents(db.t.Context(), db))); !d.Empty() {
		db.t.Fatalf("the way down did not restore the database:\n%s\nin:\n%s", d, SQL(m.Down))
	}
	db.Apply(m)
	fresh := create(db.t, m.Model)
	if d := catalog.Compare(db.snapshot(catalog.Schema(db.t.Context(), fresh)), db.snapshot(catalog.Schema(db.t.Context(), db))); !d.Empty() {
		db.t.Fatalf("the schema is not that of a fresh database:\n%s", d)
	}
}

func (db *Database) snapshot(s catalog.Snapshot, err error) catalog.Snapshot {
	db.t.Helper()
	if err != nil {
		db.t.Fatal(err)
	}
	return s
}
