// Demo refactors a model with rows in its database, and shows that they follow.
//
// It makes a module in a temporary folder, as a user would, and runs the real
// commands in it against a scratch PostgreSQL. Run it from the checkout:
//
//	go run ./examples/demo
package main

import (
	"context"
	_ "embed"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"text/tabwriter"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/scratch"
)

var (
	//go:embed before/model.go
	before []byte
	//go:embed after/model.go
	after []byte
)

// The keys of the two tables collide, so one table's addresses need new ones.
const seed = `
INSERT INTO person (id, surname, street, city, zip) VALUES
  (1, 'Novak', '12 Mill Lane', 'Leeds', 'LS1 4AB'), (2, 'Okafor', '7 Quay Street', 'Bristol', 'BS1 2JL');
INSERT INTO legal_party (id, business_name, street, city, zip) VALUES
  (1, 'Bolts & Nuts', '3 Forge Road', 'Leeds', 'LS9 8AG'), (5, 'Tidal Works', '40 Dock Way', 'Hull', 'HU1 1UU');`

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := demo(ctx, os.Stdout)
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "demo:", err)
		os.Exit(1)
	}
}

func demo(ctx context.Context, out io.Writer) error {
	server, err := scratch.Start(ctx)
	if err != nil {
		return err
	}
	defer server.Close()
	url, drop, err := server.NewDatabase(ctx)
	if err != nil {
		return err
	}
	defer drop()
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	app, err := newModule(ctx, out, url)
	if err != nil {
		return err
	}
	defer os.RemoveAll(app.dir)
	return refactor(ctx, app, conn)
}

func refactor(ctx context.Context, app *module, conn *pgx.Conn) error {
	fmt.Fprint(app.out, "== Person and LegalParty each have Street, City and ZIP.\n")
	if err := app.migrate(ctx, before); err != nil {
		return err
	}
	if _, err := conn.Exec(ctx, seed); err != nil {
		return err
	}
	if err := show(ctx, app.out, conn, "person", "legal_party"); err != nil {
		return err
	}
	fmt.Fprint(app.out, "\n== Those fields move to a new struct, Address, which both refer to.\n")
	if err := app.migrate(ctx, after); err != nil {
		return err
	}
	return show(ctx, app.out, conn, "person", "legal_party", "address")
}

func show(ctx context.Context, out io.Writer, conn *pgx.Conn, tables ...string) error {
	for _, table := range tables {
		result := conn.PgConn().ExecParams(ctx, "SELECT * FROM "+table+" ORDER BY id", nil, nil, nil, nil).Read()
		if result.Err != nil {
			return result.Err
		}
		w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
		fmt.Fprintf(w, "\n%s\n", table)
		var names []string
		for _, column := range result.FieldDescriptions {
			names = append(names, column.Name)
		}
		fmt.Fprintf(w, "  %s\n", strings.Join(names, "\t"))
		for _, row := range result.Rows {
			cells := make([]string, len(row))
			for i, cell := range row {
				if cells[i] = string(cell); cell == nil {
					cells[i] = "NULL"
				}
			}
			fmt.Fprintf(w, "  %s\n", strings.Join(cells, "\t"))
		}
		if err := w.Flush(); err != nil {
			return err
		}
	}
	return nil
}
