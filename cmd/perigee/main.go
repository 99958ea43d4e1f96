// Command perigee is the Perigee ground system: its services, its offline
// tools and its client.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

const (
	exitFailed = 1
	exitUsage  = 2
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a graceful stop; a second one ends the process.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run is the whole program, and returns its exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	started := false
	markStart(root, &started)

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintln(stderr, "perigee:", err)
	if !started || errors.As(err, new(usageError)) {
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
		return exitUsage
	}
	return exitFailed
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "perigee",
		Short:         "Perigee is a spacecraft ground system",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		newDemoCommand(),
		newUpCommand(),
		newServeCommand(),
		newFramesCommand(),
		newDecodeCommand(),
		newDBCommand(),
		newCmdCommand(),
		newIngestCommand(),
		newQueryCommand(),
		newProductsCommand(),
		newFilesCommand(),
		newReplayCommand(),
		newReprocessCommand(),
		newEventsCommand(),
		newArchiveCommand(),
		newGetCommand(),
		newSetCommand(),
		newAlarmCommand(),
		newLimitCommand(),
		newTailCommand(),
		newStatusCommand(),
		newTokenCommand(),
		newSimCommand(),
		newTimeCommand(),
	)
	addLeapSecondsFlag(root)
	return root
}

// markStart notes when a command's own code begins. Any error before that is
// cobra's, about the command line. A mere group of commands is wrong usage too.
func markStart(cmd *cobra.Command, started *bool) {
	if body := cmd.RunE; body != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return body(cmd, args)
		}
	} else if cmd.HasParent() {
		cmd.Args = cobra.NoArgs
		cmd.RunE = func(cmd *cobra.Command, _ []string) error {
			return usagef("%s needs a subcommand", cmd.CommandPath())
		}
	}
	for _, child := range cmd.Commands() {
		markStart(child, started)
	}
}

// usageError is a fault in the command line, as opposed to the input.
type usageError struct{ error }

func usagef(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}
