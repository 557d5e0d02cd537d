//go:build install

package project_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestUseFromAGitURL builds everything from a module cache of its own, which
// takes minutes the first time; hence the build tag. It needs no network.
func TestUseFromAGitURL(t *testing.T) {
	const path = "github.com/lockstep-go/lockstep"
	checkout, published, app := module{t, must(filepath.Abs("../.."))}, module{t, t.TempDir()}, newModule(t)
	bin, cache := t.TempDir(), strings.TrimSpace(app.run(app.command("go", "env", "GOMODCACHE")))
	env := []string{
		"GOMODCACHE=" + t.TempDir(), "GOFLAGS=-modcacherw -trimpath", "GOBIN=" + bin,
		"GOPROXY=file://" + filepath.ToSlash(cache) + "/cache/download", "GOPRIVATE=" + path, "GONOPROXY=" + path, "GOSUMDB=off",
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + filepath.ToSlash(published.root) + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + path,
		"GIT_ALLOW_PROTOCOL=file",
		"GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.com", "GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.com",
	}
	run := func(m module, program string, args ...string) string {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Dir, cmd.Env = m.root, append(append(os.Environ(), "CI=true", "GOWORK=off"), env...)
		return m.run(cmd)
	}

	for file := range strings.SplitSeq(run(checkout, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"), "\x00") {
		if data, err := os.ReadFile(filepath.Join(checkout.root, file)); err == nil {
			published.write(file, string(data))
		}
	}
	for _, args := range [][]string{{"init", "-q"}, {"add", "-A"}, {"commit", "-qm", "release"}, {"tag", "v0.1.0"}} {
		run(published, "git", args...)
	}

	run(app, "go", "install", path+"/cmd/lockstep@v0.1.0")
	installed := filepath.Join(bin, "lockstep")
	mustContain(t, run(app, installed, "version"), "lockstep v0.1.0")
	app.write("model/model.go", "package model\n\n"+noteWithText)
	mustContain(t, run(app, installed, "generate", "./model"), "add Note", "go get "+path+"/migrate")

	run(app, "go", "get", "-tool", path+"/cmd/lockstep@v0.1.0")
	app.write("model/model.go", "package model\n\n//go:generate go tool lockstep generate\n\n"+noteWithBody)
	mustContain(t, run(app, "go", "generate", "./..."), "rename Note.Text -> Note.Body")
	run(app, "go", "vet", "./...")
	run(app, "go", "tool", "lockstep", "check")
}
