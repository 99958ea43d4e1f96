package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"

	"github.com/spf13/cobra"
)

func newTailCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tail TOPIC",
		Short: "Print a topic's records as JSON Lines",
		Long: `Print a topic's records as they come, one JSON object a line.

The topics include packets, parameters, alarms, events, rejects, frames and replay.`,
		Example: "  perigee tail alarms\n  perigee tail rejects --from-start --no-follow",
		Args:    cobra.ExactArgs(1),
	}
	flags := addURLFlag(cmd)
	cmd.Flags().StringVarP(&flags.spacecraft, "spacecraft", "s", "", "only the records of the spacecraft with this `name`")
	only := cmd.Flags().String("stream", "", "only the records of the stream or the replay with this `id`")
	fromStart := cmd.Flags().Bool("from-start", false, "begin with the oldest record that is kept")
	noFollow := cmd.Flags().Bool("no-follow", false, "stop at the topic's end")
	count := cmd.Flags().UintP("count", "n", 0, "stop after this many records")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query := url.Values{"spacecraft": {flags.spacecraft}, "stream": {*only}}
		if *fromStart || *noFollow {
			query.Set("from", "start")
		}
		if *noFollow {
			query.Set("follow", "false")
		}
		stream, err := flags.client().Open(cmd.Context(), http.MethodGet, "/api/v1/topics/"+url.PathEscape(args[0])+"/records", query, nil)
		if err == nil {
			defer stream.Close()
			err = copyLines(cmd.OutOrStdout(), stream, *count)
		}
		if cmd.Context().Err() != nil {
			return nil // an interrupt is how a tail ends
		}
		return err
	}
	return cmd
}

// copyLines copies whole lines: count of them, or all if that is 0.
func copyLines(w io.Writer, r io.Reader, count uint) error {
	lines := bufio.NewReader(r)
	for n := uint(0); count == 0 || n < count; n++ {
		line, err := lines.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("the stream broke off: %w", err)
		}
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}
