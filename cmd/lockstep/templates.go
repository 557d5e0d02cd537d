package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/internal/report"
	"github.com/lockstep-go/lockstep/templates"
	"github.com/lockstep-go/lockstep/templates/user"
)

func newTemplates() *cobra.Command {
	var source bool
	cmd := &cobra.Command{
		Use:   "templates [name]",
		Short: "List the refactorings and templates, or show one",
		Long: `Templates lists the built-in refactorings, the templates that come with Lockstep,
and your own, which are the .lockstep files in migrations/templates. With a name,
it shows that one's parameters and contracts.

It fails if one of your templates has a mistake that shows without a model.`,
		Example: `  lockstep templates move
  lockstep templates BoolToTime --source > migrations/templates/bool_to_time.lockstep`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeTemplates,
		RunE: func(cmd *cobra.Command, names []string) error {
			if source && len(names) == 0 {
				return usagef("--source needs the name of a template")
			}
			p, err := openProject(cmd)
			if err != nil {
				return err
			}
			library, err := p.Templates()
			if err != nil {
				return err
			}
			text := report.Templates(library.Templates())
			if len(names) > 0 {
				if text, err = showTemplate(library, names[0], source); err != nil {
					return err
				}
			}
			_, err = fmt.Fprint(cmd.OutOrStdout(), text)
			return err
		},
	}
	cmd.Flags().BoolVar(&source, "source", false, "print the template itself, to start one of your own from")
	return cmd
}

func showTemplate(library *user.Library, name string, source bool) (string, error) {
	t, err := library.Find(name)
	switch {
	case err == nil && source:
		return t.String(), nil
	case err == nil:
		return report.Template(t), nil
	}
	for _, builtIn := range templates.Catalogue() {
		if !strings.EqualFold(name, string(builtIn.Verb)) {
			continue
		}
		if source {
			return "", fmt.Errorf("%s is built in, and has no source in the template language; leave out --source", builtIn.Verb)
		}
		return report.BuiltIn(builtIn), nil
	}
	return "", err
}
