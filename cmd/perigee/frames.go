package main

import "github.com/spf13/cobra"

func newFramesCommand() *cobra.Command {
	return &cobra.Command{Use: "frames", Hidden: true}
}
