package folder

import (
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/lockstep-go/lockstep/internal/ledger"
)

func (files tree) folder(t *testing.T) *Folder {
	t.Helper()
	fsys := fstest.MapFS{}
	for name, text := range files {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	f, err := Read(fsys, "m")
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestNextVersionSortsLast(t *testing.T) {
	now := time.Date(2026, 12, 31, 23, 59, 58, 500, time.UTC)
	for last, want := range map[ledger.Name]ledger.Version{
		"001_init":         "20261231235958",
		"1700000000_unix":  "20261231235958",
		"20261231235958_a": "20261231235959",
		"20261231235959_a": "20270101000000",
		"20310228235959":   "20310301000000",
		"20261231_by_day":  "20270101000000",
		"2_users":          "30000101000000",
		"9_last":           "",
		"V1__flyway":       "",
	} {
		if got, err := NextVersion(now, []ledger.Name{last}); got != want || (err != nil) != (want == "") {
			t.Errorf("after %s: got %q, %v; want %q", last, got, err, want)
		}
	}
}

func TestCheckSumNamesTheFileAndTheCause(t *testing.T) {
	e := tree{"1_a.sql": "a;\n", "2_b.sql": "b;\n", "3_c.sql": "c;\n"}.folder(t).Edit()
	if err := e.Rehash(); err != nil {
		t.Fatal(err)
	}
	sum := string(e.put[ledger.SumFile])
	for want, files := range map[string]tree{
		"":                                       {"1_a.sql": "a;\n", "2_b.sql": "b;\n", "3_c.sql": "c;\n"},
		"2_b.sql: the file has changed":          {"1_a.sql": "a;\n", "2_b.sql": "x;\n", "3_c.sql": "c;\n"},
		"2_b.sql: the file has CRLF":             {"1_a.sql": "a;\n", "2_b.sql": "b;\r\n", "3_c.sql": "c;\r\n"},
		"3_c.sql: the file was saved in another": {"1_a.sql": "a;\n", "2_b.sql": "b;\n", "3_c.sql": "\ufeffc;\n"},
		"2_b.sql: atlas.sum lists this file":     {"1_a.sql": "a;\n", "3_c.sql": "c;\n"},
		"0_z.sql: atlas.sum does not list":       {"0_z.sql": "", "1_a.sql": "a;\n", "2_b.sql": "b;\n", "3_c.sql": "c;\n"},
	} {
		files[ledger.SumFile] = sum
		err := files.folder(t).CheckSum()
		if (err == nil) != (want == "") || err != nil && (!strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n")) {
			t.Errorf("got %v, want only %q", err, want)
		}
	}
}

func TestGoPackageIsTheUsers(t *testing.T) {
	files := tree{
		"a.go":              "//go:build ignore\n\npackage main\n",
		"a_test.go":         "package schema_test\n",
		"migrations_gen.go": "package migrations\n",
		"z.go":              "package schema\n\nfunc broken(",
	}
	if got := files.folder(t).Edit().GoPackage(); got != "schema" {
		t.Errorf("got %q", got)
	}
}
