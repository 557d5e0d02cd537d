package main

import "github.com/spf13/cobra"

func newDown() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "down",
		Short: "Undo the newest migration on a database",
		Long: `Down runs the down file of the newest applied migration in one transaction, and
removes its revision. If that would destroy data, it says which, and needs --force.`,
		Example: `  lockstep down --dry-run
  lockstep down --to 20260301120000`,
	}
	f := newTargetFlags(cmd)
	f.addRunFlags(cmd)
	cmd.Flags().StringVar(&f.Settings.To, "to", "", "undo all migrations after this `version`; 0 for all")
	f.completeVersions(cmd, "to")
	cmd.Flags().BoolVar(&f.Settings.Force, "force", false, "undo it even if that destroys data")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		printer, err := f.resolve(cmd)
		if err != nil {
			return err
		}
		printer.showSQLFrom(f.Dir)
		return printer.finish(f.Down(cmd.Context()), "Nothing to undo.")
	}
	return cmd
}
