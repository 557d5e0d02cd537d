package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const lockstep = "github.com/lockstep-go/lockstep"

// module is a user's module that has this checkout as a tool.
type module struct {
	dir, url string
	out      io.Writer
}

func newModule(ctx context.Context, out io.Writer, url string) (*module, error) {
	listed, err := exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}", lockstep).Output()
	if err != nil {
		return nil, fmt.Errorf("finding the checkout: %w; run this from inside it", err)
	}
	checkout := strings.TrimSpace(string(listed))
	dir, err := os.MkdirTemp("", "lockstep-demo-")
	if err != nil {
		return nil, err
	}
	m := &module{dir: dir, url: url, out: out}
	for _, name := range []string{"go.mod", "go.sum"} { // the same versions, so nothing more is downloaded
		data, readErr := os.ReadFile(filepath.Join(checkout, name))
		err = errors.Join(err, readErr, m.write(name, data))
	}
	err = errors.Join(err, m.write("model/generate.go", []byte("package model\n\n//go:generate go tool lockstep generate\n")),
		m.command(ctx, "mod", "edit", "-module=app", "-require="+lockstep+"@v0.0.0", "-replace="+lockstep+"="+checkout, "-tool="+lockstep+"/cmd/lockstep").Run())
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	return m, nil
}

func (m *module) write(name string, data []byte) error {
	path := filepath.Join(m.dir, name)
	return errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, data, 0o644))
}

func (m *module) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = m.dir, m.out, m.out
	cmd.Env = append(os.Environ(), "DATABASE_URL="+m.url, "GOWORK=off")
	return cmd
}

// migrate saves a model, generates its migration and applies it.
func (m *module) migrate(ctx context.Context, model []byte) error {
	if err := m.write("model/model.go", model); err != nil {
		return err
	}
	for _, line := range []string{"generate ./...", "tool lockstep apply"} {
		fmt.Fprintf(m.out, "\n$ go %s\n", line)
		if err := m.command(ctx, strings.Fields(line)...).Run(); err != nil {
			return fmt.Errorf("go %s: %w", line, err)
		}
	}
	return nil
}
