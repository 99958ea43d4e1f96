package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// PacketByID calls yield for the packet with an id, if it was received from one time to another.
func (v *View) PacketByID(ctx context.Context, id bus.ID, from, to tai.Time, yield func(*Packet) error) error {
	runs, unread := v.runs(from, to, func(s *segment) bool {
		return slices.Contains(s.Streams, id.Stream) && !v.hides(s, id)
	})
	for _, run := range slices.Backward(runs) {
		r := &groupReader{view: v, segment: run.segment, group: run.group, err: cmp.Or(ctx.Err(), v.open(ctx, run.segment))}
		var places []place
		if ordinals := r.column(columnOrdinal); r.err == nil && slices.Contains(ordinals.Words, int64(id.Ordinal)) {
			places = r.places(columnReceived)
		}
		if r.err != nil {
			return fmt.Errorf("read %s: %w", r.Name, r.err)
		}
		if i := slices.IndexFunc(places, func(at place) bool { return at.id == id }); i >= 0 {
			return v.Packets(ctx, nil, max(from, places[i].time), min(to, places[i].time), func(p *Packet) error {
				if p.ID != id {
					return nil
				}
				return yield(p)
			})
		}
		if unread[run.segment]--; unread[run.segment] == 0 {
			run.segment.release()
		}
	}
	return nil
}

// PacketTimes finds, in a view of values, the times that packets gave for themselves.
// It holds only the row groups that were being received at the time last asked about.
type PacketTimes struct {
	view    *View
	pending []run // by their earliest receive time
	unread  map[*segment]int
	loaded  []timedGroup
}

type timedGroup struct {
	times map[bus.ID]tai.Time
	until tai.Time
}

// ReceivedSpan returns a span of receive times that has all the packets of a view of values
// whose own times are from one time to another, and that span itself.
func (v *View) ReceivedSpan(from, to tai.Time) (first, last tai.Time) {
	first, last = from, to
	runs, _ := v.runs(from, to, func(*segment) bool { return true })
	for _, r := range runs {
		first, last = min(first, r.first.received), max(last, r.segment.receivedUntil())
	}
	return first, last
}

func (s *segment) receivedUntil() tai.Time { return cmp.Or(tai.Time(s.ReceivedLast), tai.Max) }

// PacketTimes prepares to look up packets.
func (v *View) PacketTimes() *PacketTimes {
	v.useIndexes = true
	t := &PacketTimes{view: v}
	t.pending, t.unread = v.runs(tai.Min, tai.Max, func(*segment) bool { return true })
	slices.SortStableFunc(t.pending, func(a, b run) int { return cmp.Compare(a.first.received, b.first.received) })
	return t
}

// Of returns a packet's own time, if it has one. Packets must be asked about in the order of View.Packets.
func (t *PacketTimes) Of(ctx context.Context, p *Packet) (time tai.Time, found bool, err error) {
	for ; len(t.pending) > 0 && t.pending[0].first.received <= p.Received; t.pending = t.pending[1:] {
		if err := t.load(ctx, t.pending[0], p.Received); err != nil {
			return 0, false, fmt.Errorf("read %s: %w", t.pending[0].segment.Name, err)
		}
	}
	t.loaded = slices.DeleteFunc(t.loaded, func(g timedGroup) bool { return g.until < p.Received })
	for _, g := range t.loaded {
		if time, found = g.times[p.ID]; found {
			break
		}
	}
	return time, found, nil
}

func (t *PacketTimes) load(ctx context.Context, run run, now tai.Time) error {
	if run.segment.receivedUntil() < now {
		run.segment.release()
		return nil
	}
	r := &groupReader{view: t.view, segment: run.segment, group: run.group, err: cmp.Or(ctx.Err(), t.view.open(ctx, run.segment))}
	if received := r.column(columnReceived); r.err == nil && tai.Time(slices.Max(received.Words)) >= now {
		places, hashes := r.places(columnTime), r.column(columnHash)
		if r.err != nil {
			return r.err
		}
		g := timedGroup{make(map[bus.ID]tai.Time, len(places)), tai.Time(slices.Max(received.Words))}
		for i, at := range places {
			if hashes.Words[i] != 0 && !t.view.superseded(run.segment, at.id) {
				g.times[at.id] = at.time
			}
		}
		t.loaded = append(t.loaded, g)
	}
	if t.unread[run.segment]--; t.unread[run.segment] == 0 {
		run.segment.release()
	}
	return r.err
}
