package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/internal/inspect"
	"github.com/lockstep-go/lockstep/internal/project"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

func newInit() *cobra.Command {
	var o project.InitOptions
	cmd := &cobra.Command{
		Use:   "init [packages]",
		Short: "Set a project up",
		Long: `Init makes the migration folder and its Go package, and writes its arguments to
lockstep.yaml. It keeps the files of an existing Atlas directory, and does not
touch your structs.

With --url it adopts a database that exists already. It only reads that database:
it records the real names and types, and reports each difference from the model.`,
		Example: `  lockstep init
  lockstep init ./internal/models --tags gorm --dir db/migrations
  lockstep init ./internal/models --tags gorm --url "$DATABASE_URL"`,
		RunE: func(cmd *cobra.Command, packages []string) error {
			if o.URL == "" && cmd.Flags().Changed("url") {
				return usagef("--url is empty; name the database to adopt")
			}
			p, err := openProject(cmd)
			if err != nil {
				return err
			}
			o.Packages = packages
			outcome, err := p.Init(cmd.Context(), o)
			if err != nil {
				return err
			}
			if o.URL != "" {
				printDifferences(cmd.OutOrStdout(), outcome.Differences)
			}
			if outcome.Baseline {
				defer fmt.Fprint(cmd.OutOrStdout(), afterAdoption)
			} else if outcome.Any() && o.URL == "" {
				defer fmt.Fprint(cmd.OutOrStdout(), nextSteps(p.Config))
			}
			return printOutcome(cmd, outcome, "The project is set up already.")
		},
	}
	cmd.Flags().StringVar(&o.Dir, "dir", "", "the migration `folder`, relative to the module root (default: migrations)")
	cmd.Flags().StringVar(&o.URL, "url", "", "adopt the database at this `URL`")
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

const afterAdoption = `
Next, mark each database that exists already:

	lockstep baseline --url URL

Then put this line in the package that holds your model, and run: go generate ./...

	//go:generate go tool lockstep generate
`

func printDifferences(out io.Writer, differences []inspect.Difference) {
	if len(differences) == 0 {
		fmt.Fprint(out, "The database is as the model says.\n\n")
	}
	for _, group := range []struct {
		verdict inspect.Verdict
		title   string
	}{
		{inspect.Differs, "Not as the model says, and kept as it is:"},
		{inspect.Extra, "Not in the model, and left alone:"},
		{inspect.Missing, "Not in the database; the next generate adds it:"},
	} {
		lines := ""
		for _, d := range differences {
			if d.Verdict == group.verdict {
				lines += "  " + textfile.Line(d.String()) + "\n"
			}
		}
		if lines != "" {
			fmt.Fprintf(out, "%s\n%s\n", group.title, lines)
		}
	}
}
