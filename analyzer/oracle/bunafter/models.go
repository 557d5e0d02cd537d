// Package bunafter is bunbefore with a struct and fields renamed, and a field moved.
package bunafter

type Author struct {
	ID      int64  `bun:",pk,autoincrement"`
	Handle  string `bun:",unique,notnull"`
	Country string
}

type Article struct {
	ID       int64    `bun:",pk,autoincrement"`
	Labels   []string `bun:",array"`
	AuthorID int64    `bun:",notnull"`
	Author   *Author  `bun:"rel:belongs-to"`
}
