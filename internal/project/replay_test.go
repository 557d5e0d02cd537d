package project_test

import (
	"path/filepath"
	"strings"
	"testing"

	atlas "ariga.io/atlas/sql/migrate"
	"ariga.io/atlas/sql/postgres"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/lockstep-go/lockstep/internal/pgtest"
)

// Atlas's lint, validate and diff run the folder on an empty database, with no transaction and no Go step.
func TestAtlasReplaysTheFolder(t *testing.T) {
	t.Parallel()
	const pets = `
//lockstep:entity abstract inheritance=single
type Pet struct {
	ID   int64
	Name string
}

//lockstep:entity
type Cat struct{ Pet }

//lockstep:entity
type Dog struct{ Pet }
`
	m := newModule(t)
	m.model(pets)
	m.lockstep("generate", "./model")
	m.model(strings.Replace(pets, "single", "leaf", 1))
	m.lockstep("generate")
	m.model(strings.Replace(pets, "Name", "Title", 1))
	m.lockstep("generate", "--data", "go", "--do", "convert Pet.Name -> Pet.Title go Entitle")

	conn := pgtest.Connect(t)
	db := stdlib.OpenDB(*conn.Config())
	defer db.Close()
	dir := must(atlas.NewLocalDir(filepath.Join(m.root, "migrations")))
	if err := must(atlas.NewExecutor(must(postgres.Open(db)), dir, atlas.NopRevisionReadWriter{})).ExecuteN(t.Context(), 0); err != nil {
		t.Fatal(err)
	}
	must(conn.Exec(t.Context(), "INSERT INTO pet (pet_type, title) VALUES ('cat', 'Tom')"))
}
