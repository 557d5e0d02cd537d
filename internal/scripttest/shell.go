package scripttest

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

func (s *script) lockstep(neg bool, args []string) {
	if status := s.run("lockstep", args...); neg != (status != 0) {
		s.Fatalf("unexpected exit status %d", status)
	}
}

func (s *script) exits(args []string) {
	s.usage(len(args) >= 2, "exits STATUS PROGRAM ARGS...")
	if status := s.run(args[1], args[2:]...); strconv.Itoa(status) != args[0] {
		s.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// run returns the exit status. A panic is never the failure that a script expects.
func (s *script) run(program string, args ...string) int {
	err := s.Exec(program, args...)
	exit, exited := errors.AsType[*exec.ExitError](err)
	if !exited {
		s.Check(err)
		return 0
	}
	if stderr := s.ReadFile("stderr"); exit.ExitCode() == 2 && strings.Contains(stderr, "\ngoroutine ") {
		s.Fatalf("it panicked")
	}
	return exit.ExitCode()
}

func (s *script) commit(args []string) {
	s.Check(s.Exec("git", "add", "-A"))
	s.Check(s.Exec("git", "commit", "-q", "--allow-empty", "-m", cmp.Or(strings.Join(args, " "), "change")))
}

var (
	packageClause = regexp.MustCompile(`(?m)^package \w`)
	packageUse    = regexp.MustCompile(`\b(time|sql|json|netip)\.[A-Z]`)
	importPaths   = map[string]string{"time": "time", "sql": "database/sql", "json": "encoding/json", "netip": "net/netip"}
)

func (s *script) model(args []string) {
	s.usage(len(args) == 1, "model FILE")
	text, found := s.file(args[0])
	if !found {
		s.Fatalf("there is no file %s", args[0])
	}
	if !packageClause.MatchString(text) {
		text = preamble(text) + text
	}
	s.Check(os.WriteFile(filepath.Join(s.work, "model", "model.go"), []byte(text), 0o666))
}

func preamble(declarations string) string {
	text := "package model\n\n"
	for _, use := range packageUse.FindAllStringSubmatch(declarations, -1) {
		if path := strconv.Quote(importPaths[use[1]]); !strings.Contains(text+declarations, "import "+path) {
			text += fmt.Sprintf("import %s\n\n", path)
		}
	}
	return text
}

func (s *script) contains(neg bool, args []string) {
	s.usage(len(args) >= 1, "contains GLOB [REGEXP...]")
	names, err := filepath.Glob(s.MkAbs(args[0]))
	s.Check(err)
	if len(names) == 0 {
		names, _ = filepath.Glob(filepath.Join(s.work, args[0]))
	}
	if wantNone := neg && len(args) == 1; wantNone != (len(names) == 0) {
		s.Fatalf("%s matches %d files: %s", args[0], len(names), names)
	}
	for _, pattern := range args[1:] {
		re, err := regexp.Compile("(?m)" + pattern)
		s.Check(err)
		newest := names[len(names)-1]
		if text := s.ReadFile(newest); re.MatchString(text) == neg {
			s.Fatalf("%s:\n%s\nmatches %#q: %t", newest, text, pattern, neg)
		}
	}
}
