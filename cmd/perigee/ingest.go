package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/framing"
	"github.com/perigee-ground/perigee/pkg/client"
)

type ingestFlags struct {
	*clientFlags
	by               *api.Authorship
	live, wait, json bool
	linkFile, as     string
	skip             int
	framing          framing.Settings
	stall            time.Duration
}

func newIngestCommand() *cobra.Command {
	var flags ingestFlags
	cmd := &cobra.Command{
		Use:   "ingest FILE",
		Short: "Send a file of packets or frames to a running Perigee",
		Long: `Send a file of packets or frames to a running Perigee, which recognises what it holds.
The file is playback data unless --live is given. Sending it again in the same
way doubles nothing, and a message says so.`,
		Example: `  perigee ingest pass.bin --wait
  perigee ingest capture.cadu --spacecraft wise --link station.yaml
  perigee ingest capture.bin --stream Downlink
  zcat packets.gz | perigee ingest - --skip 4 --live`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.ingest(cmd, args[0]) },
	}
	flags.clientFlags, flags.by = addClientFlags(cmd), addAuthorFlags(cmd)
	set := cmd.Flags()
	set.BoolVar(&flags.live, "live", false, "treat the file as real-time data, which sets current values and raises alarms")
	set.BoolVar(&flags.wait, "wait", false, "return only when all of the file can be queried")
	set.DurationVar(&flags.stall, "stall", 2*time.Minute, "with --wait, fail after this long with no progress")
	set.StringVar(&flags.linkFile, "link", "", "read frames by the settings in this link `file`")
	set.StringVar(&flags.as, "as", "", "what the file holds: `packets` or frames")
	set.IntVar(&flags.skip, "skip", 0, "skip this many `bytes` before each packet")
	addStreamFlags(cmd, &flags.framing)
	set.BoolVar(&flags.json, "json", false, "print the result as JSON")
	return cmd
}

func (f *ingestFlags) query() (url.Values, error) {
	switch {
	case f.as != "" && f.as != "packets" && f.as != "frames":
		return nil, usagef("--as must be packets or frames, not %q", f.as)
	case f.skip < 0 || f.skip > config.MaxPrefix:
		return nil, usagef("--skip must be from 0 to %d", config.MaxPrefix)
	case (f.as == "packets" || f.skip > 0) && (f.as == "frames" || f.linkFile != ""):
		return nil, usagef("a file holds either packets (--as packets, --skip) or frames (--as frames, --link)")
	case f.framing.Given() && (f.as == "packets" || f.skip > 0 || f.linkFile != ""):
		return nil, usagef("--stream and --frame-length are for frames that hold no packets, and go with none of --as packets, --skip and --link")
	case f.stall <= 0:
		return nil, usagef("--stall must be more than 0")
	}
	query := url.Values{"live": {strconv.FormatBool(f.live)}, "as": {f.as}, "skip": {strconv.Itoa(f.skip)}}
	if f.framing.Given() {
		query.Set("stream", f.framing.Stream)
		query.Set("frame_length", strconv.Itoa(f.framing.FrameLength))
	}
	if f.linkFile == "" {
		return query, nil
	}
	settings, err := config.LoadLink(f.linkFile)
	if err != nil {
		return nil, err
	}
	text, err := json.Marshal(settings)
	query.Set("link", string(text))
	return query, err
}

func (f *ingestFlags) ingest(cmd *cobra.Command, path string) error {
	ctx := cmd.Context()
	if err := checkStreamFlags(cmd, f.framing); err != nil {
		return err
	}
	query, err := f.query()
	if err != nil {
		return err
	}
	in, err := openInput(cmd, path)
	if err != nil {
		return err
	}
	query.Set("name", filepath.Base(in.name))
	query.Set("author", f.by.Author)
	query.Set("reason", f.by.Reason)
	var result api.UploadResult
	c, spacecraft, err := f.connect(ctx)
	if err == nil {
		err = c.JSON(ctx, http.MethodPost, client.SpacecraftPath(spacecraft, "uploads"), query, io.NopCloser(in), &result)
	}
	_ = in.Close()
	if err != nil {
		return err
	}
	for _, stream := range result.Streams {
		if stream.SentBefore != "" {
			fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s\n", in.name, describeRepeat(ctx, c, spacecraft, stream))
		}
	}
	if err := f.report(cmd, in.name, &result); err != nil || !f.wait {
		return err
	}
	for _, stream := range result.Streams {
		if err := awaitStream(ctx, c, spacecraft, stream, f.stall); err != nil {
			return fmt.Errorf("%s is safe in Kafka, but %w", in.name, err)
		}
		if stream.Live {
			awaitCurrentValues(ctx, c, spacecraft, stream)
		}
	}
	return nil
}

