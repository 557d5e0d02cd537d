package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/migrate"
)

func newStatus() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "List the migrations, and which of them a database has",
		Long: `Status lists each migration with its state, the progress of Go steps, and the
phase of an online migration. It writes nothing and waits for nobody. It exits
with 1 if the folder contradicts what the database has applied.`,
	}
	f := newTargetFlags(cmd)
	format := cmd.Flags().String("format", "text", "text or json")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *format != "text" && *format != "json" {
			return usagef("--format must be text or json")
		}
		if _, err := f.resolve(cmd); err != nil {
			return err
		}
		list, err := f.Status(cmd.Context())
		switch {
		case err != nil && !errors.Is(err, migrate.ErrHistory):
			return err
		case *format == "json":
			return errors.Join(err, printMigrationsJSON(cmd.OutOrStdout(), list))
		}
		printMigrations(cmd.OutOrStdout(), list)
		if err == nil {
			fmt.Fprintf(cmd.OutOrStdout(), "\n%s\n", nextMove(list))
		}
		return err
	}
	return cmd
}

func printMigrationsJSON(w io.Writer, list []migrate.Migration) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		Migrations []migrate.Migration `json:"migrations"`
	}{append([]migrate.Migration{}, list...)})
}

func printMigrations(w io.Writer, list []migrate.Migration) {
	const stateWidth = len(migrate.Backfilling) + 1
	for _, m := range list {
		line := fmt.Sprintf("%-*s%s", stateWidth, m.State, m.File)
		if !m.AppliedAt.IsZero() {
			line += "  " + m.AppliedAt.UTC().Format(time.DateTime) + " UTC"
		}
		fmt.Fprintln(w, line)
		if m.State == migrate.Partial {
			fmt.Fprintf(w, "%*s%s\n", stateWidth, "", strings.TrimSpace(fmt.Sprintf("%d of %d statements are committed. %s", m.Committed, m.Statements, m.Error)))
		}
		for _, step := range m.Steps {
			fmt.Fprintf(w, "%*sGo step %s: %s\n", stateWidth, "", step.Name, describeStep(step))
		}
	}
}

func describeStep(step migrate.StepStatus) string {
	switch {
	case step.Finished:
		return "finished, " + rowCount(step.Done, 0)
	case step.Running:
		return "running, " + rowCount(step.Done, step.Total)
	case step.StartedAt.IsZero():
		return "not started"
	}
	return "stopped at " + rowCount(step.Done, step.Total)
}

// nextMove says where the database stands, and what to do about it.
func nextMove(list []migrate.Migration) string {
	next := slices.IndexFunc(list, migrate.Migration.Outstanding)
	if next < 0 {
		if len(list) > 0 && list[len(list)-1].State == migrate.Unknown {
			return "Nothing to apply: the database is ahead of this folder."
		}
		return "Up to date."
	}
	m, phase := list[next], ""
	if m.Contract {
		phase = "Online migration: expanded, not yet backfilled. "
	}
	switch {
	case slices.ContainsFunc(m.Steps, func(step migrate.StepStatus) bool { return step.Running }):
		return phase + "Another process is running its Go step."
	case m.State == migrate.Held:
		return "Online migration: ready to contract. " + contractAdvice
	case m.State == migrate.Partial:
		phase = ""
	}
	return fmt.Sprintf("%s%d to apply: run lockstep apply.", phase, len(list)-next)
}
