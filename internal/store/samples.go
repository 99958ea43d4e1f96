package store

import (
	"context"
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Sample is a sample in a query's answer. It is valid only during the call that gets it.
type Sample struct {
	record.Sample
	Packet   bus.ID
	Database string
	// Container is the deepest one that the packet matched.
	Container string

	// These are for its Cursor.
	received tai.Time
	before   uint32
	content  content
}

// sampleQuery is the state that all the cursors of one query share.
type sampleQuery struct {
	view     *View
	from, to tai.Time
	dicts    map[string]*record.Dictionary
	selected map[string]map[uint32][]record.Selection
	yield    func(*Sample) error
	sample   Sample

	// answered has the stream that each packet at the time now was first answered from.
	now      tai.Time
	answered map[content]uint64
}

// Samples calls yield for each sample from one time to another, both included,
// that the selections for its database version cover. They come in order of
// time, then of the packets' arrival, then of their place in the packet.
func (v *View) Samples(ctx context.Context, selections map[string][]record.Selection, from, to tai.Time, yield func(*Sample) error) error {
	return v.samples(ctx, &sampleQuery{from: from, to: to, yield: yield}, selections)
}

func (v *View) samples(ctx context.Context, q *sampleQuery, selections map[string][]record.Selection) (err error) {
	if q.dicts, err = v.Dictionaries(ctx); err != nil {
		return err
	}
	v.useIndexes, q.view, q.selected = true, v, map[string]map[uint32][]record.Selection{}
	ids := map[string][]uint32{}
	for version, list := range selections {
		byID := map[uint32][]record.Selection{}
		for _, selection := range list {
			byID[selection.ID] = append(byID[selection.ID], selection)
		}
		q.selected[version], ids[version] = byID, slices.Sorted(maps.Keys(byID))
	}
	return v.merge(ctx, q.from, q.to, func(s *segment) bool { return s.holdsAny(ids[s.Database]) }, q.load)
}

// series is one field's columns in one row group. Those that the file lacks are nil.
type series struct {
	field                               *record.Field
	selections                          []record.Selection
	value, raw, status, offset, indexes *columnar.Column
	taken                               int // of the current row's samples
}

// entry is a sample that a cursor has yet to answer with.
type entry struct {
	time               tai.Time
	row, series, value int32
}

type sampleCursor struct {
	query   *sampleQuery
	segment *segment
	places  []place
	hashes  *columnar.Column
	order   *columnar.Column
	series  []series
	byID    map[int64]int

	rows    int // how many have been turned into entries
	entries []entry
	done    int
	at      place
}

func (q *sampleQuery) load(r *groupReader) cursor {
	c := &sampleCursor{query: q, segment: r.segment, places: r.places(columnTime), hashes: r.column(columnHash), byID: map[int64]int{}}
	offsets := false
	for _, column := range r.columns {
		id, role := splitColumn(column)
		selections := q.selected[r.Database][id]
		if column < firstFieldColumn || role != roleValue || selections == nil {
			continue
		}
		s := series{
			field: &q.dicts[r.Database].Fields[id], selections: selections, value: r.column(column),
			raw: r.optional(fieldColumn(id, roleRaw)), status: r.optional(fieldColumn(id, roleStatus)),
			offset: r.optional(fieldColumn(id, roleOffset)), indexes: r.optional(fieldColumn(id, roleIndex)),
		}
		if s.raw == nil {
			s.raw = s.value
		}
		c.byID[int64(id)], c.series, offsets = len(c.series), append(c.series, s), offsets || s.offset != nil
	}
	if len(c.series) > 1 {
		c.order = r.optional(columnOrder)
	}
	if offsets && r.err == nil {
		// The samples of one packet can fall between those of others.
		for c.rows < len(c.places) {
			c.addRow()
		}
		slices.SortStableFunc(c.entries, func(a, b entry) int {
			first, second := c.placeOf(a), c.placeOf(b)
			return first.compare(&second)
		})
	}
	return c
}

func (c *sampleCursor) placeOf(e entry) place {
	at := c.places[e.row]
	at.time = e.time
	return at
}

// addRow adds the next row's samples to the entries, in packet order.
func (c *sampleCursor) addRow() {
	row := c.rows
	c.rows++
	if c.query.view.hides(c.segment, c.places[row].id) {
		return
	}
	var order []int64
	if c.order != nil {
		start, end := c.order.Row(row)
		order = c.order.Words[start:end]
	}
	for i := range c.series {
		s := &c.series[i]
		start, end := s.value.Row(row)
		s.taken = start
		for value := start; value < end && len(order) == 0; value++ {
			c.addEntry(row, i, value)
		}
	}
	for _, id := range order {
		if i, selected := c.byID[id]; selected {
			c.addEntry(row, i, c.series[i].taken)
			c.series[i].taken++
		}
	}
}

func (c *sampleCursor) addEntry(row, series, value int) {
	time := c.places[row].time
	if offset := c.series[series].offset; offset != nil {
		time += tai.Time(offset.Words[value])
	}
	if c.query.from <= time && time <= c.query.to {
		c.entries = append(c.entries, entry{time, int32(row), int32(series), int32(value)})
	}
}

func (c *sampleCursor) next() *place {
	for c.done == len(c.entries) {
		if c.rows == len(c.places) {
			return nil
		}
		c.entries, c.done = c.entries[:0], 0
		c.addRow()
	}
	c.at = c.placeOf(c.entries[c.done])
	return &c.at
}

func (c *sampleCursor) emit() error {
	q, row := c.query, c.entries[c.done].row
	q.sample.content, q.sample.received, q.sample.before = content{c.places[row].time, uint64(c.hashes.Words[row])}, c.at.received, 0
	repeat := q.repeats(&c.at, q.sample.content)
	q.sample.Time, q.sample.Packet, q.sample.Database = c.at.time, c.at.id, c.segment.Database
	q.sample.Container = c.segment.Container
	for ; c.done < len(c.entries); c.done++ {
		e := c.entries[c.done]
		if e.row != row || e.time != c.at.time {
			break
		}
		if !repeat && c.series[e.series].read(&q.sample.Sample, int(row), int(e.value)) {
			if err := q.yield(&q.sample); err != nil {
				return err
			}
			q.sample.before++
		}
	}
	return nil
}

func (s *series) appendIndexes(dst []uint32, row, value int) []uint32 {
	if dimensions := s.field.Dimensions; s.indexes != nil {
		for _, index := range s.indexes.Words[value*dimensions:][:dimensions] {
			dst = append(dst, uint32(index))
		}
	} else if dimensions > 0 {
		start, _ := s.value.Row(row)
		dst = append(dst, uint32(value-start))
	}
	return dst
}

// read sets all of a sample but its time, and reports whether it is selected.
func (s *series) read(sample *record.Sample, row, value int) bool {
	sample.Field, sample.Indexes, sample.Status = s.field, s.appendIndexes(sample.Indexes[:0], row, value), 0
	if s.status != nil {
		sample.Status = record.Status(s.status.Words[value])
	}
	sample.Raw = scalar(s.field.Raw, s.raw, value)
	if s.field.Converted {
		sample.Value = scalar(s.field.Value, s.value, value)
	} else {
		sample.Value = sample.Raw
		sample.Value.Kind = s.field.Value
	}
	return slices.ContainsFunc(s.selections, func(selection record.Selection) bool { return selection.Covers(sample.Indexes) })
}

func scalar(kind record.Kind, column *columnar.Column, i int) record.Scalar {
	if kind == record.String || kind == record.Binary {
		return record.Scalar{Kind: kind, Bytes: column.Blob(i)}
	}
	return record.Scalar{Kind: kind, Word: uint64(column.Words[i])}
}
