package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// field is one of the twelve that every struct has, in Go and in Django. The key and a reference are the other two.
type field struct{ name, goType, django string }

var fields = []field{
	{"Name", "string `lockstep:\"unique\"`", "TextField(unique=True)"}, {"Title", "string", "TextField()"}, {"Note", "*string", "TextField(null=True)"},
	{"Count", "int32", "IntegerField()"}, {"Size", "int64 `lockstep:\"index\"`", "BigIntegerField(db_index=True)"}, {"Rate", "float64", "FloatField()"},
	{"Active", "bool", "BooleanField()"}, {"Created", "time.Time", "DateTimeField()"}, {"Seen", "*time.Time", "DateTimeField(null=True)"}, {"Body", "[]byte", "BinaryField(null=True)"},
}

// shape describes a model: how many structs, in how many of them Title is renamed, and how many fields they have gained.
type shape struct {
	structs, renamed, gained int
	widened                  bool // Count of the first struct
}

func (s shape) source() string {
	var b strings.Builder
	b.WriteString("package model\n\nimport \"time\"\n")
	for i := range s.structs {
		fmt.Fprintf(&b, "\n//lockstep:entity\ntype Thing%d struct {\n\tID int64\n\tParent *Thing%d\n", i, i/2)
		for _, f := range fields {
			switch {
			case f.name == "Title" && i < s.renamed:
				f.name = "FullTitle"
			case f.name == "Count" && i == 0 && s.widened:
				f.goType = "int64"
			}
			fmt.Fprintf(&b, "\t%s %s\n", f.name, f.goType)
		}
		for n := i; n < s.gained; n += s.structs {
			fmt.Fprintf(&b, "\tExtra%d *string\n", n)
		}
		b.WriteString("}\n")
	}
	return b.String()
}

// project makes a module whose migrations go through the shapes, and whose model is one step further, at the last.
func (b *bench) project(ctx context.Context, shapes ...shape) (string, error) {
	dir, err := os.MkdirTemp(b.dir, "project")
	if err = errors.Join(err, write(dir, "go.mod", "module app\n\ngo 1.26\n")); err != nil {
		return "", err
	}
	for i, s := range shapes {
		if err := write(dir, "model/model.go", s.source()); err != nil || i == len(shapes)-1 {
			return dir, err
		}
		if _, err := measure(ctx, dir, nil, b.binary, "generate", "--no-input", "./model"); err != nil {
			return "", err
		}
	}
	return dir, nil
}

// generator returns a contender that generates the project's next migration, as a whole process.
func (b *bench) generator(ctx context.Context, project string, coldCache bool) func() (cost, error) {
	return func() (cost, error) {
		return inCopy(project, func(dir string) (cost, error) {
			var env []string
			if coldCache {
				env = []string{"GOCACHE=" + filepath.Join(dir, ".cache")}
			}
			pattern := filepath.Join(dir, "migrations", "*.sql")
			before, _ := filepath.Glob(pattern)
			c, err := measure(ctx, dir, env, b.binary, "generate", "--yes", "--no-input", "./model")
			if after, _ := filepath.Glob(pattern); err == nil && len(after) != len(before)+1 {
				err = errors.New("lockstep wrote no migration")
			}
			return c, err
		})
	}
}
