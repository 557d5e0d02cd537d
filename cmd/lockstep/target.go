package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/internal/deploy"
	"github.com/lockstep-go/lockstep/internal/project"
)

// targetFlags are the flags that the deploy commands share.
type targetFlags struct{ deploy.Target }

// newTargetFlags adds to cmd the flags that name a database and a folder.
func newTargetFlags(cmd *cobra.Command) *targetFlags {
	f := &targetFlags{deploy.Target{Settings: deploy.DefaultSettings()}}
	cmd.Args = noArguments
	cmd.Flags().StringVar(&f.URL, "url", "", "the database's `URL` (default $DATABASE_URL)")
	cmd.Flags().StringVar(&f.Dir, "dir", "", "the migration `folder` (default the project's)")
	cmd.Flags().StringVar(&f.Settings.RevisionsSchema, "revisions-schema", "", "the `schema` of Atlas's revisions table (default where Atlas has it)")
	return f
}

func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) > 0 { // not quoted, since it may be a URL with its password
		return usagef("%s takes no arguments; name the database with --url", cmd.CommandPath())
	}
	return nil
}

// migrationFolder returns dir, or else the project's folder. It must exist.
func migrationFolder(dir string) (string, error) {
	if dir == "" {
		p, err := project.Open(".")
		if err != nil {
			return "", err
		}
		dir = p.Show(p.Migrations)
	}
	return dir, deploy.CheckFolder(dir)
}

// addRunFlags adds the flags of the commands that run SQL files.
func (f *targetFlags) addRunFlags(cmd *cobra.Command) {
	s := &f.Settings
	cmd.Flags().BoolVar(&s.DryRun, "dry-run", false, "print what would run, and change nothing")
	cmd.Flags().DurationVar(&s.LockTimeout, "lock-timeout", s.LockTimeout, "the longest wait for a table's lock; 0 for no limit")
	cmd.Flags().IntVar(&s.LockRetries, "lock-retries", s.LockRetries, "how often to try again after a lock timeout")
}

// resolve fills in what the flags left out, and returns the printer that gets the target's events.
func (f *targetFlags) resolve(cmd *cobra.Command) (*eventPrinter, error) {
	// An empty --url is a variable that was not set, and must not fall back to another database.
	if !cmd.Flags().Changed("url") {
		f.URL = os.Getenv("DATABASE_URL")
	}
	switch s := f.Settings; {
	case f.URL == "":
		return nil, usagef("name the database with --url, or set DATABASE_URL")
	case s.BatchSize < 1:
		return nil, usagef("--batch-size must be at least 1")
	case s.LockTimeout < 0 || s.LockRetries < 0 || s.Throttle < 0:
		return nil, usagef("--lock-timeout, --lock-retries and --throttle must not be negative")
	case s.To == "" && (cmd.Flags().Changed("to") || cmd.Flags().Changed("version")):
		return nil, usagef("the version is empty; give the digits that begin a migration's name")
	}
	var err error
	if f.Dir, err = migrationFolder(f.Dir); err != nil {
		return nil, err
	}
	printer := newEventPrinter(cmd.OutOrStdout(), cmd.ErrOrStderr())
	f.Progress, f.Output = printer.print, printer
	return printer, nil
}
