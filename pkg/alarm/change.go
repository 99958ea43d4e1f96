package alarm

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

const (
	maxSpanSamples = 1024
	maxSpanSeconds = 1e9
	// maxPoints bounds a history. A fuller one keeps every second point.
	maxPoints = 4 * maxSpanSamples
)

// A changeRule is a ChangeAlarmRanges.
type changeRule struct {
	bands                 []changeBand // worst first
	conditions            []rateCondition
	perSample, percentage bool
	raw                   bool
	samples               uint64
	span                  time.Duration
}

// A changeBand judges the size of a change, as the schema's note says, unless
// its minimum is negative, which makes sense only for a change with its sign.
type changeBand struct {
	band
	signed bool
}

func compileChange(from *mdb.ChangeAlarmRanges, field *record.Field) (*changeRule, error) {
	if from.SpanOfInterestInSamples > maxSpanSamples || !(0 <= from.SpanOfInterestInSeconds && from.SpanOfInterestInSeconds <= maxSpanSeconds) {
		return nil, fmt.Errorf("a span of interest must be within %d samples and %.0f s", maxSpanSamples, maxSpanSeconds)
	}
	ranges := from.AlarmRanges
	if from.Percentage {
		ranges.TimeUnits = mdb.Seconds
	}
	scaled, err := inSeconds(&ranges, kindOf(field, from.AppliesToRaw))
	if err != nil {
		return nil, err
	}
	c := &changeRule{
		perSample: from.PerSample, percentage: from.Percentage, raw: from.AppliesToRaw,
		samples: uint64(max(from.SpanOfInterestInSamples, 1)), span: time.Duration(math.Round(from.SpanOfInterestInSeconds * 1e9)),
	}
	for _, r := range scaled {
		signed := r.Min != nil && r.Min.Value < 0
		if !signed && r.Max != nil {
			r.Max = &mdb.Bound{Value: math.Abs(r.Max.Value), Exclusive: r.Max.Exclusive}
		}
		c.bands = append(c.bands, changeBand{band{number.NewInterval(record.Float64, r.Range), r.Inside, Level(r.Level)}, signed})
	}
	slices.SortStableFunc(c.bands, func(a, b changeBand) int { return worstFirst(a.band, b.band) })
	return c, nil
}

func kindOf(field *record.Field, raw bool) record.Kind {
	if raw {
		return field.Raw
	}
	return field.Value
}

func (c *changeRule) level(rate float64, cells []condition.Cell) (level Level) {
	for _, when := range c.conditions {
		if when.level > level && when.holds(rate, cells) {
			level = when.level
		}
	}
	for i := range c.bands {
		b, value := &c.bands[i], rate
		if !b.signed {
			value = math.Abs(rate)
		}
		if b.interval.Contains(math.Float64bits(value)) == b.inside {
			return max(level, b.level)
		}
	}
	return level
}

// point is an earlier sample.
type point struct {
	Ordinal uint64 `json:"n,string"`
	Time    int64  `json:"time,string"`
	Word    uint64 `json:"word,string"`
}

// history holds the samples that a later one may be compared with: points[oldest:].
type history struct {
	points []point
	oldest int
	start  tai.Time
}

// add takes a sample, and returns its rate of change if both spans have passed.
func (h *history) add(c *changeRule, sample *record.Sample) (rate float64, known bool) {
	scalar := &sample.Value
	if c.raw {
		scalar = &sample.Raw
	}
	if number.IsFloat(scalar.Kind) {
		if value := math.Float64frombits(scalar.Word); math.IsNaN(value) || math.IsInf(value, 0) {
			return value, true // and it is no base for the next
		}
	}
	now := point{Time: int64(sample.Time), Word: scalar.Word}
	timed := !c.perSample || c.span > 0
	if last := len(h.points) - 1; last < 0 || timed && now.Time < h.points[last].Time {
		*h = history{points: h.points[:0], start: sample.Time}
	} else {
		now.Ordinal = h.points[last].Ordinal + 1
	}
	farEnough := func(at int) bool {
		return at < len(h.points) && now.Ordinal-h.points[at].Ordinal >= c.samples &&
			(c.perSample || time.Duration(now.Time-h.points[at].Time) >= max(c.span, 1))
	}
	for farEnough(h.oldest + 1) {
		h.oldest++
	}
	if known = farEnough(h.oldest) && (!timed || sample.Time.Sub(h.start) >= c.span); known {
		rate = c.rate(scalar.Kind, h.points[h.oldest], now)
	}
	h.makeRoom()
	h.points = append(h.points, now)
	return rate, known
}

