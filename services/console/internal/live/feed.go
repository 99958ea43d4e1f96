package live

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"slices"
	"sync"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

const maxSeenStreams = 256

// feed hands the samples of one spacecraft, or of one replay, to its subscribers.
type feed struct {
	log          *slog.Logger
	vocabularies *vocabularies

	// mu guards the subscribers' queues too. Nobody waits while holding it.
	mu          sync.Mutex
	subscribers map[*subscriber]bool
	vocabulary  *vocabulary
	// watches are by field name, which outlasts a version, and byID by the vocabulary's ids.
	watches map[string]*watch
	byID    []*watch
	levels  *levels // nil in a replay
	seen    bus.Seen
	// quiet keeps values without sending them, while a replay is read up to where it stands.
	quiet bool

	codec  record.Codec
	values record.Values
	json   export.CurrentValue
}

// watch is a field that somebody wants.
type watch struct {
	interests []interest
	// newest has the last sample of each element, by name.
	newest map[string]*sample
}

type interest struct {
	*subscriber
	selections []record.Selection
}

func (h *Hub) newFeed() *feed {
	return &feed{log: h.env.Log, vocabularies: &h.vocabularies, subscribers: map[*subscriber]bool{}, seen: bus.Seen{MaxStreams: maxSeenStreams}}
}

// add starts a subscriber with what its names mean in the active version.
func (f *feed) add(s *subscriber, c choice) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.vocabulary != c.vocabulary {
		f.use(c.vocabulary)
	}
	f.subscribers[s] = true
	f.attach(s, c)
	f.sendNewest(s)
}

func (f *feed) remove(s *subscriber) {
	f.mu.Lock()
	defer f.mu.Unlock()
	delete(f.subscribers, s)
	for id := range s.choice.selections {
		w := f.byID[id]
		if w.interests = slices.DeleteFunc(w.interests, func(i interest) bool { return i.subscriber == s }); len(w.interests) == 0 {
			delete(f.watches, f.vocabulary.Fields[id].Name)
			f.byID[id] = nil
		}
	}
}

func (f *feed) attach(s *subscriber, c choice) {
	s.choice = c
	for id, selections := range c.selections {
		if f.byID[id] == nil {
			f.byID[id] = &watch{newest: map[string]*sample{}}
			f.watches[c.Fields[id].Name] = f.byID[id]
		}
		f.byID[id].interests = append(f.byID[id].interests, interest{s, selections})
	}
	s.announce()
}

// use changes to another version, in which the subscribers' names may mean other fields.
func (f *feed) use(v *vocabulary) {
	earlier := f.watches
	f.vocabulary, f.watches, f.byID = v, map[string]*watch{}, make([]*watch, len(v.Fields))
	for s := range f.subscribers {
		f.attach(s, v.choose(s.names))
	}
	for name, w := range f.watches {
		if before := earlier[name]; before != nil {
			w.newest = before.newest
		}
	}
}

// sendNewest gives a subscriber the values that the feed holds.
func (f *feed) sendNewest(s *subscriber) {
	for _, id := range slices.Sorted(maps.Keys(s.choice.selections)) {
		for name, value := range f.byID[id].newest {
			if covers(s.choice.selections[id], value.indexes) {
				f.sendCurrent(s, name, value)
			}
		}
	}
}

// sendCurrent is not held to the queue's limit, since the feed or the request has the values anyway.
func (f *feed) sendCurrent(s *subscriber, name string, value *sample) {
	s.push(line{currentPrefix, value.text})
	if now := f.levels.now(name); now != value.level && now != "" {
		s.push(notice(api.LiveNotice{Type: api.LiveAlarm, Parameter: name, Alarm: now}))
	}
}

// take passes records on. It fails only if ctx ends.
func (f *feed) take(ctx context.Context, records []bus.Record) error {
	for len(records) > 0 {
		version, n := records[0].Header.Database, 1
		for n < len(records) && records[n].Header.Database == version {
			n++
		}
		v, err := f.vocabularies.get(ctx, version)
		switch {
		case errors.Is(err, registry.ErrUnusable):
			f.log.Warn("live streams pass over records", "count", n, "error", err)
		case err != nil:
			return err
		default:
			f.takeOfVersion(v, records[:n])
		}
		records = records[n:]
	}
	return nil
}

func (f *feed) takeOfVersion(v *vocabulary, records []bus.Record) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.subscribers) == 0 {
		return
	}
	if f.vocabulary != v {
		f.use(v)
	}
	for i := range records {
		r := &records[i]
		// The limits service rejects a record that cannot be read, with the reason.
		if r.Check() != nil || f.codec.Read(r.Value, v.Dictionary, &f.values) != nil {
			continue
		}
		if fresh, _ := f.seen.Admit(r.Header.ID); fresh && slices.ContainsFunc(f.values.IDs, func(id uint32) bool { return f.byID[id] != nil }) {
			f.spread(&r.Header)
		}
	}
	for s := range f.subscribers {
		s.wakeIfDue()
	}
}

// spread queues the samples in f.values for those who want them.
func (f *feed) spread(h *bus.Header) {
	row := export.Row{PacketID: h.ID.String(), Database: h.Database, Received: h.Received}
	var expires tai.Time
	if f.levels == nil {
		row.Received = tai.Now() // a replayed sample is as old as its playing
	} else if f.values.Expires > 0 {
		expires = h.Received.Add(f.values.Expires)
	}
	for i, s := range f.values.Samples(f.vocabulary.Dictionary) {
		w := f.byID[f.values.IDs[i]]
		if w == nil {
			continue
		}
		name := s.Field.Name
		if len(s.Indexes) > 0 {
			name = string(s.AppendName(nil))
		}
		row.Sample, row.Alarm = s, f.levels.at(name, h.ID)
		value := &sample{text: sampleText(name, f.json.JSON(&row), expires), time: s.Time, level: row.Alarm, indexes: slices.Clone(s.Indexes)}
		if w.newest[name] = value; f.quiet {
			continue
		}
		for _, wants := range w.interests {
			if covers(wants.selections, s.Indexes) {
				wants.offer(value)
			}
		}
	}
}

// drain swaps a subscriber's queue for spare. One that fell behind is told so, and starts from the newest values.
func (f *feed) drain(s *subscriber, spare []line) (lines []line, missed int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if gap := s.gap; gap != nil {
		missed, s.gap, s.queued = gap.Samples, nil, 0
		s.push(notice(*gap))
		s.announce()
		f.sendNewest(s)
		// A value that the feed does not hold may have changed its level meanwhile.
		for name := range s.stored {
			if now := f.levels.now(name); now != "" {
				s.push(notice(api.LiveNotice{Type: api.LiveAlarm, Parameter: name, Alarm: now}))
			}
		}
	}
	lines, s.queue, s.queued = s.queue, spare, 0
	return lines, missed
}
