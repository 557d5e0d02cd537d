package source

import (
	"go/build/constraint"
	"path"
	"slices"
	"strings"
)

// build says when a file is compiled. A model must be the same on every
// machine, so all files count but those that are never built, and where two
// declare one name, the one that linux/amd64 builds without tags wins.
type build int

const (
	always build = iota
	sometimes
	never
)

var (
	defaultTags = []string{"linux", "unix", "amd64", "gc", "cgo"}
	otherPorts  = strings.Fields(`aix android darwin dragonfly freebsd illumos ios js netbsd openbsd plan9 solaris wasip1 windows zos
		386 arm arm64 loong64 mips mips64 mips64le mipsle ppc64 ppc64le riscv64 s390x wasm`)
)

func buildOf(name, text string) build {
	if expr := constraintOf(text); expr != nil {
		ignored := false
		holds := expr.Eval(func(tag string) bool {
			ignored = ignored || tag == "ignore"
			return slices.Contains(defaultTags, tag) || strings.HasPrefix(tag, "go1.")
		})
		switch {
		case !holds && ignored:
			return never
		case !holds:
			return sometimes
		}
	}
	words := strings.Split(strings.TrimSuffix(path.Base(name), ".go"), "_")[1:]
	if n := len(words); n > 1 && words[n-1] == "amd64" {
		words = words[:n-1]
	}
	if n := len(words); n > 0 && slices.Contains(otherPorts, words[n-1]) {
		return sometimes
	}
	return always
}

func constraintOf(text string) constraint.Expr {
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "package") {
			break
		}
		if expr, err := constraint.Parse(strings.TrimSpace(line)); err == nil {
			return expr
		}
	}
	return nil
}
