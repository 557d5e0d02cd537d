package project

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"

	"go.yaml.in/yaml/v3"
	"golang.org/x/mod/modfile"

	"github.com/lockstep-go/lockstep/gen"
)

// InitOptions are the arguments of the init command. Those that are set go into lockstep.yaml.
type InitOptions struct {
	Packages []string // relative to the project's Dir
	Dir      string   // relative to its Root
	Tags     string
	// URL names a database to adopt. It is only read, and never stored.
	URL string
}

// Init sets a project up, or completes one that is. It keeps the files of an
// existing Atlas directory, and writes no migration but that of an adoption.
func (p *Project) Init(ctx context.Context, o InitOptions) (*Outcome, error) {
	if !exists(filepath.Join(p.Root, "go.mod")) {
		return nil, fmt.Errorf("%s is not in a Go module; run \"go mod init\" first", p.Dir)
	}
	settings, err := p.configure(o)
	if err != nil {
		return nil, err
	}
	file := filepath.Join(p.Root, ConfigName)
	if settings != nil {
		if err := os.WriteFile(file, settings, 0o666); err != nil {
			return nil, err
		}
	}
	outcome, err := p.write(ctx, func(a *author) error {
		lock, err := a.writer.Sound()
		if err == nil && o.URL != "" {
			err = a.adopt(ctx, lock, o.URL)
		}
		if err != nil {
			return err
		}
		return a.complete()
	})
	switch {
	case settings == nil:
	case err != nil:
		_ = os.Remove(file)
	default:
		outcome.Added = append([]string{p.Show(file)}, outcome.Added...)
	}
	return outcome, err
}

// configure makes the options the project's settings, and returns the lockstep.yaml to write, if any.
func (p *Project) configure(o InitOptions) ([]byte, error) {
	wanted := struct {
		Dir      string   `yaml:"dir,omitempty"`
		Packages []string `yaml:"packages,omitempty"`
		Tags     string   `yaml:"tags,omitempty"`
	}{o.Dir, p.patternsFrom(p.Dir, o.Packages), o.Tags}
	if o.Dir == "" && o.Tags == "" && len(o.Packages) == 0 {
		return nil, nil
	}
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(wanted), encoder.Close()); err != nil {
		return nil, err
	}
	shown := p.Show(filepath.Join(p.Root, ConfigName))
	config, err := parseConfig("", text.String())
	if err != nil {
		return nil, err
	}
	if !exists(filepath.Join(p.Root, ConfigName)) {
		p.Config, p.Migrations = config, filepath.Join(p.Root, filepath.FromSlash(config.Dir))
		return text.Bytes(), nil
	}
	if o.Dir != "" && config.Dir != p.Config.Dir || o.Tags != "" && config.Tags != p.Config.Tags ||
		len(o.Packages) > 0 && !slices.Equal(config.Packages, p.Config.Packages) {
		return nil, fmt.Errorf("%s: the file exists, with other settings; edit it, and run init without arguments", shown)
	}
	return nil, nil
}

// missingRequirement returns a note if the module cannot build the folder's Go yet.
func (p *Project) missingRequirement() []string {
	data, err := os.ReadFile(filepath.Join(p.Root, "go.mod"))
	if err != nil {
		return nil
	}
	file, err := modfile.ParseLax("go.mod", data, nil)
	module := path.Dir(gen.Runtime)
	if err != nil || file.Module == nil || file.Module.Mod.Path == module ||
		slices.ContainsFunc(file.Require, func(r *modfile.Require) bool { return r.Mod.Path == module }) {
		return nil
	}
	return []string{"The migrations package imports Lockstep's runtime. To build it, run: go get " + gen.Runtime}
}
