package main

import "github.com/spf13/cobra"

func newApply() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "apply",
		Short: "Run the pending migrations on a database",
		Long: `Apply runs the pending migrations, each in a transaction, and records them in
Atlas's revisions table. If one has a Go step, it builds the migrations package
and runs that too. After a failure or an interruption, run it again to resume.

Where there are rows, it stops short of the contract file of an online migration.
Run it with --contract once the old version of the application is gone.`,
		Example: `  lockstep apply --url postgres://localhost/shop
  lockstep apply --dry-run
  lockstep apply --batch-size 1000 --throttle 50ms`,
	}
	f := newTargetFlags(cmd)
	f.addRunFlags(cmd)
	s := &f.Settings
	cmd.Flags().StringVar(&s.To, "to", "", "stop after this `version`")
	f.completeVersions(cmd, "to")
	cmd.Flags().BoolVar(&s.Contract, "contract", false, "run the contract files of online migrations too")
	cmd.Flags().IntVar(&s.BatchSize, "batch-size", s.BatchSize, "`rows` in each transaction of a Go step")
	cmd.Flags().DurationVar(&s.Throttle, "throttle", 0, "pause after each batch of a Go step")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		printer, err := f.resolve(cmd)
		if err != nil {
			return err
		}
		printer.showSQLFrom(f.Dir)
		return printer.finish(f.Apply(cmd.Context()), "Nothing to apply.")
	}
	return cmd
}
