package project

import (
	"bytes"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/git"
)

var (
	generateLine = regexp.MustCompile(`(?m)^//go:generate[ \t].*\blockstep(?:@\S+)?[ \t]+generate\b(.*)`)
	generateWord = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\S+`)
	// valueFlags are the flags of generate that take the next word.
	valueFlags = []string{"--do", "--name", "--from", "--to", "--data"}
)

// discover adds the packages that the module's go:generate lines give to
// Lockstep. It reads every Go file, so it is kept for when it matters.
func (s *source) discover(commit git.Commit) error {
	s.discovered = true
	fsys := os.DirFS(s.Root)
	if commit != "" {
		var err error
		if fsys, err = fs.Sub(s.repo.FS(commit), s.inRepository(s.Root)); err != nil {
			return err
		}
	}
	return fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
			return nil // a folder that cannot be read, such as a container's volume, holds no model
		case entry.IsDir() && !inModule(fsys, name):
			return fs.SkipDir
		case entry.IsDir() || path.Ext(name) != ".go":
			return nil
		}
		if data, _ := fs.ReadFile(fsys, name); bytes.Contains(data, []byte("//go:generate")) {
			for _, line := range generateLine.FindAllSubmatch(data, -1) {
				s.implied = append(s.implied, s.packagesOf(path.Dir(name), string(line[1]))...)
			}
		}
		return nil
	})
}

// inModule reports whether the go command would look into a folder.
func inModule(fsys fs.FS, dir string) bool {
	name := path.Base(dir)
	if name[0] == '.' || name[0] == '_' || slices.Contains([]string{"testdata", "vendor", "node_modules"}, name) {
		return false
	}
	_, err := fs.Stat(fsys, path.Join(dir, "go.mod"))
	return err != nil
}

// packagesOf returns the patterns that generate gets from a line in dir with these arguments.
func (s *source) packagesOf(dir, arguments string) []string {
	var patterns []string
	words := generateWord.FindAllString(arguments, -1)
	for i := 0; i < len(words); i++ {
		if unquoted, err := strconv.Unquote(words[i]); err == nil {
			words[i] = unquoted
		}
		if slices.Contains(valueFlags, words[i]) {
			i++
		} else if !strings.HasPrefix(words[i], "-") {
			patterns = append(patterns, words[i])
		}
	}
	switch {
	case len(patterns) > 0:
	case len(s.Config.Packages) > 0:
		return s.patternsFrom(s.Root, s.Config.Packages)
	default:
		patterns = []string{"."}
	}
	return s.patternsFrom(filepath.Join(s.Root, filepath.FromSlash(dir)), patterns)
}
