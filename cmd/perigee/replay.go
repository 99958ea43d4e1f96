package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/client"
)

// addSpanFlags also returns the check of what was given.
func addSpanFlags(cmd *cobra.Command, span *api.Span) (check func() error) {
	cmd.Flags().StringVar(&span.From, "from", "", "the earliest packet `time`")
	cmd.Flags().StringVar(&span.To, "to", "", "the latest packet `time`")
	return func() error {
		if _, _, err := span.Times(); err != nil {
			return usagef("%v", err)
		}
		return nil
	}
}

func newReplayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay [--from TIME] [--to TIME] [--speed X|max]",
		Short: "Play archived values into a stream of their own",
		Long: `Play archived values onto the topic "replay", and print the replay's id.

Current values, alarms, commands and the archive are never touched.
Follow it with --follow, or with: perigee tail replay --stream ID --from-start`,
		Example: "  perigee replay --from 2026-12-21T08:00 --to 2026-12-21T09:00 --speed 10 --follow\n  perigee replay list",
		Args:    cobra.NoArgs,
	}
	request := api.ReplayRequest{Speed: 1}
	flags, by, checkSpan := addClientFlags(cmd), addAuthorFlags(cmd), addSpanFlags(cmd, &request.Span)
	cmd.Flags().Var(&request.Speed, "speed", "seconds of packet time in each second, or max")
	cmd.Flags().StringArrayVarP(&request.Parameters, "parameter", "p", nil, "only this `name` or pattern; can be repeated")
	cmd.Flags().BoolVar(&request.Paused, "paused", false, "wait for 'replay resume'")
	follow := cmd.Flags().BoolP("follow", "f", false, "print the records as JSON Lines, and stop the replay on leaving")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := checkSpan(); err != nil {
			return err
		}
		c, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		resume := !request.Paused
		request.Authorship, request.Paused = *by, request.Paused || *follow
		var replay api.Replay
		if err := c.JSON(cmd.Context(), http.MethodPost, client.SpacecraftPath(spacecraft, "replays"), nil, request, &replay); err != nil {
			return err
		}
		if *follow {
			return followReplay(cmd, c, replay, resume)
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), replay.ID)
		return err
	}
	cmd.AddCommand(
		newReplayListCommand(),
		newReplayChangeCommand("pause", "Pause a replay", api.JobPaused),
		newReplayChangeCommand("resume", "Let a paused replay go on", api.JobRunning),
		newReplayChangeCommand("stop", "End a replay", api.JobStopped),
		newReplayChangeCommand("speed", "Change a replay's speed", ""),
	)
	return cmd
}

func changeReplay(ctx context.Context, c *client.Client, replay *api.Replay, change api.ReplayChange) error {
	return c.JSON(ctx, http.MethodPost, client.SpacecraftPath(replay.Spacecraft, "replays/"+url.PathEscape(replay.ID)), nil, change, replay)
}

// followReplay takes a paused replay, so that it misses no record.
func followReplay(cmd *cobra.Command, c *client.Client, replay api.Replay, resume bool) error {
	ctx := cmd.Context()
	fmt.Fprintln(cmd.ErrOrStderr(), "replay", replay.ID)
	stream, err := c.Open(ctx, http.MethodGet, "/api/v1/topics/"+string(bus.Replay)+"/records", url.Values{"stream": {replay.ID}}, nil)
	if err == nil {
		defer stream.Close()
	}
	if err == nil && resume {
		err = changeReplay(ctx, c, &replay, api.ReplayChange{Authorship: replay.Authorship, State: api.JobRunning})
	}
	if err == nil {
		err = copyReplay(cmd.OutOrStdout(), stream)
	}
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	stopErr := changeReplay(last, c, &replay, api.ReplayChange{Authorship: replay.Authorship, State: api.JobStopped})
	switch {
	case ctx.Err() != nil:
		return stopErr // an interrupt is one way to end
	case replay.State == api.JobFailed:
		return fmt.Errorf("the replay failed: %s", replay.Error)
	default:
		return cmp.Or(err, stopErr)
	}
}

// copyReplay prints each record once, up to the one that marks the end.
func copyReplay(w io.Writer, stream io.Reader) error {
	lines := bufio.NewReader(stream)
	for next := uint64(0); ; {
		line, err := lines.ReadBytes('\n')
		if err != nil {
			return fmt.Errorf("the stream broke off: %w", err)
		}
		var record struct{ ID, Reason string }
		if err := json.Unmarshal(line, &record); err != nil {
			return err
		}
		switch id, err := bus.ParseID(record.ID); {
		case err != nil:
			return err
		case id.Ordinal > next:
			return fmt.Errorf("%d records were gone before they were read; play it more slowly, or use 'perigee query'", id.Ordinal-next)
		case record.Reason != "":
			return nil
		case id.Ordinal == next:
			if _, err := w.Write(line); err != nil {
				return err
			}
			next++
		}
	}
}

func newReplayChangeCommand(verb, short, state string) *cobra.Command {
	cmd := &cobra.Command{Use: verb + " ID", Short: short, Example: "  perigee replay " + verb + " 5f0c2a9e41d7b3a1", Args: cobra.ExactArgs(1)}
	if state == "" {
		cmd.Use, cmd.Example, cmd.Args = cmd.Use+" X|max", cmd.Example+" 60", cobra.ExactArgs(2)
	}
	flags, by := addClientFlags(cmd), addAuthorFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		change := api.ReplayChange{Authorship: *by, State: state}
		if state == "" {
			if err := change.Speed.Set(args[1]); err != nil {
				return usagef("%v", err)
			}
		}
		c, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		replay := api.Replay{Spacecraft: spacecraft, ID: args[0]}
		if err := changeReplay(cmd.Context(), c, &replay, change); err != nil {
			return err
		}
		return printReplays(cmd.OutOrStdout(), replay)
	}
	return cmd
}

func newReplayListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List the replays", Example: "  perigee replay list", Args: cobra.NoArgs}
	flags := addClientFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		var list api.ReplayList
		if err := c.JSON(cmd.Context(), http.MethodGet, client.SpacecraftPath(spacecraft, "replays"), nil, nil, &list); err != nil {
			return err
		}
		return printReplays(cmd.OutOrStdout(), list.Replays...)
	}
	return cmd
}

func printReplays(w io.Writer, replays ...api.Replay) error {
	t := newTable(w, "ID", "STATE", "SPEED", "RECORDS", "POSITION", "FROM", "TO", "AUTHOR", "ERROR")
	for _, r := range replays {
		position := "-"
		if r.Records > 0 {
			position = r.Position.String()
		}
		t.row(r.ID, r.State, r.Speed, r.Records, position, cmp.Or(r.From, "-"), cmp.Or(r.To, "-"), r.Author, r.Error)
	}
	return t.flush()
}
