package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/project"
)

func newCheck() *cobra.Command {
	var o project.CheckOptions
	format := "text"
	cmd := &cobra.Command{
		Use:   "check [packages]",
		Short: "Check that the model, lock, plans, files and sum agree",
		Long: `Check is for CI. It needs no database, writes nothing, and exits with status 1 on:
a model that is ahead of its migrations, a wrong checksum, versions that repeat or
are out of order, open questions, conflict markers, and a scaffold that was never
filled in. With --base, it also fails on a released migration that was edited.`,
		Example: "  lockstep check --base origin/main --format github",
		RunE: func(cmd *cobra.Command, packages []string) error {
			p, err := openProject(cmd)
			if err != nil {
				return err
			}
			o.Packages = packages
			checked, err := p.Check(cmd.Context(), o)
			switch {
			case err != nil:
				return err
			case len(checked.Problems) == 0:
				fmt.Fprintf(cmd.OutOrStdout(), "ok: the model and its migrations agree (structs: %d, SQL files: %d)\n", checked.Structs, checked.Files)
				return nil
			case format == "text":
				return checked.Problems
			}
			for _, problem := range checked.Problems {
				fmt.Fprintln(cmd.OutOrStdout(), annotation(problem, p.Dir, cmp.Or(os.Getenv("GITHUB_WORKSPACE"), p.Root)))
			}
			return statusFailed
		},
	}
	cmd.Flags().StringVar(&o.Base, "base", "", "the `revision` whose migrations count as released")
	choiceFlag(cmd, &format, "format", "github prints annotations for GitHub Actions", "text", "github")
	return cmd
}

var (
	annotationText     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	annotationProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// annotation returns a workflow command. The problem's file is relative to dir, and GitHub's to workspace.
func annotation(p model.Problem, dir, workspace string) string {
	properties := "title=Lockstep"
	if file := p.Pos.File; file != "" {
		if !filepath.IsAbs(file) {
			file = filepath.Join(dir, file)
		}
		if rel, err := filepath.Rel(workspace, file); err == nil {
			file = rel
		}
		properties += fmt.Sprintf(",file=%s,line=%d,col=%d", annotationProperty.Replace(filepath.ToSlash(file)), max(p.Pos.Line, 1), max(p.Pos.Column, 1))
	}
	// The log shows only the text, so it repeats the position.
	return "::error " + properties + "::" + annotationText.Replace(p.Error())
}
