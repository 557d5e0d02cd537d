package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/internal/verify"
)

func newVerify() *cobra.Command {
	var o verify.Options
	cmd := &cobra.Command{
		Use:   "verify",
		Short: "Run the migrations on generated rows, and show that the values arrive",
		Long: `Verify replays the folder on a scratch server. Before each migration it fills the
tables with generated rows, runs it, compares every value with what its plan says,
and runs the way down. At the end it compares the schema with a fresh one. It
prints what it checked and what it could not, and exits with status 1 on a failure.`,
		Example: `  lockstep verify --last 1
  lockstep verify --dev-url postgres://localhost/empty`,
		Args: func(cmd *cobra.Command, args []string) error {
			switch {
			case len(args) > 0:
				return usagef("verify takes no arguments")
			case o.Last < 0:
				return usagef("--last must not be negative")
			case o.DevURL == "" && cmd.Flags().Changed("dev-url"):
				return usagef("--dev-url is empty; name an empty database, or leave it out")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if o.Dir, err = migrationFolder(o.Dir); err != nil {
				return err
			}
			return runVerify(cmd, o)
		},
	}
	cmd.Flags().StringVar(&o.DevURL, "dev-url", "", "work in the empty database at this `URL`, in place of a scratch server")
	cmd.Flags().StringVar(&o.Dir, "dir", "", "the migration `folder` (default the project's)")
	cmd.Flags().IntVar(&o.Last, "last", 0, "try only the newest `N` migrations on rows (default all)")
	return cmd
}

func runVerify(cmd *cobra.Command, o verify.Options) error {
	out := cmd.OutOrStdout()
	var checked, unchecked, failed int
	err := verify.Run(cmd.Context(), o, func(r *verify.Result) {
		fmt.Fprintln(out, r.Subject)
		failed += printFindings(out, "FAILED", r.Failed)
		checked += printFindings(out, "ok", r.Checked)
		unchecked += printFindings(out, "not checked", r.Unchecked)
	})
	if err != nil {
		return err
	}
	if fmt.Fprintf(out, "\n%d ok, %d not checked, %d failed\n", checked, unchecked, failed); failed > 0 {
		return statusFailed
	}
	return nil
}

func printFindings(out io.Writer, label string, findings []string) int {
	const width = len("not checked")
	for _, text := range findings {
		fmt.Fprintf(out, "  %-*s  %s\n", width, label, strings.ReplaceAll(text, "\n", "\n"+strings.Repeat(" ", width+4)))
	}
	return len(findings)
}
