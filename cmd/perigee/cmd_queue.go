package main

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
)

func newCmdQueueCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "queue", Short: "Show and control a spacecraft's command queue", Args: cobra.NoArgs,
		Example: "  perigee cmd queue\n  perigee cmd queue hold --reason 'loss of signal'",
	}
	callQueue(cmd, "", nil)
	cmd.AddCommand(
		newQueueAction("hold", "hold --reason 'loss of signal'", "Stop sending; new commands wait", 0, 0, nil),
		newQueueAction("release", "release", "Go on sending", 0, 0, nil),
		newQueueAction("step [ID]", "step", "Send the next command only; with an ID, only if that is the next", 0, 1,
			func(r *api.QueueRequest, args []string) error { r.ID = strings.Join(args, ""); return nil }),
		newQueueAction("inhibit", "inhibit --reason 'antenna work'", "Let no byte out on the uplink", 0, 0, nil),
		newQueueAction("enable", "enable", "End an inhibit", 0, 0, nil),
		newQueueAction("mode flight|init|test", "mode test", "Choose whether init-only or test-only commands may go", 1, 1,
			func(r *api.QueueRequest, args []string) error { r.Mode = strings.ToLower(args[0]); return nil }),
		newQueueAction("unlock", "unlock --reason 'mode seen by hand'", "Lift the interlocks of earlier commands", 0, 0, nil),
		newCOP1Command(),
	)
	return cmd
}

func newCOP1Command() *cobra.Command {
	var vc int
	cmd := newQueueAction("cop1 DIRECTIVE [VALUE]", "cop1 set-vr 0 --vc 1", "Give COP-1 a directive; an unknown one lists them", 1, 2,
		func(r *api.QueueRequest, args []string) error {
			if vc >= 0 {
				r.VC = &vc
			}
			if r.Directive = args[0]; len(args) == 1 {
				return nil
			}
			value, err := strconv.Atoi(args[1])
			if err != nil {
				return usagef("a directive's value is a whole number, not %q", args[1])
			}
			r.Value = &value
			return nil
		})
	cmd.Flags().IntVar(&vc, "vc", -1, "the virtual `channel`; -1 for the only one that has COP-1")
	return cmd
}

// newQueueAction makes a command that posts to the queue. fill, which may be nil, puts its arguments in the request.
func newQueueAction(use, example, short string, minArgs, maxArgs int, fill func(*api.QueueRequest, []string) error) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Example: "  perigee cmd queue " + example, Args: cobra.RangeArgs(minArgs, maxArgs)}
	by := addAuthorFlags(cmd)
	callQueue(cmd, "/"+cmd.Name(), func(args []string) (request api.QueueRequest, err error) {
		if request.Authorship = *by; fill != nil {
			err = fill(&request, args)
		}
		return request, err
	})
	return cmd
}

// callQueue makes cmd print the queue, after posting a request if it has one.
func callQueue(cmd *cobra.Command, action string, request func(args []string) (api.QueueRequest, error)) {
	flags := addClientFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		method, body := http.MethodGet, any(nil)
		if request != nil {
			method = http.MethodPost
			if body, err = request(args); err != nil {
				return err
			}
		}
		c, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		var queue api.Queue
		if err := c.JSON(cmd.Context(), method, client.SpacecraftPath(spacecraft, "queue"+action), nil, body, &queue); err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), queue)
		}
		return printQueue(cmd.OutOrStdout(), queue)
	}
}

func printQueue(w io.Writer, q api.Queue) error {
	line := func(format string, args ...any) {
		fmt.Fprintln(w, printable(strings.TrimRight(fmt.Sprintf(format, args...), ": ")))
	}
	link := "down"
	if q.Uplink.Connected {
		link = "up"
	}
	line("mode %s, database %s, link %s: %s", q.Mode, q.Database, link, q.Uplink.Problem)
	if act := q.Inhibited; act != nil {
		line("INHIBITED by %s at %v: %s", act.Author, act.Time, act.Reason)
	}
	if q.Held != nil {
		for _, act := range append(q.EarlierHolds, *q.Held) {
			line("HELD by %s at %v: %s", act.Author, act.Time, act.Reason)
		}
	}
	for _, c := range q.Uplink.COP1 {
		line("COP-1 on channel %d is %s, next frame %d, %d unacknowledged: %s", c.VC, c.State, c.VS, c.Outstanding, c.Alert)
	}
	if q.WaitingFor != "" {
		line("waiting for: %s", q.WaitingFor)
	}
	if len(q.Active)+len(q.Waiting) == 0 {
		line("the queue is empty")
		return nil
	}
	entries := newTable(w, "ID", "STATE", "BY", "COMMAND")
	for _, c := range slices.Concat(q.Active, q.Waiting) {
		text := commandText(c)
		if c.Transfer {
			text += fmt.Sprintf(" (%d of %d bytes)", c.Progress, c.Size)
		}
		entries.row(c.ID, c.State, c.Author, text)
	}
	err := entries.flush()
	if more := q.Length - len(q.Waiting); more > 0 {
		line("and %d more", more)
	}
	return err
}
