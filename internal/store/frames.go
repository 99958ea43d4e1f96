package store

import (
	"context"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Frame is a corrected transfer frame, with no marker or check symbols. It is
// valid only during the call that gets it.
type Frame struct {
	ID       bus.ID
	Received tai.Time
	Link     string
	VC       uint32
	Data     []byte
}

// AddFrame adds a frame to a shard of Frames. Its row is a packet's, with the channel in the APID's place.
func (b Batch) AddFrame(spacecraft string, header *bus.Header, vc uint32, frame []byte) (fresh bool, skipped uint64) {
	return b.AddPacket(spacecraft, header, Route{APID: vc}, frame)
}

// nameFrameColumns gives the columns of packets the names that they have in a file of frames.
func nameFrameColumns(fields []columnar.Field) {
	for i := range fields {
		switch fields[i].ID {
		case columnAPID:
			fields[i].Name = "vcid"
		case columnPacket:
			fields[i].Name = "frame"
		}
	}
}

// Frames calls yield for each frame of these virtual channels (of all, if none is given) that
// was received from one time to another, both included, in that order. The view must be of Frames.
func (v *View) Frames(ctx context.Context, vcs []uint32, from, to tai.Time, yield func(*Frame) error) error {
	vcs = slices.Sorted(slices.Values(vcs))
	wanted := func(s *segment) bool { return len(vcs) == 0 || s.holdsAny(vcs) }
	return v.merge(ctx, from, to, wanted, func(r *groupReader) cursor {
		c := &frameCursor{
			places: r.places(columnReceived), vcs: r.column(columnAPID), links: r.column(columnLink), data: r.column(columnPacket),
			row: -1, yield: yield,
		}
		c.wanted = func(at *place, vc uint32) bool {
			return from <= at.time && at.time <= to && (len(vcs) == 0 || slices.Contains(vcs, vc))
		}
		return c
	})
}

type frameCursor struct {
	places           []place
	vcs, links, data *columnar.Column
	row              int
	wanted           func(*place, uint32) bool
	yield            func(*Frame) error
	frame            Frame
}

func (c *frameCursor) next() *place {
	for c.row++; c.row < len(c.places); c.row++ {
		if at := &c.places[c.row]; c.wanted(at, uint32(c.vcs.Words[c.row])) {
			return at
		}
	}
	return nil
}

func (c *frameCursor) emit() error {
	at, link := &c.places[c.row], c.frame.Link
	if name := c.links.Blob(c.row); string(name) != link {
		link = string(name)
	}
	c.frame = Frame{at.id, at.received, link, uint32(c.vcs.Words[c.row]), c.data.Blob(c.row)}
	return c.yield(&c.frame)
}
