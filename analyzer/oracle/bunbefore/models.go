// Package bunbefore is a bun model that bunafter refactors.
package bunbefore

type Author struct {
	ID   int64  `bun:",pk,autoincrement"`
	Nick string `bun:",unique,notnull"`
}

type Story struct {
	ID       int64 `bun:",pk,autoincrement"`
	Country  string
	Tags     []string `bun:",array"`
	AuthorID int64    `bun:",notnull"`
	Author   *Author  `bun:"rel:belongs-to"`
}
