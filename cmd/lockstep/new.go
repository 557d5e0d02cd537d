package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/internal/ledger"
)

func newNew() *cobra.Command {
	return &cobra.Command{
		Use:   "new NAME",
		Short: "Add a migration to write by hand",
		Long: `New adds an empty migration after all the others, and a file for its way down.
Use it for what the model cannot say: extensions, views, grants, seed rows. Run
"lockstep hash" when you have written it.`,
		Example:           "  lockstep new enable_trigram_search",
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, words []string) error {
			title := ledger.Slug(strings.Join(words, " "))
			if title == "" {
				return usagef("the name needs a letter or a digit")
			}
			p, err := openProject(cmd)
			if err != nil {
				return err
			}
			outcome, err := p.New(cmd.Context(), title)
			if err != nil {
				return err
			}
			outcome.Notes = append(outcome.Notes, `Write the SQL, then run "lockstep hash".`)
			return printOutcome(cmd, outcome, "")
		},
	}
}
