package store

import (
	"context"
	"encoding/base64"
	"encoding/binary"
	"errors"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

const cursorFormat = 1

// Cursor is the place of a sample or a packet in the order of answers. It names
// no file, so it outlives compaction, restarts and the arrival of late data.
type Cursor struct{ fields cursorFields }

type cursorFields struct {
	Format         uint8
	Time, Received tai.Time
	ID             bus.ID
	// Before counts the samples that the answer has of the same packet and time before this one.
	Before uint32
	// These are the packet's content, so that a copy that comes late cannot take its place.
	PacketTime tai.Time
	Hash       uint64
}

// String returns the text that ParseCursor reads.
func (c Cursor) String() string {
	c.fields.Format = cursorFormat
	data, _ := binary.Append(nil, binary.LittleEndian, &c.fields) // its size is fixed
	return base64.RawURLEncoding.EncodeToString(seal(data, 0))
}

// ParseCursor reads a cursor's text.
func ParseCursor(text string) (*Cursor, error) {
	c := &Cursor{}
	data, err := base64.RawURLEncoding.DecodeString(text)
	if err == nil {
		_, err = binary.Decode(data, binary.LittleEndian, &c.fields)
	}
	if err != nil || c.String() != text {
		return nil, errors.New("the cursor is not one that a page gave")
	}
	return c, nil
}

// compare places a packet before or after the cursor's. Its copy with the same id, received at another time, stands for it.
func (c *Cursor) compare(at place) int {
	if at.time == c.fields.Time && at.id == c.fields.ID {
		return 0
	}
	return at.compare(&place{c.fields.Time, c.fields.Received, c.fields.ID})
}

// Cursor returns where an answer that starts with this sample starts.
func (s *Sample) Cursor() Cursor {
	return Cursor{cursorFields{
		Time: s.Time, Received: s.received, ID: s.Packet, Before: s.before, PacketTime: s.content.time, Hash: s.content.hash,
	}}
}

// Cursor returns where an answer that starts with this packet starts.
func (p *Packet) Cursor() Cursor {
	return Cursor{cursorFields{Time: p.Received, Received: p.Received, ID: p.ID}}
}

// SamplesFrom is Samples from a cursor on. A nil cursor is the start.
func (v *View) SamplesFrom(
	ctx context.Context, start *Cursor, selections map[string][]record.Selection, from, to tai.Time, yield func(*Sample) error,
) error {
	if start == nil {
		return v.Samples(ctx, selections, from, to, yield)
	}
	c := &start.fields
	q := &sampleQuery{from: max(from, c.Time), to: to, now: c.Time, answered: map[content]uint64{{c.PacketTime, c.Hash}: c.ID.Stream}}
	q.yield = func(s *Sample) error {
		if order := start.compare(place{s.Time, s.received, s.Packet}); order < 0 || order == 0 && s.before < c.Before {
			return nil
		}
		return yield(s)
	}
	return v.samples(ctx, q, selections)
}

// PacketsFrom is Packets from a cursor on. A nil cursor is the start.
func (v *View) PacketsFrom(ctx context.Context, start *Cursor, apids []uint32, from, to tai.Time, yield func(*Packet) error) error {
	if start == nil {
		return v.Packets(ctx, apids, from, to, yield)
	}
	return v.Packets(ctx, apids, max(from, start.fields.Time), to, func(p *Packet) error {
		if start.compare(place{p.Received, p.Received, p.ID}) < 0 {
			return nil
		}
		return yield(p)
	})
}
