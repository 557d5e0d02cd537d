package inheritance

import (
	"testing"

	"github.com/lockstep-go/lockstep/examples/inheritance/migrations"
	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/migrate"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func TestPaymentsSurviveTheChangeOfStrategy(t *testing.T) {
	ctx, conn := t.Context(), pgtest.Connect(t)
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	want := func(query, want string) {
		t.Helper()
		var got string
		must(conn.QueryRow(ctx, "SELECT string_agg(r::text, ' ' ORDER BY r::text) FROM ("+query+") AS r").Scan(&got))
		if got != want {
			t.Errorf("%s gives %s, want %s", query, got, want)
		}
	}
	all, err := migrations.Status(ctx, conn)
	must(err)
	must(migrations.Up(ctx, conn, migrate.To(all[0].Version)))
	_, err = conn.Exec(ctx, `INSERT INTO payment (id, payment_type, reference, cents, last_digits, iban)
		VALUES (1, 'card', 'a', 100, '4242', NULL), (2, 'transfer', 'b', 250, NULL, 'CZ65'); INSERT INTO refund VALUES (1, 2)`)
	must(err)

	must(migrations.Up(ctx, conn))
	want("SELECT id, last_digits FROM card", "(1,4242)")
	want("SELECT iban, cents FROM refund JOIN transfer_all ON transfer_all.id = payment_id", "(CZ65,250)")

	must(migrations.Down(ctx, conn))
	want("SELECT payment_type, last_digits, iban FROM payment", "(card,4242,) (transfer,,CZ65)")
}
