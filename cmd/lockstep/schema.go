package main

import "github.com/spf13/cobra"

func newSchema() *cobra.Command {
	return &cobra.Command{
		Use:   "schema [packages]",
		Short: "Print the DDL of the model",
		Long: `Schema prints the statements that create the model in an empty database, for
sqlc or for Atlas's --to. It leaves out whatever hand-written migrations create.`,
		Example: "  lockstep schema > schema.sql",
		RunE: func(cmd *cobra.Command, packages []string) error {
			p, err := openProject(cmd)
			if err != nil {
				return err
			}
			ddl, err := p.Schema(cmd.Context(), packages)
			if err == nil {
				_, err = cmd.OutOrStdout().Write(ddl)
			}
			return err
		},
	}
}
