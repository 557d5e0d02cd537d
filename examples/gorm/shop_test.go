package gorm_test

import (
	"os"
	"os/exec"
	"testing"

	"gorm.io/driver/postgres"
	"gorm.io/gorm"

	"github.com/lockstep-go/lockstep/examples/gorm/migrations"
	"github.com/lockstep-go/lockstep/examples/gorm/shop"
	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/pgtest"
	"github.com/lockstep-go/lockstep/migrate"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, url string) *gorm.DB {
	t.Helper()
	db, err := gorm.Open(postgres.Open(url))
	must(t, err)
	pool, err := db.DB()
	must(t, err)
	t.Cleanup(func() { pool.Close() })
	return db
}

func TestAdoptedDatabaseKeepsItsRows(t *testing.T) {
	ctx, url := t.Context(), pgtest.URL(t)
	conn := pgtest.ConnectTo(t, url)
	legacy, err := os.ReadFile("legacy.sql")
	must(t, err)
	_, err = conn.Exec(ctx, string(legacy))
	must(t, err)

	must(t, migrate.Baseline(ctx, conn, migrations.Source()))
	must(t, migrations.Up(ctx, conn))

	db := open(t, url)
	var customer shop.Customer
	must(t, db.Preload("Company").First(&customer).Error)
	if customer.Email != "ada@example.com" || customer.Company.Phone != "555 0100" {
		t.Errorf("GORM reads %+v", customer)
	}
	var unknown string
	must(t, conn.QueryRow(ctx, "SELECT support_note || ', ' || source FROM customers, imports").Scan(&unknown))
	if unknown != "prefers letters, fair" {
		t.Errorf("what the model does not know is now %q", unknown)
	}

	before, err := catalog.Schema(ctx, conn)
	must(t, err)
	must(t, db.AutoMigrate(&shop.Company{}, &shop.Customer{}))
	after, err := catalog.Schema(ctx, conn)
	must(t, err)
	if d := catalog.Compare(before, after); !d.Empty() {
		t.Errorf("AutoMigrate changed the schema:\n%s", d)
	}
}

func TestNewDatabaseTakesRows(t *testing.T) {
	url := pgtest.URL(t)
	must(t, migrations.Up(t.Context(), pgtest.ConnectTo(t, url)))
	db := open(t, url)
	must(t, db.Create(&shop.Customer{Email: "ada@example.com", Company: shop.Company{Name: "Acme"}}).Error)
	if db.Create(&shop.Customer{Email: "ada@example.com", CompanyID: 1}).Error == nil {
		t.Error("a second customer got the same address")
	}
}

func TestFolderIsSound(t *testing.T) {
	for _, command := range []string{"check", "verify"} {
		if output, err := exec.CommandContext(t.Context(), "go", "tool", "lockstep", command).CombinedOutput(); err != nil {
			t.Errorf("lockstep %s: %v\n%s", command, err, output)
		}
	}
}
