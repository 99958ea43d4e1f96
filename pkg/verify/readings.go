package verify

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// untrusted are the marks of a sample that nothing may be decided by.
const untrusted = record.OutOfRange | record.Invalid | record.CheckFailed | record.NotANumber

// A sample is one value of a parameter, with when it came.
type sample struct {
	field      *record.Field
	raw, value record.Scalar
	status     record.Status
	received   tai.Time
	lifetime   time.Duration
}

// flaw says why a sample's engineering or raw value cannot be used, or "".
func (s *sample) flaw(calibrated bool) string {
	if s.status&untrusted != 0 || s.status != 0 && calibrated || s.status&record.NoValue != 0 && !s.field.Converted {
		return "is " + s.status.String()
	}
	return ""
}

func (s *sample) staleAt(now tai.Time) bool { return now.Sub(s.received) > s.lifetime }

func (s *sample) staleness(now tai.Time) string {
	return fmt.Sprintf("is stale (%s old, and the limit is %s)", now.Sub(s.received).Round(time.Millisecond), s.lifetime)
}

func (s *sample) text(calibrated bool) string {
	if !calibrated {
		return string(s.raw.AppendText(nil))
	}
	return string((&record.Sample{Field: s.field, Raw: s.raw, Value: s.value}).AppendValue(nil))
}

// A reading is the latest samples of one value, newest first.
type reading struct {
	samples []sample
	depth   int
	// packet is the number of the last packet that had a sample.
	packet uint64
	// pending counts the ParameterToSet effects on their way, of which the last gives the value asked.
	pending int
	asked   string
}

// readings keeps values by name, so that they outlast a database version.
// It has every scalar, and those elements of arrays that were asked for.
type readings struct {
	byName map[string]*reading
	// arrays has the names, with empty brackets, of the arrays of which some element is kept.
	arrays map[string]bool
	byID   map[*record.Dictionary][]*reading
	packet uint64
	name   []byte
	sample record.Sample
}

// Lanes change their database version one by one, so a few are in use at once.
const maxDictionaries = 4

// of returns a value's reading, and keeps at least depth samples of it from now on.
func (r *readings) of(name string, depth int) *reading {
	found := r.byName[name]
	if found == nil {
		found = &reading{}
		r.byName[name] = found
		if strings.Contains(name, "[") {
			r.arrays[withoutIndexes(name)] = true
			clear(r.byID)
		}
	}
	found.depth = max(found.depth, depth)
	return found
}

func withoutIndexes(name string) string {
	inside := false
	return strings.Map(func(c rune) rune {
		if inside = inside && c != ']'; inside {
			return -1
		}
		inside = c == '['
		return c
	}, name)
}

// slots returns a reading for each scalar field, a placeholder for each array that matters, and nil for the rest.
func (r *readings) slots(dict *record.Dictionary) []*reading {
	slots, known := r.byID[dict]
	if known {
		return slots
	}
	slots = make([]*reading, len(dict.Fields))
	for id := range dict.Fields {
		if field := &dict.Fields[id]; field.Dimensions == 0 {
			slots[id] = r.of(field.Name, 1)
		} else if r.arrays[field.Name] {
			slots[id] = &reading{}
		}
	}
	if len(r.byID) == maxDictionaries {
		clear(r.byID)
	}
	r.byID[dict] = slots
	return slots
}

func (r *readings) store(t Telemetry, maxAge time.Duration) {
	r.packet++
	slots, values, end := r.slots(t.Dictionary), t.Values, 0
	lifetime := cmp.Or(values.Expires, maxAge)
	for i, id := range values.IDs {
		start := end
		end += t.Dictionary.Fields[id].Dimensions
		to := slots[id]
		if to == nil {
			continue
		}
		values.Load(&r.sample, t.Dictionary, i, values.Indexes[start:end])
		if end > start {
			r.name = r.sample.AppendName(r.name[:0])
			to = r.byName[string(r.name)]
		}
		if to != nil && to.add(&r.sample, t, lifetime) {
			to.packet = r.packet
		}
	}
}

// add reports whether the sample is news.
func (r *reading) add(from *record.Sample, t Telemetry, lifetime time.Duration) bool {
	received := t.Received
	if len(r.samples) > 0 && received < r.samples[0].received {
		return false // a slower lane or link must not bring an old value back
	}
	if t.Restated {
		if received = 0; len(r.samples) > 0 {
			received = r.samples[0].received
			r.samples = slices.Delete(r.samples, 0, 1)
		}
	}
	if len(r.samples) < r.depth {
		r.samples = append(r.samples, sample{})
	}
	// The oldest sample's memory is used again.
	s := r.samples[len(r.samples)-1]
	copy(r.samples[1:], r.samples)
	r.samples[0] = sample{from.Field, copyScalar(s.raw, from.Raw), copyScalar(s.value, from.Value), from.Status, received, lifetime}
	return !t.Restated
}

func copyScalar(old, from record.Scalar) record.Scalar {
	from.Bytes = append(old.Bytes[:0], from.Bytes...)
	return from
}

// sameMeaning reports whether a value of one database version can be read as that of another.
func sameMeaning(a, b *record.Field) bool {
	return a == b || a.Raw == b.Raw && a.Value == b.Value && a.Unit == b.Unit && slices.Equal(a.Labels, b.Labels)
}
