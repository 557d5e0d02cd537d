package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/templates"
)

// Completions offer what they can find, and keep quiet about errors, which the command itself will report.

// completeVersions has the shell offer the folder's versions for a flag.
func (f *targetFlags) completeVersions(cmd *cobra.Command, flag string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, func(*cobra.Command, []string, string) (versions []cobra.Completion, _ cobra.ShellCompDirective) {
		dir, _ := migrationFolder(f.Dir)
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			if stem, ok := strings.CutSuffix(entry.Name(), ".sql"); ok {
				version, name, _ := strings.Cut(stem, "_")
				versions = append(versions, cobra.CompletionWithDesc(version, name))
			}
		}
		return versions, cobra.ShellCompDirectiveNoFileComp
	})
}

func completeTemplates(cmd *cobra.Command, given []string, _ string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	if len(given) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	for _, t := range templates.Catalogue() {
		names = append(names, cobra.CompletionWithDesc(string(t.Verb), t.Summary))
	}
	if p, err := openProject(cmd); err == nil {
		if library, err := p.Templates(); err == nil {
			for _, t := range library.Templates() {
				names = append(names, string(t.Name))
			}
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
