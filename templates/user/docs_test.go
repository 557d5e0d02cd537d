package user_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/stagetest"
)

func TestTheTemplatesInTheDocs(t *testing.T) {
	page, err := os.ReadFile("../../docs/templates.md")
	if err != nil {
		t.Fatal(err)
	}
	var text string
	for _, m := range regexp.MustCompile("(?s)```lockstep\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		text += m[1]
	}
	before, after := "//lockstep:entity\ntype Item struct{ Name string; Price float64 }", "//lockstep:entity\ntype Item struct{ Name string; Cents int64 }"
	old, new := stagetest.Model(t, before), stagetest.Model(t, after)
	cents, err := expand(t, text, old, new, "apply ToCents(Item.Price, Item.Cents)")
	if shown := strings.ReplaceAll(cents, "t/a.", "migrations/templates/money."); err != nil || !strings.Contains(string(page), "```text\n"+shown+"\n```") {
		t.Fatalf("the page does not show:\n%s\n%v", shown, err)
	}
	trim, err := expand(t, text, old, new, "apply Trim(Item)")
	if err != nil {
		t.Fatal(err)
	}
	db := stagetest.New(t, before)
	db.Run("INSERT INTO item VALUES (1, ' nail ', 0.07)")
	db.Apply(db.Plan(after, cents, trim))
	if got := db.Rows("SELECT name || cents FROM item"); got[0] != "nail7" {
		t.Errorf("got %q", got)
	}
}
