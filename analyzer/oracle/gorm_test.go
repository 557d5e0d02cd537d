package oracle

import (
	"context"
	"strings"
	"testing"
	"time"

	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"github.com/lockstep-go/lockstep/analyzer"
	"github.com/lockstep-go/lockstep/analyzer/oracle/gormafter"
	"github.com/lockstep-go/lockstep/analyzer/oracle/gormbefore"
	"github.com/lockstep-go/lockstep/analyzer/oracle/gormshop"
	"github.com/lockstep-go/lockstep/internal/pgtest"
)

// changes records the statements that are no queries.
type changes struct {
	logger.Interface
	sql []string
}

func (c *changes) Trace(_ context.Context, _ time.Time, statement func() (string, int64), _ error) {
	if sql, _ := statement(); !strings.HasPrefix(strings.ToUpper(strings.TrimSpace(sql)), "SELECT") {
		c.sql = append(c.sql, sql)
	}
}

func openGorm(t *testing.T, url string) (*gorm.DB, *changes) {
	t.Helper()
	log := &changes{Interface: logger.Discard}
	db, err := gorm.Open(postgres.Open(url), &gorm.Config{Logger: log})
	check(t, err)
	pool, err := db.DB()
	check(t, err)
	t.Cleanup(func() { pool.Close() })
	return db, log
}

func autoMigrated(t *testing.T, models ...any) (url string) {
	t.Helper()
	url = pgtest.URL(t)
	db, _ := openGorm(t, url)
	check(t, db.AutoMigrate(models...))
	return url
}

func TestSchemaIsAutoMigrates(t *testing.T) {
	sameSchema(t, autoMigrated(t, gormshop.All()...), created(t, load(t, analyzer.Gorm, "./gormshop")))
}

func TestGormFindsNothingToChangeAndReadsTheRows(t *testing.T) {
	url := autoMigrated(t, &gormbefore.Company{}, &gormbefore.Person{})
	db, _ := openGorm(t, url)
	check(t, db.Create(&gormbefore.Company{Name: "acme", People: []gormbefore.Person{
		{Nick: "al", Age: 30, Phone: "555", Street: "Elm", Skills: []gormbefore.Skill{{Name: "go"}}},
	}}).Error)

	migrate(t, url, load(t, analyzer.Gorm, "./gormbefore"), load(t, analyzer.Gorm, "./gormafter"), `
		rename Company -> Firm
		rename Person.Nick -> Person.Handle
		rename Skill.Name -> Skill.Title
		move Person.Phone -> Firm.Phone
		extract Person.Street -> Address`)

	models := []any{&gormafter.Firm{}, &gormafter.Person{}}
	sameSchema(t, autoMigrated(t, models...), url)
	db, log := openGorm(t, url)
	if check(t, db.AutoMigrate(models...)); log.sql != nil {
		t.Errorf("AutoMigrate ran %q", log.sql)
	}
	var firm gormafter.Firm
	check(t, db.Preload("People.Address").Preload("People.Skills").First(&firm).Error)
	if p := firm.People[0]; firm.Phone != "555" || p.Handle != "al" || p.Age != 30 || p.Role != "member" || p.Address.Street != "Elm" || p.Skills[0].Title != "go" {
		t.Errorf("GORM read %+v", firm)
	}
	check(t, db.Create(&gormafter.Person{Handle: "bo", CompanyID: firm.ID, Address: &gormafter.Address{Street: "Oak"}}).Error)
}
