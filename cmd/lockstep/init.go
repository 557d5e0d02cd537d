package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/internal/project"
)

func newInit() *cobra.Command {
	var o project.InitOptions
	cmd := &cobra.Command{
		Use:   "init [packages]",
		Short: "Set a project up",
		Long: `Init makes the migration folder and its Go package, and writes its arguments to
lockstep.yaml. It keeps the files of an existing Atlas directory, and does not
touch your structs.`,
		Example: `  lockstep init
  lockstep init ./internal/models --tags gorm --dir db/migrations`,
		RunE: func(cmd *cobra.Command, packages []string) error {
			p, err := openProject(cmd)
			if err != nil {
				return err
			}
			o.Packages = packages
			outcome, err := p.Init(cmd.Context(), o)
			if err != nil {
				return err
			}
			if outcome.Any() {
				defer fmt.Fprint(cmd.OutOrStdout(), nextSteps(p.Config))
			}
			return printOutcome(cmd, outcome, "The project is set up already.")
		},
	}
	cmd.Flags().StringVar(&o.Dir, "dir", "", "the migration `folder`, relative to the module root (default: migrations)")
	choiceFlag(cmd, &o.Tags, "tags", "read this library's struct tags", project.Dialects...)
	return cmd
}

func nextSteps(config project.Config) string {
	text := "\nNext, put this line in the package that holds your model:\n\n\t//go:generate go tool lockstep generate\n\n"
	if config.Tags == "" {
		return text + "Then put //lockstep:entity above each struct that has a table, and run: go generate ./...\n"
	}
	return text + "Then run: go generate ./...\n"
}
