package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/internal/preflight"
)

func newPreflight() *cobra.Command {
	var o preflight.Options
	var urls []string
	var dir string
	format := "text"
	cmd := &cobra.Command{
		Use:   "preflight",
		Short: "Ask a database whether its next migration would go through",
		Long: `Preflight runs every guard of the next migration in a read-only transaction. For
each that fails it gives the count, some keys and a query that lists the rows. It
also reports drift from the expected schema, and the sizes of the tables that will
be locked. It exits with status 1 if any database has a failure or has drifted.`,
		Example: `  lockstep preflight --url "$TENANT_A" --url "$TENANT_B" --format json`,
		Args:    noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !cmd.Flags().Changed("url") {
				urls = []string{os.Getenv("DATABASE_URL")}
			}
			if len(urls) == 0 || slices.Contains(urls, "") {
				return usagef("name the database with --url, or set DATABASE_URL")
			}
			dir, err := migrationFolder(dir)
			if err != nil {
				return err
			}
			checker, err := preflight.New(os.DirFS(dir), dir, o)
			if err != nil {
				return err
			}
			return runPreflight(cmd, checker, urls, format == "json")
		},
	}
	cmd.Flags().StringArrayVar(&urls, "url", nil, "a database's `URL`; may be repeated (default $DATABASE_URL)")
	cmd.Flags().StringVar(&dir, "dir", "", "the migration `folder` (default the project's)")
	cmd.Flags().StringVar(&o.RevisionsSchema, "revisions-schema", "", "the `schema` of Atlas's revisions table (default where Atlas has it)")
	cmd.Flags().BoolVar(&o.AllowDrift, "allow-drift", false, "report drift, but do not fail on it")
	choiceFlag(cmd, &format, "format", "how to print the reports", "text", "json")
	return cmd
}

func runPreflight(cmd *cobra.Command, checker *preflight.Checker, urls []string, asJSON bool) error {
	all := struct {
		OK        bool                `json:"ok"`
		Databases []*preflight.Report `json:"databases"`
	}{OK: true}
	for i, url := range urls {
		report := checker.Check(cmd.Context(), url)
		if err := cmd.Context().Err(); err != nil {
			return err
		}
		report.Database = cmp.Or(report.Database, fmt.Sprintf("database %d", i+1))
		if all.OK, all.Databases = all.OK && report.OK, append(all.Databases, report); !asJSON {
			report.Print(cmd.OutOrStdout())
		}
	}
	if asJSON {
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		if err := encoder.Encode(all); err != nil {
			return err
		}
	}
	if !all.OK {
		return statusFailed
	}
	return nil
}
