package store

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// place is where a packet, or a sample of it, comes in a query's answer.
type place struct {
	time, received tai.Time
	id             bus.ID
}

func (a *place) compare(b *place) int {
	if a.time != b.time {
		return cmp.Compare(a.time, b.time)
	}
	return cmp.Or(cmp.Compare(a.received, b.received), cmp.Compare(a.id.Stream, b.id.Stream),
		cmp.Compare(a.id.Lane, b.id.Lane), cmp.Compare(a.id.Ordinal, b.id.Ordinal))
}

// row is one packet or logged record in memory. It never changes, so queries share it without a lock.
type row struct {
	place
	blobs []byte // a raw packet, a logged record, or the values' strings and binaries

	hash    uint64 // 0 unless the packet gave its own time
	layout  *layout
	words   []uint64        // the raw values, then the converted ones
	status  []record.Status // nil if all are good
	offsets []int64

	origin *origin
	logged *logEntry
}

// rowOverhead is about the size of a row and of the pointers to it.
const rowOverhead = 192

// origin is what a raw packet's row holds beside its bytes.
type origin struct {
	apid     uint32
	vc       int // -1 if the packet came in no frame
	link     string
	database string
	scid     int
	source   string
	control  string
	sequence int64
}

// layout is a sequence of samples, worked out once for all the rows that have it.
type layout struct {
	ids, indexes []uint32
	// converted lists the samples that have an engineering value of their own.
	converted []int32
	// columns lists the samples in each of the table's columns.
	columns [][]slot
	// shuffled says that the samples do not come column by column.
	shuffled bool
}

// slot says where a sample is in a row's words, and in its layout's indexes.
type slot struct{ raw, value, index int32 }

func (l *layout) slots(column int) []slot {
	if column >= len(l.columns) {
		return nil
	}
	return l.columns[column]
}

// table holds the rows that wait to go into one file. It only grows.
type table struct {
	dict   *record.Dictionary // nil for raw packets and logged records
	rows   []*row
	fields []uint32 // the field id of each column

	columnOf map[uint32]int
	recent   []*layout
}

// recentLayouts bounds the search for a layout where every packet has its own.
const recentLayouts = 32

func (t *table) snapshot() *table {
	return &table{dict: t.dict, rows: slices.Clip(t.rows), fields: slices.Clip(t.fields)}
}

func (t *table) addPacket(header *bus.Header, route Route, packet []byte) (size int) {
	from := &origin{
		apid: route.APID, vc: -1, link: header.Link, database: header.Database,
		source: route.Source, control: header.Control, sequence: route.Sequence,
	}
	if header.Framed {
		from.scid, from.vc = header.SCID, header.VC
	}
	t.rows = append(t.rows, &row{place: place{header.Received, header.Received, header.ID}, blobs: bytes.Clone(packet), origin: from})
	return rowOverhead + 96 + len(packet) + len(header.Control)
}

func (t *table) addValues(header *bus.Header, v *record.Values) (size int) {
	l, size := t.layoutOf(v)
	r := &row{place: place{v.Time, header.Received, header.ID}, layout: l}
	if v.TimeFromPacket {
		r.hash = v.PacketHash
	}
	r.words = make([]uint64, len(v.Raw)+len(l.converted))
	converted := r.words[copy(r.words, v.Raw):]
	for i, sample := range l.converted {
		converted[i] = v.Eng[sample]
	}
	if len(v.Blobs) > 0 {
		r.blobs = bytes.Clone(v.Blobs)
	}
	r.status, r.offsets = cloneUnlessZero(v.Status), cloneUnlessZero(v.TimeOffsets)
	t.rows = append(t.rows, r)
	return size + rowOverhead + 8*(len(r.words)+len(r.offsets)) + len(r.blobs) + len(r.status)
}

func cloneUnlessZero[T record.Status | int64](values []T) []T {
	for _, value := range values {
		if value != 0 {
			return slices.Clone(values)
		}
	}
	return nil
}

// layoutOf also returns the memory that a new layout has taken.
func (t *table) layoutOf(v *record.Values) (l *layout, size int) {
	for _, l := range slices.Backward(t.recent) {
		if slices.Equal(l.ids, v.IDs) && slices.Equal(l.indexes, v.Indexes) {
			return l, 0
		}
	}
	if t.columnOf == nil {
		t.columnOf = map[uint32]int{}
	}
	l = &layout{ids: slices.Clone(v.IDs), indexes: slices.Clone(v.Indexes), columns: make([][]slot, len(t.fields))}
	index, previous := 0, 0
	for i, id := range v.IDs {
		column, known := t.columnOf[id]
		if !known {
			column = len(t.fields)
			t.columnOf[id], t.fields, l.columns = column, append(t.fields, id), append(l.columns, nil)
		}
		at := slot{int32(i), int32(i), int32(index)}
		if t.dict.Fields[id].Converted {
			at.value = int32(len(v.IDs) + len(l.converted))
			l.converted = append(l.converted, int32(i))
		}
		l.columns[column] = append(l.columns[column], at)
		l.shuffled = l.shuffled || column < previous
		index, previous = index+t.dict.Fields[id].Dimensions, column
	}
	t.recent = append(t.recent[max(0, len(t.recent)+1-recentLayouts):], l)
	return l, 32*len(v.IDs) + 4*len(v.Indexes) + 24*len(l.columns)
}
