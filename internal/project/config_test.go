package project_test

import (
	"path/filepath"
	"reflect"
	"testing"

	"github.com/lockstep-go/lockstep/internal/project"
)

func TestSettingsAsPeopleSaveThem(t *testing.T) {
	want := project.Config{Dir: "db/m", Packages: []string{"./a", "./b/..."}, Tags: "gorm"}
	utf16 := "\xff\xfe"
	for _, c := range "dir: db/m\r\npackages: [./a, ./b/...]\r\ntags: gorm" {
		utf16 += string(c) + "\x00"
	}
	for _, text := range []string{
		"\ufeffdir: db/m/\r\npackages:\r\n  - ./a\r\n  - ./b/...\r\ntags: gorm\r\n",
		"---\n# ours\nDir: .\\db\\m\npackages:\n\t- .\\a\n\t- ./b/...\nTAGS:\tGORM\n",
		"dir:\u00a0db/m\npackages: [./a, ./b/...]\ntags: gorm\n",
		`{"dir": "file://db/m", "packages": ["./a", "./b/..."], "tags": "gorm"}`,
		utf16,
	} {
		m := newModule(t)
		m.write("lockstep.yaml", text)
		m.write("a/a.go", "package a\n")
		if p, err := project.Open(filepath.Join(m.root, "a")); err != nil || !reflect.DeepEqual(p.Config, want) {
			t.Errorf("%q gave %+v, %v", text, p, err)
		}
	}
}

func TestMistakesInSettings(t *testing.T) {
	for _, c := range []struct {
		file, text string
		want       []string
	}{
		{"lockstep.yaml", "pakages: ./a\ntags: grom\ndir: ../up\n", []string{`:1:1: unknown setting "pakages"; did you mean "packages"?`, `:2:7: unknown tags "grom"`, ":3:6: dir must be"}},
		{"lockstep.yaml", "dir: a\ndir: b\npackages: ./a, ./b\n", []string{":2:1: dir is set twice", ":3:11: expected one package"}},
		{"lockstep.yaml", "dir:migrations\n", []string{"a space after the colon"}},
		{"lockstep.yaml", "dir: a\npackages: [\n", []string{"lockstep.yaml:2:1: this is not YAML"}},
		{"lockstep.yaml", "dir: caf\xe9\n", []string{"save it as UTF-8"}},
		{"lockstep.yml", "dir: a\n", []string{"rename it to lockstep.yaml"}},
		{"sub/lockstep.yaml", "dir: a\n", []string{"belongs beside go.mod"}},
	} {
		m := newModule(t)
		m.write(c.file, c.text)
		if _, err := project.Open(filepath.Dir(filepath.Join(m.root, c.file))); err == nil {
			t.Errorf("%q was accepted", c.text)
		} else {
			mustContain(t, err.Error(), c.want...)
		}
	}
}
