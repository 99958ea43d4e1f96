package main

import "github.com/spf13/cobra"

func newLimitCommand() *cobra.Command {
	return &cobra.Command{Use: "limit", Hidden: true}
}
