// Gofunc migrates the database at DATABASE_URL, as an application does when it
// starts. Its second migration splits names with a Go function.
package main

import (
	"context"
	"log"
	"log/slog"
	"os"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/examples/gofunc/migrations"
	"github.com/lockstep-go/lockstep/migrate"
)

func main() {
	if err := run(context.Background(), os.Getenv("DATABASE_URL")); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, url string) error {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	return migrations.Up(ctx, conn, migrate.Logger(slog.Default()))
}