func (h *history) makeRoom() {
	if 2*h.oldest >= len(h.points) {
		h.points, h.oldest = slices.Delete(h.points, 0, h.oldest), 0
	}
	if live := h.points[h.oldest:]; len(live) >= maxPoints {
		h.points, h.oldest = h.points[:0], 0
		for at := 0; at < len(live); at += 2 {
			h.points = append(h.points, live[at])
		}
	}
}

func (c *changeRule) rate(kind record.Kind, then, now point) float64 {
	change := difference(kind, then.Word, now.Word)
	if c.percentage && change != 0 {
		change = 100 * change / math.Abs(number.Float(kind, then.Word))
	}
	if c.perSample {
		return change / float64(now.Ordinal-then.Ordinal)
	}
	return change / time.Duration(now.Time-then.Time).Seconds()
}

// difference subtracts before it rounds, so that a 64-bit counter's step is seen.
func difference(kind record.Kind, from, to uint64) float64 {
	switch {
	case number.IsFloat(kind):
		return math.Float64frombits(to) - math.Float64frombits(from)
	case kind == record.Signed && int64(to) < int64(from), kind == record.Unsigned && to < from:
		return -float64(from - to)
	default:
		return float64(to - from)
	}
}

// judgeChange adds a sample to its histories, and judges it by the active rules.
func (m *Monitor) judgeChange(field *fieldState, all, active []*changeRule, sample *record.Sample) (level Level) {
	histories := m.historiesOf(field, m.key, len(all))
	for slot := range histories {
		if rate, known := histories[slot].add(all[slot], sample); known && slices.Contains(active, all[slot]) {
			level = max(level, all[slot].level(rate, m.inputs.cells))
		}
	}
	return level
}

func (m *Monitor) historiesOf(field *fieldState, key []byte, slots int) []history {
	histories := field.histories[string(key)]
	if histories == nil && (len(key) == 0 || m.histories < maxElements) {
		if field.histories == nil {
			field.histories = map[string][]history{}
		}
		histories = make([]history, slots)
		field.histories[string(key)] = histories
		m.histories++
	}
	return histories
}

type savedHistory struct {
	Name    string      `json:"name"`
	Indexes []uint32    `json:"indexes,omitempty"`
	Kind    record.Kind `json:"kind"`
	Raw     bool        `json:"raw,omitempty"`
	Slot    int         `json:"slot,omitempty"`
	Start   int64       `json:"start,string"`
	Points  []point     `json:"points"`
}

func (m *Monitor) saveHistories() (saved []savedHistory) {
	for i := range m.states {
		field, histories := &m.rules.dict.Fields[m.rules.watched[i].id], m.states[i].histories
		if len(histories) == 0 {
			continue
		}
		for _, key := range slices.Sorted(maps.Keys(histories)) {
			for slot, h := range histories[key] {
				raw := m.rules.watched[i].set.changes[slot].raw
				saved = append(saved, savedHistory{field.Name, indexesOf(key), kindOf(field, raw), raw, slot, int64(h.start), h.points[h.oldest:]})
			}
		}
	}
	return saved
}

func (m *Monitor) restoreHistories(saved []savedHistory, byName map[string]int) {
	for _, entry := range saved {
		i, known := byName[entry.Name]
		if !known {
			continue
		}
		w := &m.rules.watched[i]
		field := &m.rules.dict.Fields[w.id]
		if len(entry.Indexes) != field.Dimensions || entry.Slot < 0 || entry.Slot >= len(w.set.changes) ||
			entry.Raw != w.set.changes[entry.Slot].raw || entry.Kind != kindOf(field, entry.Raw) {
			continue
		}
		if histories := m.historiesOf(&m.states[i], appendKey(nil, entry.Indexes), len(w.set.changes)); histories != nil {
			histories[entry.Slot] = history{points: entry.Points, start: tai.Time(entry.Start)}
		}
	}
}
