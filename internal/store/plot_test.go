package store

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// truth is a valid sample that the spacecraft made, in whole numbers so that sums are exact.
type truth struct {
	time  tai.Time
	value float64
}

// telemetry is the n-th packet that the spacecraft made, as one stream brings it.
func telemetry(n int, stream, ordinal uint64, offsets bool) *packet {
	p := counter(stream, ordinal, tai.Time(10*n))
	v := &p.values
	v.TimeFromPacket, v.PacketHash = true, uint64(n+1)
	volts, status := float64(n*7919%1000), record.Status(0)
	switch {
	case n%4999 == 0:
		volts = 1e6
	case n%97 == 0, n > 20000 && n < 20500:
		volts, status = -1e9, record.Invalid
	case n%1013 == 0:
		volts = math.Inf(1)
	}
	v.Append(1, 0, math.Float64bits(volts), status)
	v.Append(5, uint64(n%11), 0, 0)
	v.Append(5, uint64(n%13), 0, 0)
	if v.Indexes = []uint32{0, 1}; offsets {
		v.TimeOffsets = []int64{0, int64(n%3) * 11, 0, 0}
	}
	return p
}

// fillWithRoutes stores 60,000 packets but for an outage: some late, some by two streams, some twice with one id.
func fillWithRoutes(t *testing.T, r *rand.Rand, s *Store, offsets bool) (volts, cell []truth) {
	first, second := open(t, s, live), open(t, s, playback)
	var sent, dumped []*packet
	lateFrom, copiesFrom := r.IntN(55000), r.IntN(55000)
	for n := range 60000 {
		if n > 40000 && n < 43000 {
			continue
		}
		p := telemetry(n, 1, uint64(len(sent)), offsets)
		if value := math.Float64frombits(p.values.Eng[1]); p.values.Status[1] == 0 && !math.IsInf(value, 0) {
			volts = append(volts, truth{p.values.Time + tai.Time(elementOrZero(p.values.TimeOffsets, 1)), value})
		}
		cell = append(cell, truth{p.values.Time, float64(n % 13)})
		late := n > lateFrom && n < lateFrom+2000 && r.IntN(3) == 0
		if late || n > copiesFrom && n < copiesFrom+5000 {
			dumped = append(dumped, telemetry(n, 2, uint64(len(dumped)), offsets))
		}
		if !late {
			sent = append(sent, p)
		}
		if n > 9000 && n < 9100 {
			check(t, write(t.Context(), first, 1, telemetry(n, 3, uint64(n-9001), offsets)))
		}
	}
	for part := range slices.Chunk(sent, 9000+r.IntN(9000)) {
		check(t, first.Commit(t.Context()))
		check(t, write(t.Context(), first, 1, part...))
	}
	if check(t, write(t.Context(), second, 1, dumped...)); r.IntN(2) == 0 {
		check(t, write(t.Context(), second, 1, sent[:500]...))
	}
	check(t, second.Commit(t.Context()))
	slices.SortStableFunc(volts, func(a, b truth) int { return cmp.Compare(a.time, b.time) })
	return volts, cell
}

func bruteForce(samples []truth, from, to tai.Time, n int) (lines []string, previous *Point) {
	values := make([][]float64, n)
	for _, s := range samples {
		if s.time < from {
			previous = &Point{s.time, s.value, "v1"}
		} else if s.time <= to {
			i := min(int(s.time-from)*n/int(to-from), n-1)
			values[i] = append(values[i], s.value)
		}
	}
	for _, in := range values {
		line, sum := fmt.Sprint(0, 0, 0, 0, 0), 0.0
		for _, value := range in {
			sum += value
		}
		if len(in) > 0 {
			line = fmt.Sprint(len(in), slices.Min(in), slices.Max(in), sum/float64(len(in)), in[len(in)-1])
		}
		lines = append(lines, line)
	}
	return lines, previous
}

func TestPlotsEqualBruteForce(t *testing.T) {
	for seed := range uint64(4) {
		r, s := rand.New(rand.NewPCG(seed, 5)), New(objects.Folder(t.TempDir()), 1<<30)
		volts, cell := fillWithRoutes(t, r, s, seed == 3)
		view, err := s.View(t.Context(), Values, "sat")
		check(t, err)
		for i := range 24 {
			series, samples := Series{"v1": {ID: 1}}, volts
			if i%5 == 4 {
				series, samples = Series{"v1": {ID: 5, Indexes: []uint32{1}}}, cell
			}
			from := []tai.Time{-5, 204000, 410000, 700000, tai.Time(r.IntN(600000)), tai.Time(r.IntN(60000))}[i%6]
			to, n := from+tai.Time(1000+r.IntN(900000)), []int{1, 2, 5, 1000}[r.IntN(4)]
			buckets, err := view.Plot(t.Context(), series, from, to, n)
			check(t, err)
			var got []string
			for _, b := range buckets {
				got = append(got, fmt.Sprint(b.Count, b.Min, b.Max, b.Mean, b.Last.Value))
			}
			previous, err := view.Previous(t.Context(), series, from)
			check(t, err)
			want, wantPrevious := bruteForce(samples, from, to, n)
			same(t, got, want)
			same(t, previous, wantPrevious)
		}
	}
}

func TestPagesSurviveLateData(t *testing.T) {
	s := New(objects.Folder(t.TempDir()), 1<<30)
	shard := open(t, s, live)
	for n := range 10 {
		check(t, write(t.Context(), shard, 1, telemetry(10+n, 500, uint64(n), false)))
	}
	want := everything(t, s)
	selections, err := testDictionary().Select("*")
	check(t, err)
	var got []string
	var start *Cursor
	for page, more := uint64(1), true; more; page++ {
		view, err := s.View(t.Context(), Values, "sat")
		check(t, err)
		rows, at := 0, tai.Time(0)
		more = false
		check(t, view.SamplesFrom(t.Context(), start, map[string][]record.Selection{"v1": selections}, tai.Min, tai.Max, func(s *Sample) (err error) {
			if rows++; rows <= 3 {
				got = append(got, line(&s.Sample))
			} else if !more {
				start, err = ParseCursor(s.Cursor().String())
				more, at = true, s.Time
			}
			return err
		}))
		// An older packet comes late, and so does a copy of the cursor's that was received before it.
		check(t, write(t.Context(), shard, 1, telemetry(1, 100-page, 0, false), telemetry(int(at/10), 100-page, 1, false)))
		check(t, shard.Commit(t.Context()))
	}
	same(t, got, want)
}

func FuzzParseCursor(f *testing.F) {
	f.Add(Cursor{}.String())
	f.Fuzz(func(t *testing.T, text string) {
		if c, err := ParseCursor(text); err == nil {
			same(t, c.String(), text)
		}
	})
}
