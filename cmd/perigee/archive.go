package main

import "github.com/spf13/cobra"

func newArchiveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "archive",
		Short:   "Look after the archive's files",
		Example: "  perigee archive backup /mnt/backup",
	}
	cmd.AddCommand(newArchiveVerifyCommand(), newArchiveCompactCommand(), newArchiveBackupCommand(), newArchiveRestoreCommand())
	return cmd
}
