package project

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// ConfigName is the optional file at the root of a project.
const ConfigName = "lockstep.yaml"

// Config is the content of lockstep.yaml, with defaults filled in.
type Config struct {
	Dir      string   // the migration folder, relative to the root, with slashes
	Packages []string // patterns, relative to the root
	Tags     string   // the dialect of struct tags; empty for Lockstep's own
}

var (
	configKeys = []string{"dir", "packages", "tags"}
	// Dialects are the values of the tags setting.
	Dialects = []string{"gorm", "bun", "db"}
)

func readConfig(root, shown string) (Config, error) {
	data, err := os.ReadFile(filepath.Join(root, ConfigName))
	if errors.Is(err, fs.ErrNotExist) {
		if exists(filepath.Join(root, "lockstep.yml")) {
			return Config{}, fmt.Errorf("%s: this file is not read; rename it to %s", strings.TrimSuffix(shown, "aml")+"ml", ConfigName)
		}
	} else if err != nil {
		return Config{}, err
	}
	text, err := textfile.Decode(shown, data)
	if err != nil {
		return Config{}, err
	}
	return parseConfig(shown, text)
}

func parseConfig(file, text string) (Config, error) {
	r := configReader{file: file, config: Config{Dir: defaultDir}}
	r.read(text)
	return r.config, r.problems.Err()
}

type configReader struct {
	file     string
	config   Config
	problems model.Problems
}

var (
	yamlError  = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
	tabsInLead = regexp.MustCompile(`(?m)^[ \t]*\t`)
)

func (r *configReader) read(text string) {
	// Text that was copied from a web page may have no-break spaces.
	text = strings.ReplaceAll(text, "\u00a0", " ")
	// YAML forbids tabs in indentation. This file has one level, so they cannot be misread.
	text = tabsInLead.ReplaceAllStringFunc(text, func(lead string) string { return strings.ReplaceAll(lead, "\t", "  ") })
	decoder, seen := yaml.NewDecoder(strings.NewReader(text)), map[string]bool{}
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); err == io.EOF {
			return
		} else if err != nil {
			r.syntaxError(err)
			return
		}
		r.settings(document.Content[0], seen)
	}
}

func (r *configReader) syntaxError(err error) {
	pos, message := model.Position{File: r.file, Line: 1}, err.Error()
	if m := yamlError.FindStringSubmatch(message); m != nil {
		line, _ := strconv.Atoi(m[1])
		pos.Line, message = max(line, 1), message[len(m[0]):]
	}
	r.problems.Add(pos, "this is not YAML (%s); write one setting on a line, as in \"dir: migrations\"", message)
}

func (r *configReader) settings(node *yaml.Node, seen map[string]bool) {
	if node.Tag == "!!null" {
		return
	}
	if node.Kind != yaml.MappingNode {
		r.problem(node, "expected settings; write one on a line, with a space after the colon, as in \"dir: migrations\"")
		return
	}
	for pair := range slices.Chunk(node.Content, 2) {
		key, value := strings.ToLower(pair[0].Value), pair[1]
		switch {
		case !slices.Contains(configKeys, key):
			r.problem(pair[0], "unknown setting %q; %s", pair[0].Value, suggest(key, configKeys))
		case seen[key]:
			r.problem(pair[0], "%s is set twice; remove one", key)
		case value.Tag == "!!null":
		case key == "dir":
			r.dir(value)
		case key == "packages":
			r.packages(value)
		case key == "tags":
			r.tags(value)
		}
		seen[key] = true
	}
}

func (r *configReader) dir(node *yaml.Node) {
	dir := path.Clean(strings.ReplaceAll(strings.TrimPrefix(r.scalar(node), "file://"), `\`, "/"))
	if dir == "." || !filepath.IsLocal(dir) || strings.Contains(dir, ":") {
		r.problem(node, "dir must be a folder of its own inside the module, as in \"dir: db/migrations\"")
		return
	}
	r.config.Dir = dir
}

func (r *configReader) packages(node *yaml.Node) {
	items := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		items = node.Content
	}
	for _, item := range items {
		pattern := strings.ReplaceAll(r.scalar(item), `\`, "/")
		if pattern == "" || strings.Contains(pattern, ",") || strings.Contains(pattern, " .") {
			r.problem(item, "expected one package; list several as in \"packages: [./shop, ./billing]\"")
		}
		r.config.Packages = append(r.config.Packages, pattern)
	}
}

func (r *configReader) tags(node *yaml.Node) {
	r.config.Tags = strings.ToLower(r.scalar(node))
	if !slices.Contains(Dialects, r.config.Tags) {
		r.problem(node, "unknown tags %q; %s", node.Value, suggest(r.config.Tags, Dialects))
	}
}

// scalar returns the text of a node, which is empty for a list or a mapping.
func (r *configReader) scalar(node *yaml.Node) string {
	if node.Alias != nil {
		node = node.Alias
	}
	return strings.TrimSpace(node.Value)
}

func (r *configReader) problem(node *yaml.Node, format string, args ...any) {
	r.problems.Add(model.Position{File: r.file, Line: node.Line, Column: node.Column}, format, args...)
}

func suggest(word string, known []string) string {
	if nearest, ok := model.Nearest(word, known); ok && word != "" {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "use one of " + strings.Join(known, ", ")
}

const defaultDir = "migrations"

// checkNoOtherFolder refuses to start a history while the default folder has one, as after a slip in the setting dir.
func (p *Project) checkNoOtherFolder() error {
	lock := filepath.Join(p.Root, defaultDir, ledger.LockFile)
	if _, err := os.Stat(lock); err != nil {
		return nil
	}
	return model.Problem{Pos: model.Position{File: p.Show(filepath.Join(p.Root, ConfigName))},
		Message: fmt.Sprintf("dir is %q, which has no migrations of Lockstep's, and %s has them; correct the setting, or move the folder there", p.Config.Dir, p.Show(filepath.Dir(lock)))}
}
