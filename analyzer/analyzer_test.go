package analyzer_test

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/tools/txtar"

	"github.com/lockstep-go/lockstep/analyzer"
	"github.com/lockstep-go/lockstep/internal/model"
)

var update = flag.Bool("update", false, "rewrite what the archives in testdata want")

// TestArchives reads the sources in each archive. A file "want TAGS [tolerant]
// [PATTERN…]" holds an outline of the model, or the errors.
func TestArchives(t *testing.T) {
	names, _ := filepath.Glob("testdata/*.txtar")
	for _, name := range names {
		t.Run(filepath.Base(name), func(t *testing.T) {
			archive, err := txtar.ParseFile(name)
			if err != nil {
				t.Fatal(err)
			}
			files := fstest.MapFS{}
			for _, f := range archive.Files {
				files[f.Name] = &fstest.MapFile{Data: f.Data}
			}
			for i, f := range archive.Files {
				words := strings.Fields(f.Name)
				if words[0] != "want" {
					continue
				}
				got := outline(analyzer.LoadFS(files, optionsOf(words[1:])))
				if archive.Files[i].Data = []byte(got); got != string(f.Data) && !*update {
					t.Errorf("%s:\n%s\ngot:\n%s", f.Name, f.Data, got)
				}
			}
			if *update {
				write(t, name, string(txtar.Format(archive)))
			}
		})
	}
}

func optionsOf(words []string) analyzer.Options {
	o := analyzer.Options{Tags: analyzer.Dialect(strings.TrimPrefix(words[0], "lockstep")), Patterns: words[1:]}
	if len(o.Patterns) > 0 && o.Patterns[0] == "tolerant" {
		o.Tolerant, o.Patterns = true, o.Patterns[1:]
	}
	return o
}

func write(t testing.TB, name, text string) {
	t.Helper()
	if err := cmp.Or(os.MkdirAll(filepath.Dir(name), 0o755), os.WriteFile(name, []byte(text), 0o644)); err != nil {
		t.Fatal(err)
	}
}

// outline prints a line for each class, property and enum.
func outline(m *model.Model, err error) string {
	if err != nil {
		return err.Error() + "\n"
	}
	var out strings.Builder
	for _, c := range m.Classes {
		fmt.Fprintln(&out, words(c.Name, c.Table, named("key", c.Key), named("parents", c.Parents), named("abstract", c.Abstract), named("role", c.Role),
			named("in", c.InSets), named("sets", c.Sets), c.Strategy, named("views", c.Views), named("was", c.Was)))
		for _, f := range c.Fields() {
			fmt.Fprintln(&out, "\t"+outlineOf(f.Property))
		}
		for _, index := range c.Indexes {
			var parts []string
			for _, part := range index.Parts {
				parts = append(parts, words(part.Property, part.Expression))
			}
			fmt.Fprintln(&out, "\t"+words("index", parts, named("unique", index.Unique), index.Name))
		}
		for _, check := range c.Checks {
			fmt.Fprintln(&out, "\t"+words("check", check.Expression))
		}
	}
	for _, e := range m.Enums {
		var values []string
		for _, v := range e.Values {
			values = append(values, v.Name+"="+v.Label)
		}
		fmt.Fprintln(&out, words("enum", e.Name, e.TypeName, values, named("was", e.Was)))
	}
	return out.String()
}

func outlineOf(p *model.Property) string {
	kind := words(p.Type.SQL, named("enum", p.Type.Enum), named("go", p.Type.Go.Name))
	if p.Type.Opaque {
		kind = "opaque " + p.Type.Declared
	}
	if a := p.Association; a != nil {
		kind = words("->", a.Target, named("inverse", a.Inverse), named("columns", a.Columns), named("owned", a.Owned), a.OnDelete, a.JoinTable, named("unenforced", a.Unenforced))
	}
	return words(p.Name, named("alias", p.Alias), p.Column, named("path", p.Path), kind, named("many", p.Many), named("table", p.InTable),
		named("optional", p.Optional), named("default", p.Default), p.Generation, named("implicit", p.Implicit), named("was", p.Was))
}

func words(all ...any) string { return strings.Join(strings.Fields(fmt.Sprintln(all...)), " ") }

func named[T any](name string, value T) string {
	switch text := fmt.Sprint(value); text {
	case "", "[]", "false":
		return ""
	case "true":
		return name
	default:
		return name + "=" + text
	}
}
