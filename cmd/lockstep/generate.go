package main

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/project"
)

func newGenerate() *cobra.Command {
	var o project.GenerateOptions
	var answers answerFlags
	cmd := &cobra.Command{
		Use:   "generate [packages]",
		Short: "Write the next migration",
		Long: `Generate compares your structs with migrations/model.lock, works out the
refactorings, and writes a migration that carries the data along. It needs no
database and no successful build, and it writes all of its files or none.

The model is the packages that the lock knows and those named here. These default
to the ones in lockstep.yaml, else to the current folder.

What it cannot know, it asks. With no terminal, with CI set or with --no-input, it
writes its questions to migrations/questions.lockstep and exits with status 3.`,
		Example: `  //go:generate go tool lockstep generate
  lockstep generate ./model --do "rename User.Name -> User.FullName"
  lockstep generate --amend`,
		RunE: func(cmd *cobra.Command, packages []string) error {
			switch {
			case o.Force && !o.Amend:
				return usagef("--force goes with --amend")
			case o.Amend && o.From != "":
				return usagef("--amend starts where the newest migration did, so it takes no --from")
			case o.Online && o.Data == ledger.DataSQL:
				return usagef("--online moves data in Go, so it takes no --data sql")
			case o.Name != "" && ledger.Slug(o.Name) == "":
				return usagef("--name needs a letter or a digit")
			}
			p, err := openProject(cmd)
			if err != nil {
				return err
			}
			answering, done, err := answers.answering()
			if err != nil {
				return err
			}
			defer done()
			o.Packages, o.Answering, o.Name = packages, answering, ledger.Slug(o.Name)
			outcome, err := p.Generate(cmd.Context(), o)
			if err != nil {
				return err
			}
			return printOutcome(cmd, outcome, "The migrations are up to date.")
		},
	}
	answers.register(cmd, true)
	flags := cmd.Flags()
	flags.StringVar(&o.Name, "name", "", "the migration's `name` (default: after its main statement)")
	flags.StringVar(&o.From, "from", "", "look for evidence in the commits since this `revision`, whose model must be the lock's")
	flags.StringVar(&o.To, "to", "", "read the model at this `revision` (default: the work tree)")
	choiceFlag(cmd, &o.Data, "data", "move data in one SQL transaction (the default), or in batches in Go", ledger.DataSQL, ledger.DataGo)
	flags.BoolVar(&o.Online, "online", false, "keep the old and the new application working until the migration is contracted")
	flags.BoolVar(&o.Amend, "amend", false, "replace the newest migration, keeping its answers")
	flags.BoolVar(&o.Force, "force", false, "amend it even if it was committed or edited by hand")
	flags.SortFlags = false
	return cmd
}
