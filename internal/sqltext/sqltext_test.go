package sqltext

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestCleanSpellsStringsForAtlas(t *testing.T) {
	for sql, want := range map[string]string{
		`E'it\'s'`:                       `E'it''s'`,
		"a /* x /* y */ */ + -- z\n b":   "a + b",
		`$x$it's; $$ $x$ || '\d'`:        `'it''s; $$ ' || E'\\d'`,
		"'-- atlas:txmode none\n' = a$b": `E'-- atlas\072txmode none\n' = a$b`,
	} {
		if got, err := Clean(sql); got != want || err != nil {
			t.Errorf("Clean(%q) = %q, %v; want %q", sql, got, err, want)
		}
	}
}

func TestCleanRefusesWhatWouldEscape(t *testing.T) {
	for _, sql := range []string{"1); DROP TABLE t", "1; 2", "(1", "'a", "/* a", "$$a", " ", `\! ls`} {
		if got, err := Clean(sql); err == nil {
			t.Errorf("Clean(%q) = %q", sql, got)
		}
	}
}

func TestRenameLeavesFunctionsTypesAndStrings(t *testing.T) {
	got := Rename(`text(TEXT::text) || 'text' || "text"`, func(string) string { return "body" })
	if want := `text("body"::text) || 'text' || "body"`; got != want {
		t.Errorf("got %s", got)
	}
	if !Same(`A>"b"`, `"a" > b`) || Same(`'a'`, `'A'`) {
		t.Error("Same must ignore spelling of names, and only that")
	}
}

func TestRenameLeavesKeywords(t *testing.T) {
	got := Rename(`SELECT "from", t.from FROM t`, func(name string) string { return strings.Replace(name, "from", "since", 1) })
	if want := `SELECT "since", t."since" FROM t`; got != want {
		t.Errorf("got %s", got)
	}
}

func TestFitKeepsLongNamesApart(t *testing.T) {
	long := "x" + strings.Repeat("ö", 40)
	a, b := Fit(long+"a"), Fit(long+"b")
	if a == b || len(a) > MaxName || !utf8.ValidString(a) {
		t.Errorf("got %q and %q", a, b)
	}
}

func TestDollarFindsATagThatTheBodyLacks(t *testing.T) {
	if got := Dollar("q", "$q$ $q1"); got != "$q2$$q$ $q1$q2$" {
		t.Errorf("got %s", got)
	}
}
