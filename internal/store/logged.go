package store

import (
	"bytes"
	"context"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Logged is a record of a topic that holds one kind of Protobuf message, such as perigee.commands.
type Logged struct {
	Time tai.Time
	// Offset is the record's place in its partition.
	Offset int64
	// Class is a number that the topic sorts its records by. A query for some classes leaves the files of others unopened.
	Class uint32
	// Data is the message as it was logged.
	Data []byte
	// ID and Received are from the record's header, and are set by queries.
	ID       bus.ID
	Received tai.Time
}

// logEntry is what a logged record's row holds beside its bytes.
type logEntry struct {
	offset  int64
	class   uint32
	message proto.Message
}

// AddLogged adds a logged record, and keeps message, which is its Data decoded.
// All the messages of a shard must be of one type.
func (b Batch) AddLogged(spacecraft string, header *bus.Header, l *Logged, message proto.Message) (fresh bool, skipped uint64) {
	return b.add(header.ID, tableKey{Spacecraft: spacecraft}, nil, func(t *table) int {
		t.rows = append(t.rows, &row{
			place: place{l.Time, header.Received, header.ID}, blobs: bytes.Clone(l.Data), logged: &logEntry{l.Offset, l.Class, message},
		})
		return 4*rowOverhead + 2*len(l.Data)
	})
}

// Logged calls yield for each record of these classes (of all, if none is given)
// from one time to another, both included, in that order. A record is valid only during the call.
func (v *View) Logged(ctx context.Context, classes []uint32, from, to tai.Time, yield func(*Logged) error) error {
	classes = slices.Sorted(slices.Values(classes))
	wanted := func(s *segment) bool { return len(classes) == 0 || s.holdsAny(classes) }
	return v.merge(ctx, from, to, wanted, func(r *groupReader) cursor {
		c := &loggedCursor{
			places: r.places(columnTime), offsets: r.column(columnOffset), classes: r.column(columnClass), data: r.column(columnRecord),
			row: -1, yield: yield,
		}
		c.wanted = func(at *place, class uint32) bool {
			return from <= at.time && at.time <= to && (len(classes) == 0 || slices.Contains(classes, class)) && !v.hides(r.segment, at.id)
		}
		return c
	})
}

type loggedCursor struct {
	places                 []place
	offsets, classes, data *columnar.Column
	row                    int
	wanted                 func(*place, uint32) bool
	yield                  func(*Logged) error
}

func (c *loggedCursor) next() *place {
	for c.row++; c.row < len(c.places); c.row++ {
		if at := &c.places[c.row]; c.wanted(at, uint32(c.classes.Words[c.row])) {
			return at
		}
	}
	return nil
}

func (c *loggedCursor) emit() error {
	at := &c.places[c.row]
	return c.yield(&Logged{at.time, c.offsets.Words[c.row], uint32(c.classes.Words[c.row]), c.data.Blob(c.row), at.id, at.received})
}
