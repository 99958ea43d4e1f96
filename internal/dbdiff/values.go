package dbdiff

import (
	"cmp"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/internal/offline"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Values says what two databases make differently of the same packets.
type Values struct {
	// Packets counts the packets, or the frames of a stream.
	Packets int64 `json:"packets"`
	// LostBytes of the input are in no packet.
	LostBytes int64 `json:"lost_bytes"`
	// Samples counts those that either database gives.
	Samples int64 `json:"samples"`
	// Retimed counts the samples that both give, with different times.
	Retimed int64 `json:"retimed"`
	// Parameters lists, by name, those with a sample that differs.
	Parameters []*ParameterValues `json:"parameters"`
}

// ParameterValues counts a parameter's samples that differ, and shows the first.
type ParameterValues struct {
	Parameter string `json:"parameter"`
	Changed   int64  `json:"changed"`
	Added     int64  `json:"added"`
	Removed   int64  `json:"removed"`
	// Packet is the index of the packet that Old and New are from. Either may be nil.
	Packet int64  `json:"packet"`
	Old    *Value `json:"old"`
	New    *Value `json:"new"`
}

// Value is a sample as "perigee decode" prints it.
type Value struct {
	Raw    string `json:"raw"`
	Value  string `json:"value"`
	Unit   string `json:"unit,omitempty"`
	Alarm  string `json:"alarm"`
	Status string `json:"status,omitempty"`
}

// String gives the value with its unit, its raw value, and what is wrong with it.
func (v *Value) String() string {
	if v == nil {
		return "(none)"
	}
	words := []string{v.Value, v.Unit}
	if v.Raw != v.Value {
		words = append(words, "(raw "+v.Raw+")")
	}
	if v.Alarm != alarm.Normal.String() {
		words = append(words, v.Alarm)
	}
	return strings.Join(slices.DeleteFunc(append(words, v.Status), func(word string) bool { return word == "" }), " ")
}

// Side is a database and a reader of the packets. Each side has a reader of its own.
type Side struct {
	Database *database.Compiled
	Packets  io.Reader
}

// CompareValues decodes the packets with both databases, in step and in constant memory.
func CompareValues(before, after Side, how offline.Framing) (*Values, error) {
	older, newer := &decoding{Side: before, how: how}, &decoding{Side: after, how: how}
	nextOld, stopOld := iter.Pull(older.packets)
	defer stopOld()
	nextNew, stopNew := iter.Pull(newer.packets)
	defer stopNew()

	t := tally{Values: Values{Parameters: []*ParameterValues{}}, byName: map[string]*ParameterValues{}}
	a, moreOld := nextOld()
	b, moreNew := nextNew()
	for moreOld || moreNew {
		switch { // a packet with no samples is not yielded
		case !moreNew || moreOld && a.index < b.index:
			t.compare(a.index, a.samples, nil)
			a, moreOld = nextOld()
		case !moreOld || b.index < a.index:
			t.compare(b.index, nil, b.samples)
			b, moreNew = nextNew()
		default:
			t.compare(a.index, a.samples, b.samples)
			a, moreOld = nextOld()
			b, moreNew = nextNew()
		}
	}
	t.Packets, t.LostBytes = int64(newer.report.Packets+newer.report.Frames.Frames), int64(newer.report.LostBytes)
	slices.SortFunc(t.Parameters, func(a, b *ParameterValues) int { return cmp.Compare(a.Parameter, b.Parameter) })
	return &t.Values, cmp.Or(older.err, newer.err)
}

type sample struct {
	name  string
	value Value
	time  tai.Time
}

type decodedPacket struct {
	index   int64
	samples []sample
}

// decoding is an export.Writer that gathers rows into packets.
type decoding struct {
	Side
	how     offline.Framing
	yield   func(decodedPacket) bool
	current decodedPacket
	report  offline.Report
	err     error
}

var errStopped = errors.New("the comparison has stopped")

func (d *decoding) packets(yield func(decodedPacket) bool) {
	d.yield = yield
	if d.report, d.err = offline.Decode(d.Database, d.Packets, d.how, d); d.err == nil {
		d.err = d.Close()
	}
}

func (d *decoding) Write(row *export.Row) error {
	if row.Packet != d.current.index {
		if err := d.Close(); err != nil {
			return err
		}
		d.current = decodedPacket{row.Packet, d.current.samples[:0]}
	}
	d.current.samples = append(d.current.samples, sample{string(row.AppendName(nil)), Value{
		Raw: string(row.Raw.AppendText(nil)), Value: string(row.AppendValue(nil)),
		Unit: row.Field.Unit, Alarm: row.Alarm, Status: row.Status.String(),
	}, row.Time})
	return nil
}

// Close hands over the packet in hand.
func (d *decoding) Close() error {
	if len(d.current.samples) > 0 && !d.yield(d.current) {
		return errStopped
	}
	return nil
}

type tally struct {
	Values
	byName map[string]*ParameterValues
}

// compare pairs the samples of one packet by name, and those of one name in order.
func (t *tally) compare(packet int64, before, after []sample) {
	for len(before) > 0 && len(after) > 0 && before[0].name == after[0].name {
		t.pair(packet, &before[0], &after[0])
		before, after = before[1:], after[1:]
	}
	unpaired := map[string][]*sample{}
	for i, s := range before {
		unpaired[s.name] = append(unpaired[s.name], &before[i])
	}
	for i, s := range after {
		var old *sample
		if queue := unpaired[s.name]; len(queue) > 0 {
			old, unpaired[s.name] = queue[0], queue[1:]
		}
		t.pair(packet, old, &after[i])
	}
	for _, queue := range unpaired {
		for _, old := range queue {
			t.pair(packet, old, nil)
		}
	}
}

func (t *tally) pair(packet int64, before, after *sample) {
	t.Samples++
	if before != nil && after != nil {
		if before.time != after.time {
			t.Retimed++
		}
		if before.value == after.value {
			return
		}
	}
	name := cmp.Or(before, after).name
	p := t.byName[name]
	if p == nil {
		p = &ParameterValues{Parameter: name, Packet: packet, Old: before.copyValue(), New: after.copyValue()}
		t.byName[name], t.Parameters = p, append(t.Parameters, p)
	}
	switch {
	case before == nil:
		p.Added++
	case after == nil:
		p.Removed++
	default:
		p.Changed++
	}
}

func (s *sample) copyValue() *Value {
	if s == nil {
		return nil
	}
	return new(s.value)
}