func (f *ingestFlags) report(cmd *cobra.Command, name string, result *api.UploadResult) error {
	if f.json {
		return printJSON(cmd.OutOrStdout(), result)
	}
	messages := cmd.ErrOrStderr()
	fmt.Fprintf(messages, "%s: read as %s\n", name, result.TakenFor)
	for _, note := range result.Notes {
		fmt.Fprintf(messages, "%s: %s\n", name, note)
	}
	if len(result.Losses) > 0 {
		fmt.Fprintf(messages, "%s: losses in all: %s\n", name, result.Losses)
	}
	for _, stream := range result.Streams {
		kind := "playback"
		if stream.Live {
			kind = "live"
		}
		fmt.Fprintf(cmd.OutOrStdout(), "%s ingested as %s stream %s\n", countOf(int(stream.Packets), "packet"), kind, stream.Stream)
	}
	return nil
}

// describeRepeat asks the archive, which may not yet have the packets that were sent before.
func describeRepeat(ctx context.Context, c *client.Client, spacecraft string, stream api.UploadedStream) string {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	var stored api.StreamProgress
	err := c.JSON(ctx, http.MethodGet, client.SpacecraftPath(spacecraft, "streams/"+stream.Stream), nil, nil, &stored)
	if err != nil || stored.Packets < stream.Packets {
		return fmt.Sprintf("these packets were already ingested at %s; each is kept only once", stream.SentBefore)
	}
	return fmt.Sprintf("already archived (ingested at %s), so nothing changes, and its values are not decoded again", stream.SentBefore)
}

// awaitStream polls the archive. It rides out errors, as the archive may be restarting.
func awaitStream(ctx context.Context, c *client.Client, spacecraft string, stream api.UploadedStream, stall time.Duration) error {
	const interval = 100 * time.Millisecond
	path := client.SpacecraftPath(spacecraft, "streams/"+stream.Stream)
	route := url.Values{"live": {strconv.FormatBool(stream.Live)}}
	var best api.StreamProgress
	for deadline := time.Now().Add(stall); ; {
		var now api.StreamProgress
		attempt, cancel := context.WithTimeout(ctx, stall)
		err := c.JSON(attempt, http.MethodGet, path, route, nil, &now)
		cancel()
		switch {
		case min(now.Packets, now.Decoded) >= stream.Packets:
			return nil
		case now.Packets > best.Packets || now.Decoded > best.Decoded:
			best, deadline = now, time.Now().Add(stall)
		case time.Now().After(deadline) && err != nil:
			return fmt.Errorf("the archive has not answered for %v: %w", stall, err)
		case time.Now().After(deadline):
			return fmt.Errorf("nothing more of it reached the archive for %v: of %d packets, %d are stored and %d decoded; see perigee status",
				stall, stream.Packets, best.Packets, best.Decoded)
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("the wait for the archive ended: %w", context.Cause(ctx))
		case <-time.After(interval):
		}
	}
}

// awaitCurrentValues lets the current values, which can trail the archive, reach
// the end of a live stream. They never will if its last packet has no values, or
// newer data replaced them, so it gives up quietly once they stop advancing.
func awaitCurrentValues(ctx context.Context, c *client.Client, spacecraft string, stream api.UploadedStream) {
	const interval, patience = 50 * time.Millisecond, 2 * time.Second
	var best uint64
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(interval) {
		var list api.ValueList
		attempt, cancel := context.WithTimeout(ctx, patience)
		err := c.JSON(attempt, http.MethodGet, client.SpacecraftPath(spacecraft, "values"), nil, nil, &list)
		cancel()
		shown := packetsShown(list.Values, stream.Stream)
		if err != nil || shown >= stream.Packets {
			return
		}
		if shown > best {
			best, deadline = shown, time.Now().Add(patience)
		}
	}
}

// packetsShown returns how many of a stream's packets the values have got past.
func packetsShown(values []api.Value, stream string) (packets uint64) {
	perLane := map[uint32]uint64{}
	for _, value := range values {
		if id, err := bus.ParseID(value.PacketID); err == nil && strings.HasPrefix(value.PacketID, stream+"-") {
			perLane[id.Lane] = max(perLane[id.Lane], id.Ordinal+1)
		}
	}
	for _, count := range perLane {
		packets += count
	}
	return packets
}
