package main

import "github.com/spf13/cobra"

func newAlarmCommand() *cobra.Command {
	return &cobra.Command{Use: "alarm", Hidden: true}
}
