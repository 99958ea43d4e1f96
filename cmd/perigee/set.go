package main

import "github.com/spf13/cobra"

func newSetCommand() *cobra.Command {
	return &cobra.Command{Use: "set", Hidden: true}
}
