package main

import "github.com/spf13/cobra"

func newDBCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "db",
		Short:   "Work with XTCE mission databases",
		Example: "  perigee db check sat.xml",
	}
	cmd.AddCommand(newDBCheckCommand(), newDBShowCommand(), newDBDiffCommand(),
		newDBPushCommand(), newDBActivateCommand(), newDBRollbackCommand(), newDBListCommand(), newDBExportCommand())
	return cmd
}
