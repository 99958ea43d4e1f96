package store

import (
	"context"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/record"
)

// mergeValues turns rows back into packets' values, since files of one
// container differ in their columns and in the shapes of those.
func (c *compaction) mergeValues(ctx context.Context, batch []*segment, counts *Compacted) (files []*file, err error) {
	from, key := batch[0].lineage, batch[0].tableKey
	dict, err := c.store.dictionary(ctx, key.Database)
	if err != nil {
		return nil, err
	}
	t := &table{dict: dict}
	var values record.Values
	err = c.eachGroup(ctx, batch, counts, func(_ *segment, l *loaded, all columns, places []place, kept []int) {
		packets := newUnpacker(dict, l.IDs(), all)
		for _, row := range kept {
			at := &places[row]
			packets.unpack(row, &values)
			values.Time = at.time
			t.addValues(&bus.Header{ID: at.id, Received: at.received}, &values)
		}
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(t.rows, func(a, b *row) int { return a.compare(&b.place) })
	for _, rows := range split(t.rows, weightOf(batch), c.store.fileBytes) {
		f, err := c.store.writeTable(ctx, c.writer, c.newName(from, key), from, key, &table{dict: dict, rows: rows, fields: t.fields})
		if err != nil {
			return nil, err
		}
		f.Generation, files = c.head.ledger.Generation, append(files, f)
	}
	return files, nil
}

// unpacker reads whole packets from a row group of values.
type unpacker struct {
	hashes, order *columnar.Column
	ids           []uint32
	series        []series
	byID          map[int64]int
}

func newUnpacker(dict *record.Dictionary, ids []int32, all columns) *unpacker {
	u := &unpacker{hashes: all[columnHash], order: all[columnOrder], byID: map[int64]int{}}
	for _, column := range ids {
		if id, r := splitColumn(column); column >= firstFieldColumn && r == roleValue {
			u.byID[int64(id)], u.ids = len(u.ids), append(u.ids, id)
			u.series = append(u.series, series{
				field: &dict.Fields[id], value: all[column], raw: all[fieldColumn(id, roleRaw)], status: all[fieldColumn(id, roleStatus)],
				offset: all[fieldColumn(id, roleOffset)], indexes: all[fieldColumn(id, roleIndex)],
			})
		}
	}
	return u
}

func (u *unpacker) unpack(row int, v *record.Values) {
	*v = record.Values{
		IDs: v.IDs[:0], Raw: v.Raw[:0], Eng: v.Eng[:0], Status: v.Status[:0], Indexes: v.Indexes[:0], Blobs: v.Blobs[:0], TimeOffsets: v.TimeOffsets[:0],
		TimeFromPacket: true, PacketHash: uint64(u.hashes.Words[row]),
	}
	var order []int64
	if u.order != nil {
		start, end := u.order.Row(row)
		order = u.order.Words[start:end]
	}
	for i := range u.series {
		s := &u.series[i]
		start, end := s.value.Row(row)
		for s.taken = start; s.taken < end && len(order) == 0; {
			s.appendNext(v, u.ids[i], row)
		}
	}
	for _, id := range order {
		u.series[u.byID[id]].appendNext(v, uint32(id), row)
	}
}

// appendNext adds the row's next sample of this field to v.
func (s *series) appendNext(v *record.Values, id uint32, row int) {
	i := s.taken
	s.taken++
	word := func(c *columnar.Column) uint64 {
		switch {
		case c == nil:
			return 0
		case len(c.Words) == 0:
			return v.AddBlob(c.Blob(i))
		default:
			return uint64(c.Words[i])
		}
	}
	value := word(s.value)
	raw := value
	if s.raw != nil {
		raw = word(s.raw)
	}
	v.Append(id, raw, value, record.Status(word(s.status)))
	v.TimeOffsets = append(v.TimeOffsets, int64(word(s.offset)))
	if dimensions := s.field.Dimensions; s.indexes != nil {
		for _, index := range s.indexes.Words[i*dimensions:][:dimensions] {
			v.Indexes = append(v.Indexes, uint32(index))
		}
	} else if dimensions > 0 {
		start, _ := s.value.Row(row)
		v.Indexes = append(v.Indexes, uint32(i-start))
	}
}
