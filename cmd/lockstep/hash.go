package main

import "github.com/spf13/cobra"

func newHash() *cobra.Command {
	return &cobra.Command{
		Use:   "hash",
		Short: "Update atlas.sum after editing SQL by hand",
		Long: `Hash brings atlas.sum up to date. New and edited files are first converted to
UTF-8 with LF line ends, which the checksum and Atlas's directives depend on.

A database that has run a file does not notice an edit. Add a new migration instead.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			p, err := openProject(cmd)
			if err != nil {
				return err
			}
			outcome, err := p.Hash(cmd.Context())
			if err != nil {
				return err
			}
			return printOutcome(cmd, outcome, "atlas.sum is up to date.")
		},
	}
}
