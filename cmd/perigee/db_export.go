package main

import "github.com/spf13/cobra"

func newDBExportCommand() *cobra.Command {
	return &cobra.Command{Use: "export", Hidden: true}
}
