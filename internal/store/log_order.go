package store

import (
	"cmp"
	"container/heap"
	"context"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/columnar"
	spacepacket "github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// LogRecord is a packet or a control as the decoder was given it. It is valid only during the call that gets it.
type LogRecord struct {
	// Record has the bytes, and the headers that decoding reads.
	bus.Record
	// Source names the XTCE stream that the bytes are a frame of.
	Source string
	// Copy says that compaction has set it aside, since it came first by another route.
	Copy bool
}

// PacketLog is one spacecraft's records in one shard, at one moment. Those of one call are for one goroutine.
type PacketLog struct {
	// Playback says that these came by the playback topic.
	Playback bool
	// Rows is about how many records Read gives.
	Rows int64

	view     *View
	from, to tai.Time
	runs     []run
}

// PacketLogs returns, for each shard, live ones first, the packets that were received from one
// time to another, and all controls up to the second. No repeat is left out.
func (s *Store) PacketLogs(ctx context.Context, spacecraft string, from, to tai.Time) (logs []*PacketLog, err error) {
	p, err := s.picture(ctx, []Kind{Packets}, true)
	if err != nil {
		return nil, err
	}
	view, err := s.viewOf(ctx, p, Packets, spacecraft)
	if err != nil {
		return nil, err
	}
	holdFor(ctx, s, view)
	for _, shard := range view.shards {
		logs = append(logs, &PacketLog{Playback: shard.id.Playback, view: view, from: from, to: to})
	}
	for _, segment := range view.segments {
		logs[segment.shard].add(segment)
	}
	return logs, nil
}

func (l *PacketLog) add(s *segment) {
	hasControls := s.holdsAny([]uint32{spacepacket.IdleAPID})
	for i, g := range s.Groups {
		if wanted := g.overlaps(l.from, l.to); wanted || hasControls && g.overlaps(tai.Min, l.to) {
			l.runs = append(l.runs, run{segment: s, group: i})
			if wanted {
				l.Rows += int64(g.Rows)
			}
		}
	}
}

// Read calls yield for each record, in the order of the log. Files are sorted by
// receive time, which is another order when links race or a spool drains. Here
// a place's time is its row's sequence.
func (l *PacketLog) Read(ctx context.Context, yield func(*LogRecord) error) error {
	runs := slices.Clone(l.runs)
	err := l.view.eachGroup(ctx, runs, func(i int, r *groupReader) error {
		if sequences := r.column(columnSequence); r.err == nil {
			runs[i].first.time = tai.Time(slices.Min(sequences.Words))
		}
		return nil
	})
	if err != nil {
		return err
	}
	slices.SortStableFunc(runs, func(a, b run) int { return cmp.Compare(a.first.time, b.first.time) })
	var open front
	return l.view.eachGroup(ctx, runs, func(i int, r *groupReader) error {
		if c := l.load(r, yield); r.err == nil {
			if at := c.next(); at != nil {
				heap.Push(&open, frontEntry{c, at})
			}
		}
		for r.err == nil && len(open) > 0 && (i+1 == len(runs) || open[0].at.time < runs[i+1].first.time) {
			if err := open[0].cursor.emit(); err != nil {
				return err
			}
			if open[0].at = open[0].cursor.next(); open[0].at == nil {
				heap.Pop(&open)
			} else if len(open) > 1 {
				heap.Fix(&open, 0)
			}
		}
		return nil
	})
}

// eachGroup gives use a reader for each run in turn, and keeps one file open.
func (v *View) eachGroup(ctx context.Context, runs []run, use func(int, *groupReader) error) error {
	for i, at := range runs {
		r := &groupReader{view: v, segment: at.segment, group: at.group, err: v.open(ctx, at.segment)}
		if err := cmp.Or(ctx.Err(), use(i, r)); err != nil {
			return err
		}
		if r.err != nil {
			return fmt.Errorf("read %s: %w", at.segment.Name, r.err)
		}
		if i+1 == len(runs) || runs[i+1].segment != at.segment {
			at.segment.release()
		}
	}
	return nil
}

type logCursor struct {
	places                              []place
	order                               []int32 // the rows that are yet to come
	row                                 int
	data, scids, vcs, sources, controls *columnar.Column
	record                              LogRecord
	yield                               func(*LogRecord) error
}

func (l *PacketLog) load(r *groupReader, yield func(*LogRecord) error) *logCursor {
	c := &logCursor{
		yield: yield, places: r.places(columnSequence), data: r.column(columnPacket),
		scids: r.column(columnSCID), vcs: r.column(columnVC), sources: r.column(columnSource), controls: r.column(columnControl),
	}
	if r.err != nil {
		return nil
	}
	c.record.Copy = r.Copies
	c.order = make([]int32, 0, len(c.places))
	for row, at := range c.places {
		if at.received <= l.to && (at.received >= l.from || len(c.controls.Blob(row)) > 0) {
			c.order = append(c.order, int32(row))
		}
	}
	slices.SortFunc(c.order, func(a, b int32) int { return c.places[a].compare(&c.places[b]) })
	return c
}

func (c *logCursor) next() *place {
	if len(c.order) == 0 {
		return nil
	}
	c.row, c.order = int(c.order[0]), c.order[1:]
	return &c.places[c.row]
}

func (c *logCursor) emit() error {
	at, r := &c.places[c.row], &c.record
	r.Value = c.data.Blob(c.row)
	h := &r.Header
	h.ID, h.Received, h.Control = at.id, at.received, string(c.controls.Blob(c.row))
	h.Framed, h.SCID, h.VC = false, 0, 0
	if start, end := c.vcs.Row(c.row); start < end {
		h.Framed, h.SCID, h.VC = true, int(c.scids.Words[start]), int(c.vcs.Words[start])
	}
	if source := c.sources.Blob(c.row); r.Source != string(source) {
		r.Source = string(source)
	}
	return c.yield(r)
}

// Dated calls yield, in no order, for each row of values whose packet's time is
// from one time to another, both included. No repeat is left out.
func (v *View) Dated(ctx context.Context, from, to tai.Time, yield func(id bus.ID, received tai.Time)) error {
	var runs []run
	for _, s := range v.segments {
		for i, g := range s.Groups {
			if g.overlaps(from, to) {
				runs = append(runs, run{segment: s, group: i})
			}
		}
	}
	return v.eachGroup(ctx, runs, func(_ int, r *groupReader) error {
		for _, at := range r.places(columnTime) {
			if from <= at.time && at.time <= to {
				yield(at.id, at.received)
			}
		}
		return nil
	})
}
