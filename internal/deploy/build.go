package deploy

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"text/template"
)

//go:embed runner.go.tmpl
var runnerTemplate string

// runnerFolder seems to be in the migration folder, by way of an overlay, so
// that it may import that package even from under internal/.
const runnerFolder = "lockstep-apply"

// buildRunner writes nothing outside temp, and returns the program's path.
func (t Target) buildRunner(ctx context.Context, temp string) (string, error) {
	listed, err := t.goCommand(ctx, "list", "-find", "-f", "{{.ImportPath}} {{.Dir}}", ".")
	if err != nil {
		return "", err
	}
	importPath, dir, _ := strings.Cut(listed, " ")
	source, err := t.runnerSource(importPath)
	if err != nil {
		return "", err
	}
	main, overlay, program := filepath.Join(temp, "main.go"), filepath.Join(temp, "overlay.json"), filepath.Join(temp, runnerFolder+".exe")
	replacements, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{filepath.Join(dir, runnerFolder, "main.go"): main}})
	if err := errors.Join(err, os.WriteFile(main, source, 0o600), os.WriteFile(overlay, replacements, 0o600)); err != nil {
		return "", err
	}
	_, err = t.goCommand(ctx, "build", "-buildvcs=false", "-ldflags=-s -w", "-overlay", overlay, "-o", program, "./"+runnerFolder)
	return program, err
}

func (t Target) runnerSource(importPath string) ([]byte, error) {
	var source bytes.Buffer
	err := template.Must(template.New("runner").Parse(runnerTemplate)).Execute(&source, struct {
		Settings
		Package, URLVariable, Marker string
	}{t.Settings, importPath, urlVariable, marker})
	return source.Bytes(), err
}

// goCommand builds for this machine, whatever the environment is set to cross-compile for.
func (t Target) goCommand(ctx context.Context, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Stderr = t.Dir, &stderr
	cmd.Env = append(cmd.Environ(), "GOOS=", "GOARCH=")
	output, err := cmd.Output()
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return "", errors.New("the go command is not on PATH; install Go, or run migrations.Up from a program that is built elsewhere")
	case err != nil:
		return "", fmt.Errorf("go %s: %w\n%s", args[0], err, strings.TrimSpace(stderr.String()))
	}
	return strings.TrimSpace(string(output)), nil
}
