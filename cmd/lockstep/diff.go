package main

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/internal/project"
)

func newDiff() *cobra.Command {
	var o project.DiffOptions
	var answers answerFlags
	format := "text"
	cmd := &cobra.Command{
		Use:   "diff [packages]",
		Short: "Show how the model has changed, and write nothing",
		Long: `Diff shows the refactorings and the questions that generate would come to. It
writes nothing, never prompts, and exits with status 0 with or without questions.

With --from it compares two revisions, read from git's objects. Migrations that
were added between them are reported as they were decided.`,
		Example: `  lockstep diff
  lockstep diff --from "$(git merge-base origin/main HEAD)" --format markdown
  lockstep diff ./models --from v1.2.0 --to v1.3.0 --tags gorm --format json`,
		RunE: func(cmd *cobra.Command, packages []string) error {
			p, err := openProject(cmd)
			if err != nil {
				return err
			}
			if o.Answering, _, err = answers.answering(); err != nil {
				return err
			}
			o.Packages, o.Effects = packages, format == "markdown"
			report, err := p.Diff(cmd.Context(), o)
			if err != nil {
				return err
			}
			var text []byte
			switch format {
			case "json":
				text, err = report.JSON()
			case "markdown":
				text = report.Markdown()
			default:
				text = report.Text()
			}
			if err == nil {
				_, err = cmd.OutOrStdout().Write(text)
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&o.From, "from", "", "the old `revision` (default: model.lock)")
	flags.StringVar(&o.To, "to", "", "the new `revision` (default: the work tree)")
	choiceFlag(cmd, &o.Tags, "tags", "read this library's struct tags (default: as in lockstep.yaml)", project.Dialects...)
	choiceFlag(cmd, &format, "format", "markdown is a comment for a pull request", "text", "json", "markdown")
	answers.register(cmd, false)
	flags.SortFlags = false
	return cmd
}
