package oracle

import (
	"database/sql"
	"slices"
	"testing"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/pgdialect"

	"github.com/lockstep-go/lockstep/analyzer"
	"github.com/lockstep-go/lockstep/analyzer/oracle/bunafter"
	"github.com/lockstep-go/lockstep/analyzer/oracle/bunbefore"
	"github.com/lockstep-go/lockstep/analyzer/oracle/bunshop"
	"github.com/lockstep-go/lockstep/internal/pgtest"
)

func openBun(t *testing.T, url string) *bun.DB {
	t.Helper()
	pool, err := sql.Open("pgx", url)
	check(t, err)
	t.Cleanup(func() { pool.Close() })
	db := bun.NewDB(pool, pgdialect.New())
	db.RegisterModel((*bunshop.StoryTag)(nil))
	return db
}

func createdByBun(t *testing.T, models ...any) (url string) {
	t.Helper()
	url = pgtest.URL(t)
	db := openBun(t, url)
	for _, m := range models {
		_, err := db.NewCreateTable().Model(m).WithForeignKeys().Exec(t.Context())
		check(t, err)
	}
	return url
}

func TestSchemaIsBuns(t *testing.T) {
	sameSchema(t, createdByBun(t, bunshop.All()...), created(t, load(t, analyzer.Bun, "./bunshop")))
}

func TestBunReadsTheRows(t *testing.T) {
	url := createdByBun(t, (*bunbefore.Author)(nil), (*bunbefore.Story)(nil))
	db := openBun(t, url)
	for _, row := range []any{&bunbefore.Author{Nick: "al"}, &bunbefore.Story{AuthorID: 1, Country: "NO", Tags: []string{"a", "b"}}} {
		_, err := db.NewInsert().Model(row).Exec(t.Context())
		check(t, err)
	}

	migrate(t, url, load(t, analyzer.Bun, "./bunbefore"), load(t, analyzer.Bun, "./bunafter"), `
		rename Story -> Article
		rename Story.Tags -> Article.Labels
		rename Author.Nick -> Author.Handle
		move Story.Country -> Author.Country`)

	sameSchema(t, createdByBun(t, (*bunafter.Author)(nil), (*bunafter.Article)(nil)), url)
	var article bunafter.Article
	check(t, db.NewSelect().Model(&article).Relation("Author").Scan(t.Context()))
	if !slices.Equal(article.Labels, []string{"a", "b"}) || *article.Author != (bunafter.Author{ID: 1, Handle: "al", Country: "NO"}) {
		t.Errorf("bun read %+v by %+v", article, article.Author)
	}
}
