package store

import (
	"math"
	"slices"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A row group is what a query holds of a file at a time. These sizes also keep
// the rows in the processor's cache while they are turned into columns.
const (
	groupRows  = 8192
	groupBytes = 16 << 20
)

// sheet shows a table's rows as the sorted columns of a file. Both the writer
// and queries of what is still in memory read it.
type sheet struct {
	file     *file
	dict     *record.Dictionary
	message  protoreflect.MessageDescriptor // of logged records
	fields   []columnar.Field
	columnOf map[uint32]int
	groups   []rowGroup
}

type rowGroup struct {
	rows []*row
	// If all the rows have one layout, this is it, and words has each row's words.
	layout *layout
	words  [][]uint64
}

func newSheet(key tableKey, t *table) *sheet {
	s := &sheet{file: &file{tableKey: key}, dict: t.dict}
	rows := slices.Clone(t.rows)
	slices.SortFunc(rows, func(a, b *row) int { return a.compare(&b.place) })
	for len(rows) > 0 {
		rows = rows[s.addGroup(rows):]
	}
	if t.dict != nil {
		s.planValues(t)
		return s
	}
	if t.rows[0].logged != nil {
		s.planLogged(t)
		return s
	}
	apids := make([]uint32, len(t.rows))
	for i, r := range t.rows {
		apids[i] = r.origin.apid
	}
	s.fields, s.file.Holds = packetColumns(), toRanges(apids)
	return s
}

// addGroup makes a row group of as many of rows as fit.
func (s *sheet) addGroup(rows []*row) (taken int) {
	g := rowGroup{layout: rows[0].layout, words: make([][]uint64, 0, min(len(rows), groupRows))}
	bounds := group{First: math.MaxInt64, Last: math.MinInt64, Received: math.MaxInt64}
	for size := 0; taken < min(len(rows), groupRows) && size < groupBytes; taken++ {
		r := rows[taken]
		size += 8*len(r.words) + len(r.blobs)
		if g.words = append(g.words, r.words); r.layout != g.layout {
			g.layout = nil
		}
		s.file.addStream(r.id.Stream)
		bounds.Received = min(bounds.Received, int64(r.received))
		bounds.First, bounds.Last = min(bounds.First, int64(r.time)), max(bounds.Last, int64(r.time))
		for _, offset := range r.offsets {
			bounds.First, bounds.Last = min(bounds.First, int64(r.time)+offset), max(bounds.Last, int64(r.time)+offset)
		}
	}
	g.rows, bounds.Rows = rows[:taken], taken
	s.groups, s.file.Groups = append(s.groups, g), append(s.file.Groups, bounds)
	return taken
}

func (f *file) addStream(stream uint64) {
	if at, found := slices.BinarySearch(f.Streams, stream); !found {
		f.Streams = slices.Insert(f.Streams, at, stream)
	}
}

// planValues chooses the columns, leaving out those that would say nothing.
func (s *sheet) planValues(t *table) {
	s.file.Holds, s.columnOf = toRanges(t.fields), make(map[uint32]int, len(t.fields))
	layouts, shuffled := map[*layout]bool{}, false
	uses := make([]usage, len(t.fields))
	for column, id := range t.fields {
		s.columnOf[id] = column
	}
	for _, r := range t.rows {
		if !layouts[r.layout] {
			layouts[r.layout], shuffled = true, shuffled || r.layout.shuffled
			for column, id := range t.fields {
				uses[column].fit(r.layout, column, t.dict.Fields[id].Dimensions)
			}
		}
		for i, status := range r.status {
			if status != 0 {
				uses[s.columnOf[r.layout.ids[i]]].status = true
			}
		}
		for i, offset := range r.offsets {
			if offset != 0 {
				uses[s.columnOf[r.layout.ids[i]]].offset = true
			}
		}
	}
	s.fields = valueColumns()
	for column, id := range t.fields {
		s.fields = appendFieldColumns(s.fields, id, &t.dict.Fields[id], uses[column])
	}
	if shuffled {
		s.fields = append(s.fields, columnar.Field{ID: columnOrder, Name: "sample_order", Shape: columnar.List})
	}
}

// fit widens u to hold one column of a layout.
func (u *usage) fit(l *layout, column, dimensions int) {
	slots := l.slots(column)
	switch {
	case dimensions > 0 || len(slots) > 1:
		u.shape = columnar.List
	case len(slots) == 0:
		u.shape = max(u.shape, columnar.Optional)
	}
	for i, at := range slots {
		u.indexes = u.indexes || dimensions > 1 || dimensions == 1 && l.indexes[at.index] != uint32(i)
	}
}

// Fields implements columnar.Table.
func (s *sheet) Fields() []columnar.Field { return s.fields }

// Groups implements columnar.Table.
func (s *sheet) Groups() []int {
	rows := make([]int, len(s.groups))
	for i, g := range s.groups {
		rows[i] = len(g.rows)
	}
	return rows
}

// Fill implements columnar.Table.
func (s *sheet) Fill(group int, field *columnar.Field, c *columnar.Column) {
	g := &s.groups[group]
	if field.ID >= firstFieldColumn && s.message != nil {
		s.fillLogged(g, field, c)
		return
	}
	if field.ID >= firstFieldColumn {
		s.fillSamples(g, field, c)
		return
	}
	for _, r := range g.rows {
		s.appendHeading(c, field.ID, r)
		if field.Shape != columnar.One {
			c.EndRow()
		}
	}
}

func (s *sheet) appendHeading(c *columnar.Column, column int32, r *row) {
	switch column {
	case columnUTC:
		c.Words = append(c.Words, r.time.UTC().UnixNano())
	case columnTime:
		c.Words = append(c.Words, int64(r.time))
	case columnReceived:
		c.Words = append(c.Words, int64(r.received))
	case columnStream:
		c.Words = append(c.Words, int64(r.id.Stream))
	case columnLane:
		c.Words = append(c.Words, int64(r.id.Lane))
	case columnOrdinal:
		c.Words = append(c.Words, int64(r.id.Ordinal))
	case columnHash:
		c.Words = append(c.Words, int64(r.hash))
	case columnAPID:
		c.Words = append(c.Words, int64(r.origin.apid))
	case columnOffset:
		c.Words = append(c.Words, r.logged.offset)
	case columnClass:
		c.Words = append(c.Words, int64(r.logged.class))
	case columnPacket, columnRecord:
		c.AppendBlob(r.blobs)
	case columnLink:
		c.AppendBlob([]byte(r.origin.link))
	case columnDatabase:
		if r.origin != nil {
			c.AppendBlob([]byte(r.origin.database))
		} else {
			c.AppendBlob([]byte(s.file.Database))
		}
	case columnVC:
		if r.origin.vc >= 0 {
			c.Words = append(c.Words, int64(r.origin.vc))
		}
	case columnSCID:
		if r.origin.vc >= 0 {
			c.Words = append(c.Words, int64(r.origin.scid))
		}
	case columnSource:
		c.AppendBlob([]byte(r.origin.source))
	case columnControl:
		c.AppendBlob([]byte(r.origin.control))
	case columnSequence:
		c.Words = append(c.Words, r.origin.sequence)
	case columnOrder:
		if r.layout.shuffled {
			for _, id := range r.layout.ids {
				c.Words = append(c.Words, int64(id))
			}
		}
	}
}

func (s *sheet) fillSamples(g *rowGroup, field *columnar.Field, c *columnar.Column) {
	id, role := splitColumn(field.ID)
	column, dimensions := s.columnOf[id], s.dict.Fields[id].Dimensions
	isBlob := field.Type == columnar.String || field.Type == columnar.Binary
	if g.layout != nil && field.Shape == columnar.One && role <= roleRaw && !isBlob {
		at := g.layout.columns[column][0].word(role)
		out := slices.Grow(c.Words, len(g.words))[:len(g.words)]
		for i, words := range g.words {
			out[i] = int64(words[at])
		}
		c.Words = out
		return
	}
	for _, r := range g.rows {
		for _, at := range r.layout.slots(column) {
			switch {
			case isBlob:
				c.AppendBlob((&record.Values{Blobs: r.blobs}).Blob(r.words[at.word(role)]))
			case role <= roleRaw:
				c.Words = append(c.Words, int64(r.words[at.word(role)]))
			case role == roleStatus:
				c.Words = append(c.Words, elementOrZero(r.status, at.raw))
			case role == roleOffset:
				c.Words = append(c.Words, elementOrZero(r.offsets, at.raw))
			default:
				for _, index := range r.layout.indexes[at.index:][:dimensions] {
					c.Words = append(c.Words, int64(index))
				}
			}
		}
		if field.Shape != columnar.One {
			c.EndRow()
		}
	}
}

func (at slot) word(r role) int32 {
	if r == roleRaw {
		return at.raw
	}
	return at.value
}

func elementOrZero[T record.Status | int64](values []T, i int32) int64 {
	if values == nil {
		return 0
	}
	return int64(values[i])
}
