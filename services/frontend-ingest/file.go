package ingest

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/stream"
)

// stallLimit is how long a file waits for Kafka to take anything.
const stallLimit = 2 * time.Minute

// file is an upload, or a file in a watched folder.
type file struct {
	name    string
	content io.ReaderAt
	size    int64
	// settings and format say how to read it, and takenFor says that in words.
	settings config.Link
	format   *stream.Format
	takenFor string
}

// refusef makes the error for a file that would fail again in the same way.
func refusef(format string, args ...any) error {
	return api.Errorf(http.StatusUnprocessableEntity, format, args...)
}

func isRefusal(err error) bool {
	known, ok := errors.AsType[*api.Error](err)
	return ok && known.Status == http.StatusUnprocessableEntity
}

// feed puts the whole file through a pipeline, and calls after for each piece.
func (f *file) feed(ctx context.Context, p *pipeline, after func() error) error {
	reader, buffer := io.NewSectionReader(f.content, 0, f.size), make([]byte, readSize)
	for left := f.size; left > 0; {
		n, err := io.ReadFull(reader, buffer[:min(left, readSize)])
		if err != nil {
			return fmt.Errorf("reading %q: %w", f.name, err)
		}
		left -= int64(n)
		_, _ = p.Write(buffer[:n])
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err := after(); err != nil {
			return err
		}
	}
	p.finish()
	return after()
}

// streamsOf reads a file once, to name each of its streams after the records
// in it. So the same packets get the same ids, whichever settings found them,
// and no change of settings or of release can put other data under those ids.
// They are also the same live and as playback, so that the archive knows a repeat.
func (c *spacecraft) streamsOf(ctx context.Context, f *file) (streams [routes]uint64, err error) {
	var digests [routes]*xxhash.Digest
	for r := range digests {
		digests[r] = xxhash.New()
		fmt.Fprintf(digests[r], "%s/%d/", c.Name, route(r)&^playback)
	}
	var lane [4]byte
	p, err := c.newPipeline(&f.settings, f.format, streams, func(e *entry) {
		binary.LittleEndian.PutUint32(lane[:], e.id.Lane)
		_, _ = digests[e.route].Write(lane[:])
		_, _ = digests[e.route].Write(e.stream)
		_, _ = digests[e.route].Write(e.data)
	})
	if err == nil {
		err = f.feed(ctx, p, func() error { return nil })
	}
	for r := range streams {
		streams[r] = max(digests[r].Sum64(), 1)
	}
	return streams, err
}

// takeFile returns once Kafka has acknowledged all of a file. A file can wait,
// so it goes at Kafka's pace and not through the spool.
func (s *source) takeFile(ctx context.Context, f *file) (*api.UploadResult, error) {
	craft := s.craft
	streams, err := craft.streamsOf(ctx, f)
	if err != nil {
		return nil, err
	}
	var queued batch
	from := origin{link: s.Name, received: tai.Now()}
	p, err := craft.newPipeline(&f.settings, f.format, streams, func(e *entry) { queued.add(&from, e) })
	if err != nil {
		return nil, err
	}
	p.notes = notebook{events: s.events, file: f.name}

	publisher := craft.newPublisher()
	defer publisher.Close()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stall := time.AfterFunc(stallLimit, func() {
		cancel(api.Errorf(http.StatusServiceUnavailable, "Kafka took nothing for %v; the file can be sent again without doubling anything", stallLimit))
	})
	defer stall.Stop()
	err = f.feed(ctx, p, func() error {
		err := publisher.publish(ctx, queued.data)
		queued.reset()
		stall.Reset(stallLimit)
		from.received = tai.Now()
		s.lastData.Store(int64(from.received))
		return err
	})
	if err == nil {
		err = publisher.Flush(ctx)
	}
	if err != nil {
		return nil, cmp.Or(context.Cause(ctx), err)
	}
	return s.conclude(f, p)
}

func (s *source) conclude(f *file, p *pipeline) (*api.UploadResult, error) {
	result := &api.UploadResult{TakenFor: f.takenFor, Link: f.settings.Frames, LinkCounters: p.counters(true), Notes: p.notes.kept}
	s.addFile(result.LinkCounters)
	summary := fmt.Sprintf("%d bytes read as %s", result.Bytes, f.takenFor)
	if result.Link != nil || f.format != nil {
		summary += fmt.Sprintf("; %d good frames", result.Frames)
	}
	if len(result.Losses) > 0 {
		summary += "; lost: " + result.Losses.String()
	}
	for to := range playback + 1 {
		part := api.UploadedStream{Stream: fmt.Sprintf("%016x", p.streams[to]), Live: to != playback}
		for _, n := range p.ordinals[to] {
			part.Packets += n
		}
		if part.Packets > 0 {
			result.Streams = append(result.Streams, part)
		}
	}
	switch {
	case len(result.Streams) > 0:
	case f.format != nil:
		return nil, refusef("%q has no frames (%s)", f.name, summary)
	case result.Packets > 0:
		return nil, refusef("%q has only segments that cannot be joined (%s)", f.name, summary)
	default:
		return nil, refusef("%q has no packets, or only idle ones (%s)", f.name, summary)
	}
	result.Stream = result.Streams[0].Stream
	kind := fileTaken
	if err := s.craft.service.sent.note(result.Streams); err != nil {
		s.craft.service.env.Log.Warn("a file that is sent again may not be known for a repeat", "error", err)
	}
	if !slices.ContainsFunc(result.Streams, func(part api.UploadedStream) bool { return part.SentBefore == "" }) {
		kind, summary = fileRepeated, summary+"; the same packets were ingested at "+result.Streams[0].SentBefore+", so they add nothing"
	}
	s.events.emit(kind, fmt.Sprintf("%q: %d packets (%s)", f.name, result.Packets, summary),
		map[string]string{"file": strings.ToValidUTF8(f.name, "?"), "stream": result.Stream, "packets": fmt.Sprint(result.Packets)})
	return result, nil
}
