package main

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/internal/project"
)

func newRebase() *cobra.Command {
	var o project.RebaseOptions
	var answers answerFlags
	cmd := &cobra.Command{
		Use:   "rebase [packages]",
		Short: "Put this branch's migrations on top of another's, after a merge",
		Long: `Rebase generates this branch's migrations again, on top of those that a merge or
a git rebase has brought in. It keeps your answers and your Go functions, follows
the other branch's renames, and gives hand-written SQL later versions.

Resolve the conflicts in your structs first, and leave those in the migration
folder to it. If the two branches mean different things, it names both statements
and changes nothing. It does not stage or commit.`,
		Example: `  git merge main
  lockstep rebase
  git add -A && git commit`,
		RunE: func(cmd *cobra.Command, packages []string) error {
			p, err := openProject(cmd)
			if err != nil {
				return err
			}
			answering, done, err := answers.answering()
			if err != nil {
				return err
			}
			defer done()
			o.Packages, o.Answering = packages, answering
			outcome, err := p.Rebase(cmd.Context(), o)
			if err != nil {
				return err
			}
			return printOutcome(cmd, outcome, "There is nothing to rebase.")
		},
	}
	cmd.Flags().StringVar(&o.Onto, "onto", "", "the `revision` whose migrations stay (default: the other side of the merge, or the main branch)")
	answers.register(cmd, true)
	cmd.Flags().BoolVar(&o.Force, "force", false, "generate files again even if they were edited by hand")
	cmd.Flags().SortFlags = false
	return cmd
}
