package limits

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

const (
	// maxPending bounds the packets that wait to be turned into text.
	maxPending = 256
	maxTraces  = 4096
)

// snapshot is a checked packet. Its exported fields go into checkpoints.
type snapshot struct {
	Record   []byte        `json:"record"`
	Levels   []alarm.Level `json:"levels"`
	ID       bus.ID        `json:"id"`
	Received tai.Time      `json:"received"`
	Database string        `json:"database"`

	dict         *record.Dictionary
	ids, indexes []uint32
	order        uint64
	pending      bool
}

// latest keeps the newest packet of each container, as it arrived. Only the
// packets that are still the newest at the next write are turned into text.
type latest struct {
	byContainer map[string]*snapshot
	pending     []*snapshot
	count       uint64
	traces      []bus.TraceParent

	codec  record.Codec
	values record.Values
	json   export.CurrentValue
}

// put takes a packet, and reports whether drainTo must be called now.
func (l *latest) put(r *bus.Record, dict *record.Dictionary, values *record.Values, levels []alarm.Level) (full bool) {
	key := values.Container
	if key == "" { // values that an operator set
		key = fmt.Sprint(values.IDs, values.Indexes)
	}
	s := l.byContainer[key]
	// A packet stands in for an earlier one only if it has all the same samples.
	if s == nil || s.dict != dict || !slices.Equal(s.ids, values.IDs) || !slices.Equal(s.indexes, values.Indexes) {
		s = &snapshot{dict: dict, Database: r.Header.Database, ids: slices.Clone(values.IDs), indexes: slices.Clone(values.Indexes)}
		if l.byContainer == nil {
			l.byContainer = map[string]*snapshot{}
		}
		l.byContainer[key] = s
	}
	l.count++
	s.Record, s.Levels = append(s.Record[:0], r.Value...), append(s.Levels[:0], levels...)
	s.ID, s.Received, s.order = r.Header.ID, r.Header.Received, l.count
	if !s.pending {
		s.pending, l.pending = true, append(l.pending, s)
	}
	if r.Header.Trace.Sampled && len(l.traces) < maxTraces {
		l.traces = append(l.traces, r.Header.Trace)
	}
	return len(l.pending) >= maxPending
}

func (l *latest) drainTo(values *hash) {
	slices.SortFunc(l.pending, byArrival)
	var name []byte
	for _, s := range l.pending {
		s.pending = false
		_ = l.codec.Read(s.Record, s.dict, &l.values) // it was read before put
		row := export.Row{PacketID: s.ID.String(), Database: s.Database, Received: s.Received}
		var expires string
		if l.values.Expires > 0 {
			// By the ground's clock, with which a reader can compare it.
			expires = `,"expires":"` + s.Received.Add(l.values.Expires).String() + `"}`
		}
		for i, sample := range l.values.Samples(s.dict) {
			row.Sample, row.Alarm = sample, s.Levels[i].String()
			field := sample.Field.Name
			if len(sample.Indexes) > 0 {
				name = sample.AppendName(name[:0])
				field = string(name)
			}
			text := l.json.JSON(&row)
			if expires != "" {
				text = strings.TrimSuffix(strings.TrimSpace(text), "}") + expires
			}
			values.set(field, text)
		}
	}
	clear(l.pending)
	l.pending = l.pending[:0]
}

func (l *latest) takeTraces() (traces []bus.TraceParent) {
	traces, l.traces = l.traces, nil
	return traces
}

// snapshots returns the newest packet of each container, oldest first.
func (l *latest) snapshots() []*snapshot {
	return slices.SortedFunc(maps.Values(l.byContainer), byArrival)
}

func byArrival(a, b *snapshot) int { return cmp.Compare(a.order, b.order) }

// put makes a packet's samples the current values.
func (c *cache) put(r *bus.Record, dict *record.Dictionary, values *record.Values, levels []alarm.Level) {
	if len(levels) == 0 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.latest.put(r, dict, values, levels) {
		c.latest.drainTo(c.values)
	}
}

// use drops the current values of the parameters that a dictionary lacks.
func (c *cache) use(dict *record.Dictionary) {
	names := namesOf(dict)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.names = names
	c.latest.drainTo(c.values)
	for field := range c.values.fields {
		if !names.has(field) {
			c.values.remove(field)
		}
	}
}
