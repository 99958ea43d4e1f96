package main

import "github.com/spf13/cobra"

func newCmdCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "cmd",
		Short:   "Encode, send and follow commands",
		Example: "  perigee cmd encode --db sat.xml SET_MODE mode=SAFE",
	}
	cmd.AddCommand(
		// Offline.
		newCmdListCommand(), newCmdEncodeCommand(), newCmdDecodeCommand(),

		// Command files.
		newCmdUploadCommand(),
		newCmdTranslateCommand(),
		newCmdSendFileCommand(),

		// Live.
		newCmdSendCommand(), newCmdQueueCommand(),

		// History.
		newCmdHistoryCommand(),
	)
	cmd.AddCommand(newEntryCommands()...)
	return cmd
}
