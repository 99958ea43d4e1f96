package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/pkg/encode"
)

func newCmdListCommand() *cobra.Command {
	var f encoderFlags
	cmd := &cobra.Command{
		Use:     "list --db FILE... [NAME]",
		Short:   "List the commands of a database, or the arguments of one",
		Example: "  perigee cmd list --db sat.xml\n  perigee cmd list --db sat.xml SET_MODE",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			db, err := f.load()
			if err != nil {
				return err
			} else if len(args) == 0 {
				return listCommands(cmd.OutOrStdout(), db.Commands.Commands())
			}
			command, err := db.Commands.Find(args[0])
			if err != nil {
				return err
			}
			return listArguments(cmd.OutOrStdout(), command)
		},
	}
	f.addDatabase(cmd)
	return cmd
}

func listCommands(w io.Writer, commands []*encode.Command) error {
	t := newTable(w, "COMMAND", "ARGUMENTS", "DESCRIPTION")
	for _, c := range commands {
		names := make([]string, len(c.Arguments))
		for i, argument := range c.Arguments {
			if names[i] = argument.Name; argument.Optional {
				names[i] = "[" + argument.Name + "]"
			}
		}
		description := c.Definition.ShortDescription
		if c.Fault != nil {
			description = fmt.Sprint("cannot be sent: ", c.Fault)
		}
		t.row(c.Definition.QualifiedName, strings.Join(names, " "), description)
	}
	return t.flush()
}

func listArguments(w io.Writer, command *encode.Command) error {
	t := newTable(w, "ARGUMENT", "ALLOWED", "DEFAULT", "DESCRIPTION")
	for _, argument := range command.Arguments {
		initial := "(required)"
		if argument.Default != nil {
			initial = *argument.Default
		} else if argument.Optional {
			initial = "(optional)"
		}
		t.row(argument.Name, argument.Allowed, initial, strings.Join(strings.Fields(argument.Description), " "))
	}
	return t.flush()
}
