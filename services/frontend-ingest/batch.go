package ingest

import (
	"encoding/binary"
	"errors"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// A batch is the records that came from one read of a link. Queues in memory
// and the spool both hold batches back to back, as docs/ingest.md lays out.

const (
	batchVersion = 1
	batchFixed   = 13
	entryFixed   = 28
	framedFlag   = 4
	streamFlag   = 8
)

// route says where a record goes. Each route of a source is a stream of its
// own, so that every topic's ordinals are dense and in order.
type route uint8

const (
	playback route = 1 << iota // else live
	isFrame                    // else a packet
	routes
)

// entry is one packet or frame.
type entry struct {
	route    route
	framed   bool
	scid, vc int
	// stream is the name of the XTCE stream that data is a frame of. It is empty for a packet.
	stream []byte
	id     bus.ID
	data   []byte
}

// origin is what the entries of a batch share.
type origin struct {
	received tai.Time
	link     string
	database string // empty if no version was known yet
}

type batch struct {
	data            []byte
	packets, frames uint64
}

func (b *batch) reset() { *b = batch{data: b.data[:0]} }

func (b *batch) add(from *origin, e *entry) {
	le, data := binary.LittleEndian, b.data
	if len(data) == 0 {
		data = le.AppendUint64(append(data, batchVersion, 0, 0, 0, 0), uint64(from.received))
		data = append(append(data, byte(len(from.link))), from.link...)
		data = append(append(data, byte(len(from.database))), from.database...)
	}
	flags := byte(e.route)
	if e.framed {
		flags |= framedFlag
	}
	scid := e.scid
	if len(e.stream) > 0 {
		flags, scid = flags|streamFlag, len(e.stream)
	}
	data = le.AppendUint16(append(data, flags, byte(e.vc)), uint16(scid))
	data = le.AppendUint64(data, e.id.Stream)
	data = le.AppendUint32(data, e.id.Lane)
	data = le.AppendUint64(data, e.id.Ordinal)
	data = le.AppendUint32(data, uint32(len(e.stream)+len(e.data)))
	data = append(append(data, e.stream...), e.data...)
	le.PutUint32(data[1:], uint32(len(data)))
	b.data = data
	if e.route&isFrame != 0 {
		b.frames++
	} else {
		b.packets++
	}
}

var errBadBatch = errors.New("a batch of records is malformed, or of another version")

// nextBatch reads the head of the first batch into from, keeping the strings
// that are unchanged. It returns that batch's entries, and the later batches.
func nextBatch(data []byte, from *origin) (entries, rest []byte, err error) {
	if len(data) < batchFixed || data[0] != batchVersion {
		return nil, nil, errBadBatch
	}
	length := uint64(binary.LittleEndian.Uint32(data[1:]))
	if length < batchFixed || length > uint64(len(data)) {
		return nil, nil, errBadBatch
	}
	from.received = tai.Time(binary.LittleEndian.Uint64(data[5:]))
	entries = data[batchFixed:length]
	for _, field := range [...]*string{&from.link, &from.database} {
		if len(entries) == 0 || len(entries) <= int(entries[0]) {
			return nil, nil, errBadBatch
		}
		text := entries[1:][:entries[0]]
		if *field != string(text) {
			*field = string(text)
		}
		entries = entries[1+len(text):]
	}
	return entries, data[length:], nil
}

func nextEntry(data []byte, e *entry) (rest []byte, err error) {
	le := binary.LittleEndian
	if len(data) < entryFixed || uint64(le.Uint32(data[24:])) > uint64(len(data)-entryFixed) {
		return nil, errBadBatch
	}
	*e = entry{
		route: route(data[0]) % routes, framed: data[0]&framedFlag != 0,
		vc: int(data[1]), scid: int(le.Uint16(data[2:])),
		id:   bus.ID{Stream: le.Uint64(data[4:]), Lane: le.Uint32(data[12:]), Ordinal: le.Uint64(data[16:])},
		data: data[entryFixed:][:le.Uint32(data[24:])],
	}
	rest = data[entryFixed+len(e.data):]
	switch named := data[0]&streamFlag != 0; {
	case named && e.scid > 0 && e.scid < len(e.data):
		e.stream, e.data, e.scid = e.data[:e.scid], e.data[e.scid:], 0
	case named || e.route&isFrame == 0 && len(e.data) < packet.MinLength:
		return nil, errBadBatch
	}
	return rest, nil
}
