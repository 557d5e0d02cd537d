package main

import "github.com/spf13/cobra"

// The groups that the help lists commands in.
const (
	groupWrite  = "write"
	groupTeam   = "team"
	groupDeploy = "deploy"
)

// commands are listed by the help in this order, within their groups.
var commands = []struct {
	group string
	new   func() *cobra.Command
}{
	{groupDeploy, newPreflight},
	{groupDeploy, newApply},
	{groupDeploy, newDown},
	{groupDeploy, newStatus},
	{groupDeploy, newBaseline},
	{groupWrite, newInit},
	{groupWrite, newGenerate},
	{groupWrite, newNew},
	{groupWrite, newHash},
	{groupWrite, newSchema},
	{groupWrite, newTemplates},
	{groupTeam, newDiff},
	{groupTeam, newCheck},
	{groupTeam, newVerify},
	{groupTeam, newRebase},
	{"", newVersion},
}

// newRoot returns the command tree. It calls started once the command line has
// been accepted, which tells a failure from a mistake in usage.
func newRoot(started func()) *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "lockstep",
		Short: "Keep a PostgreSQL database in step with the Go structs that model it",
		Long: `Lockstep keeps a PostgreSQL database in step with the Go structs that model it.
Refactor the structs and run "go generate": it works out what you did, asks about
what it cannot know, and writes a migration that carries the data along.

Exit status: 0 done, 1 error or failed check, 2 usage, 3 answers needed.`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("lockstep {{.Version}}\n")
	root.AddGroup(
		&cobra.Group{ID: groupWrite, Title: "Write migrations:"},
		&cobra.Group{ID: groupTeam, Title: "Review and merge:"},
		&cobra.Group{ID: groupDeploy, Title: "Deploy:"},
	)
	for _, c := range commands {
		cmd := c.new()
		cmd.GroupID = c.group
		work := cmd.RunE
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			started()
			return work(cmd, args)
		}
		root.AddCommand(cmd)
	}
	return root
}
