package store

import (
	"context"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Route is what a packet's row holds beside its header and its bytes.
type Route struct {
	// APID is that of idle packets for a stream's frame and for a control.
	APID uint32
	// Source names the XTCE stream that the bytes are a frame of. It is empty for a packet.
	Source string
	// Sequence grows in the order of the shard's log, which is the order of decoding.
	Sequence int64
}

// Packet is a raw packet in a query's answer. It is valid only during the call that gets it.
type Packet struct {
	ID             bus.ID
	Received       tai.Time
	APID           uint32
	Data           []byte
	Link, Database string
	// Framed says that it came in a transfer frame of spacecraft SCID and channel VC.
	Framed   bool
	SCID, VC int
	// Source names the XTCE stream that the bytes are a frame of. It is empty for a packet.
	Source string
}

// Packets calls yield for each packet of these APIDs (of all, if none is given)
// that was received from one time to another, both included, in that order.
func (v *View) Packets(ctx context.Context, apids []uint32, from, to tai.Time, yield func(*Packet) error) error {
	apids = slices.Sorted(slices.Values(apids))
	wanted := func(s *segment) bool { return len(apids) == 0 || s.holdsAny(apids) }
	return v.merge(ctx, from, to, wanted, func(r *groupReader) cursor { return v.packetCursor(r, apids, from, to, yield) })
}

func (v *View) packetCursor(r *groupReader, apids []uint32, from, to tai.Time, yield func(*Packet) error) *packetCursor {
	c := &packetCursor{places: r.places(columnReceived), apids: r.column(columnAPID), data: r.column(columnPacket), row: -1, yield: yield}
	c.links, c.vcs, c.databases = r.column(columnLink), r.column(columnVC), r.column(columnDatabase)
	c.scids, c.sources = r.column(columnSCID), r.column(columnSource)
	c.wanted = func(at *place, apid uint32) bool {
		return from <= at.time && at.time <= to && (len(apids) == 0 || slices.Contains(apids, apid)) && !v.hides(r.segment, at.id)
	}
	return c
}

type packetCursor struct {
	places                             []place
	apids, data, links, vcs, databases *columnar.Column
	scids, sources                     *columnar.Column
	row                                int
	wanted                             func(*place, uint32) bool
	yield                              func(*Packet) error
	packet                             Packet
}

func (c *packetCursor) next() *place {
	for c.row++; c.row < len(c.places); c.row++ {
		// A row with no bytes is a control.
		if at := &c.places[c.row]; len(c.data.Blob(c.row)) > 0 && c.wanted(at, uint32(c.apids.Words[c.row])) {
			return at
		}
	}
	return nil
}

func (c *packetCursor) emit() error {
	at := &c.places[c.row]
	p := &c.packet
	p.ID, p.Received, p.APID, p.Data = at.id, at.received, uint32(c.apids.Words[c.row]), c.data.Blob(c.row)
	if link, database := c.links.Blob(c.row), c.databases.Blob(c.row); p.Link != string(link) || p.Database != string(database) {
		p.Link, p.Database = string(link), string(database)
	}
	start, end := c.vcs.Row(c.row)
	if p.Framed, p.VC = start < end, 0; p.Framed {
		p.VC = int(c.vcs.Words[start])
	}
	p.SCID = 0
	if start, end = c.scids.Row(c.row); start < end {
		p.SCID = int(c.scids.Words[start])
	}
	if source := c.sources.Blob(c.row); p.Source != string(source) {
		p.Source = string(source)
	}
	return c.yield(p)
}
