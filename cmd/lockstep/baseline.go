package main

import "github.com/spf13/cobra"

func newBaseline() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "baseline",
		Short: "Mark an adopted database as migrated, without running anything",
		Long: `Baseline records that a database already has the schema that "init --url" adopted,
so that apply and Atlas start after that migration. Run it once on each database
that existed before. It does not compare the database with the migration.`,
		Example: `  lockstep baseline --url postgres://localhost/shop
  lockstep baseline --version 20260301120000`,
	}
	f := newTargetFlags(cmd)
	cmd.Flags().StringVar(&f.Settings.To, "version", "", "mark this `version` (default the newest adoption)")
	cmd.Flags().BoolVar(&f.Settings.DryRun, "dry-run", false, "print what would be marked, and change nothing")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		printer, err := f.resolve(cmd)
		if err != nil {
			return err
		}
		return printer.finish(f.Baseline(cmd.Context()), "Nothing to mark: the database has come that far already.")
	}
	return cmd
}
