package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/internal/framing"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/stream"
)

// framer finds the frames of an XTCE stream, which then travel as packets do.
type framer struct {
	*stream.Receiver
	format *stream.Format
	name   []byte
	// earlier holds the counters of the formats that came before this one.
	earlier api.LinkCounters
}

// useFormat makes the pipeline search afresh if the format is a new one.
func (p *pipeline) useFormat(format *stream.Format) {
	if format == nil || p.framer != nil && p.framer.format == format {
		return
	}
	next := &framer{format: format}
	if p.framer != nil {
		p.framer.Flush()
		next.earlier = p.framer.counters()
	}
	next.Receiver = format.NewReceiver(stream.Handler{
		Frame: func(f stream.Frame) {
			p.tally.packets++
			next.name = append(next.name[:0], f.Stream...)
			p.put(p.routeOf(nil), 0, nil, next.name, f.Data)
		},
		Loss: func(loss stream.Loss) { p.notes.raise(bytesLost, loss.String) },
	})
	p.framer, p.Writer = next, next
}

func (f *framer) counters() api.LinkCounters {
	stats := f.Stats()
	c := api.LinkCounters{Bytes: stats.Bits / 8, Frames: stats.Frames, Losses: api.Losses{}}
	c.Losses.Add("skipped_bits", stats.SkippedBits)
	c.Losses.Add("bad_frames", stats.BadFrames)
	c.Losses.Add("cut_frames", stats.CutFrames)
	c.Losses.Add("sync_losses", stats.SyncLosses)
	c.Losses.Add("sync_slips", stats.Slips)
	c.Losses.Add("sync_bit_errors", stats.SyncBitErrors)
	c.Losses.Add("code_violations", stats.CodeViolations)
	addCounters(&c, f.earlier)
	return c
}

func (c *spacecraft) streamSources() []*source {
	return slices.DeleteFunc(slices.Clone(c.sources), func(s *source) bool { return !s.Framing().Given() })
}

// findStreams reads the mission file's database, since links must work before
// Kafka has said which version is active.
func (c *spacecraft) findStreams() error {
	sources := c.streamSources()
	if len(sources) == 0 {
		return nil
	}
	files, err := database.ReadFiles(c.Database...)
	if err != nil {
		return err
	}
	db, err := database.Build(files, c.Decode)
	if err != nil {
		return fmt.Errorf("the database of %s: %w", c.Name, err)
	}
	for _, s := range sources {
		format, err := s.Framing().Format(db.Model, c.Decode.Root)
		if err != nil {
			return fmt.Errorf("%s: link %s: %w", cmp.Or(s.StreamPlace, c.Name), s.Name, err)
		}
		s.format.Store(format)
	}
	return nil
}

// followStreams gives the links their streams as each active version defines them.
// A link whose stream is unchanged keeps its lock.
func (c *spacecraft) followStreams(ctx context.Context) {
	sources, followed := c.streamSources(), ""
	for len(sources) > 0 && pause(ctx, tick) {
		version, ok := c.service.versions.Active(c.Name)
		if !ok || version == followed {
			continue
		}
		db, err := c.service.versions.Database(ctx, version)
		if err != nil {
			continue // decom reports a version that cannot be used
		}
		followed = version
		for _, s := range sources {
			if format, err := s.Framing().Format(db.Model, c.Decode.Root); err != nil {
				s.events.raise(streamFailing, func() string {
					return fmt.Sprintf("frames are found as before, since in database version %s %v", version, err)
				})
			} else if !format.Equal(s.format.Load()) {
				s.format.Store(format)
			}
		}
	}
}

func (c *spacecraft) activeModel(ctx context.Context) (*mdb.Database, error) {
	ctx, cancel := context.WithTimeout(ctx, stallLimit)
	defer cancel()
	version, err := c.service.versions.WaitActive(ctx, c.Name)
	if err != nil {
		return nil, api.Errorf(http.StatusServiceUnavailable, "%s has no active database yet: %v", c.Name, context.Cause(ctx))
	}
	db, err := c.service.versions.Database(ctx, version)
	if err != nil {
		return nil, err
	}
	return db.Model, nil
}

// useStream reads an upload as its sender says.
func (c *spacecraft) useStream(ctx context.Context, f *file, settings framing.Settings) error {
	db, err := c.activeModel(ctx)
	if err != nil {
		return err
	}
	format, err := settings.Format(db, c.Decode.Root)
	if err != nil {
		return refusef("%q: %v", f.name, err)
	}
	f.readAsStream(format)
	return nil
}

// recognizeStream tries the database's streams, but gives way to a link whose
// transfer frames fit.
func (c *spacecraft) recognizeStream(ctx context.Context, f *file, sample []byte) (bool, error) {
	db, err := c.activeModel(ctx)
	if errors.Is(err, registry.ErrUnusable) {
		return false, nil // its packets can still be archived
	} else if err != nil {
		return false, err
	}
	format := framing.Recognize(db, sample[:min(len(sample), framing.SampleSize)])
	if bare := c.bareFraming(); format == nil && bare.Given() && f.size%int64(bare.FrameLength) == 0 {
		format, _ = bare.Format(db, c.Decode.Root) // the link reports a stream that is gone
	}
	if format == nil || c.bestLink(sample) != nil {
		return false, nil
	}
	f.readAsStream(format)
	return true, nil
}

// bareFraming returns the settings that all links share, if they are for bare
// frames. Those have nothing else to be known by.
func (c *spacecraft) bareFraming() (shared framing.Settings) {
	for i := range c.Links {
		settings := c.Links[i].Framing()
		if settings.FrameLength == 0 || i > 0 && settings != shared {
			return framing.Settings{}
		}
		shared = settings
	}
	return shared
}

func (f *file) readAsStream(format *stream.Format) {
	f.format, f.takenFor = format, framing.Describe(format)
}
