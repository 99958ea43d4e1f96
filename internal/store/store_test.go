package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

var (
	live     = ShardID{Kind: Values}
	playback = ShardID{Kind: Values, Playback: true}
)

func testDictionary() *record.Dictionary {
	return &record.Dictionary{Fields: []record.Field{
		{Name: "/S/count", Raw: record.Unsigned, Value: record.Unsigned},
		{Name: "/S/volts, bus", Raw: record.Signed, Value: record.Float64, Converted: true},
		{Name: "/S/gain", Raw: record.Float32, Value: record.Float32},
		{Name: "/S/note", Raw: record.Binary, Value: record.String, Converted: true},
		{Name: "/S/mode", Raw: record.Unsigned, Value: record.Enumerated, Labels: []record.Label{{Min: 0, Max: 9, Text: "SAFE"}}},
		{Name: "/S/cells[].volts", Raw: record.Unsigned, Value: record.Unsigned, Dimensions: 1},
		{Name: "/S/image[][]", Raw: record.Signed, Value: record.Signed, Dimensions: 2},
	}}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func same[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("(-want +got):\n%.2000s", diff)
	}
}

func open(t testing.TB, s *Store, id ShardID) *Shard {
	t.Helper()
	shard, err := s.Open(t.Context(), id)
	check(t, err)
	return shard
}

type packet struct {
	header bus.Header
	values record.Values
}

// counter is a packet whose one sample is its ordinal.
func counter(stream, ordinal uint64, time tai.Time) *packet {
	p := &packet{header: bus.Header{ID: bus.ID{Stream: stream, Ordinal: ordinal}, Received: tai.Time(stream), Database: "v1"}}
	p.values = record.Values{Time: time, Container: "/S/HK"}
	p.values.Append(0, ordinal, 0, 0)
	return p
}

func write(ctx context.Context, shard *Shard, offset int64, packets ...*packet) error {
	dict := testDictionary()
	return shard.Write(ctx, Position{Offset: offset}, func(b Batch) error {
		for _, p := range packets {
			b.AddValues("sat", &p.header, dict, &p.values)
		}
		return nil
	})
}

func line(s *record.Sample) string {
	return fmt.Sprintf("%d %s=%s/%s%s", s.Time, s.AppendName(nil), s.Raw.AppendText(nil), s.AppendValue(nil), s.Status)
}

func query(t testing.TB, s *Store, name string, from, to tai.Time) (lines []string) {
	t.Helper()
	selections, err := testDictionary().Select(name)
	check(t, err)
	view, err := s.View(t.Context(), Values, "sat")
	check(t, err)
	check(t, view.Samples(t.Context(), map[string][]record.Selection{"v1": selections}, from, to, func(s *Sample) error {
		lines = append(lines, line(&s.Sample))
		return nil
	}))
	return lines
}

func everything(t testing.TB, s *Store) []string {
	t.Helper()
	return query(t, s, "*", tai.Min, tai.Max)
}

// randomPacket has any fields in any order, or else one of a few tidy layouts.
func randomPacket(r *rand.Rand, ordinal uint64, tidy bool) *packet {
	p := counter(1, ordinal, tai.Time(r.IntN(200)))
	v, dict := &p.values, testDictionary()
	v.Container = []string{"/S/HK", "/S/../Odd one"}[r.IntN(2)]
	ids := []uint32{1, 2, 3, 4, 5, 5, 5}[:4+r.IntN(4)]
	if !tidy {
		ids = ids[:r.IntN(len(ids))]
		for i := range ids {
			ids[i] = r.Uint32N(7)
		}
	}
	word := func(kind record.Kind) uint64 {
		switch kind {
		case record.Float32:
			return math.Float64bits(float64(r.Float32()))
		case record.String, record.Binary:
			return v.AddBlob([]byte(strings.Repeat("x", r.IntN(4))))
		default:
			return r.Uint64() >> r.IntN(64)
		}
	}
	for i, id := range ids {
		field, status := &dict.Fields[id], record.Status(0)
		if !tidy && r.IntN(9) == 0 {
			status = record.OutOfRange
		}
		v.Append(id, word(field.Raw), word(field.Value), status)
		for range field.Dimensions {
			index := uint32(i - 4)
			if !tidy {
				index = r.Uint32N(3)
			}
			v.Indexes = append(v.Indexes, index)
		}
	}
	if !tidy && r.IntN(20) == 0 {
		for range v.IDs {
			v.TimeOffsets = append(v.TimeOffsets, r.Int64N(20)-10)
		}
	}
	return p
}

// The model is a stable sort of all that was sent. Budgets, commits and a restart must not show.
func TestAnswersEqualASortedList(t *testing.T) {
	for seed := range uint64(12) {
		r, folder := rand.New(rand.NewPCG(seed, 0)), objects.Folder(t.TempDir())
		s := New(folder, 20_000<<(seed%6))
		shard, sent := open(t, s, live), []*packet{}
		for ordinal := range uint64(300) {
			sent = append(sent, randomPacket(r, ordinal, seed%2 == 0))
			check(t, write(t.Context(), shard, 0, sent[ordinal], sent[r.IntN(len(sent))]))
			if held := s.buffered.Load(); held > s.budget {
				t.Fatalf("%d bytes are held, with a budget of %d", held, s.budget)
			}
		}
		compare := func(s *Store) {
			for _, name := range []string{"*", "volts, bus", "cells[1]", "image[2]", "*o*e"} {
				same(t, query(t, s, name, 20, 150), model(sent, name, 20, 150))
			}
			same(t, everything(t, s), model(sent, "*", tai.Min, tai.Max))
		}
		compare(s)
		check(t, shard.Commit(t.Context()))
		compare(New(folder, 0))
	}
}

func model(sent []*packet, name string, from, to tai.Time) (lines []string) {
	dict := testDictionary()
	selections, _ := dict.Select(name)
	var samples []record.Sample
	for _, p := range sent {
		for i, sample := range p.values.Samples(dict) {
			covers := func(s record.Selection) bool { return s.ID == p.values.IDs[i] && s.Covers(sample.Indexes) }
			if from <= sample.Time && sample.Time <= to && slices.ContainsFunc(selections, covers) {
				samples = append(samples, *sample)
			}
		}
	}
	slices.SortStableFunc(samples, func(a, b record.Sample) int { return int(a.Time - b.Time) })
	for _, sample := range samples {
		lines = append(lines, line(&sample))
	}
	return lines
}

func TestLateAndCloseSamplesTakeTheirPlace(t *testing.T) {
	s := New(objects.Folder(t.TempDir()), 1<<20)
	shard := open(t, s, live)
	check(t, write(t.Context(), shard, 2, counter(1, 0, 5_000_030_518), counter(1, 1, 5_000_015_259)))
	check(t, shard.Commit(t.Context()))
	check(t, write(t.Context(), shard, 3, counter(1, 2, 3_000_000_000)))
	same(t, everything(t, s), []string{"3000000000 /S/count=2/2", "5000015259 /S/count=1/1", "5000030518 /S/count=0/0"})
}

func TestOnePacketByTwoRoutes(t *testing.T) {
	timed := func(stream, ordinal, hash uint64) *packet {
		p := counter(stream, ordinal, 50)
		p.values.TimeFromPacket, p.values.PacketHash = true, hash
		return p
	}
	untimed := func(stream uint64, time tai.Time) *packet {
		p := counter(stream, 0, time)
		p.values.PacketHash = 7
		return p
	}
	for name, c := range map[string]struct {
		live, playback []*packet
		want           int
	}{
		"same bytes and packet time": {[]*packet{timed(1, 0, 7)}, []*packet{timed(2, 0, 7)}, 1},
		"two stations":               {[]*packet{timed(1, 0, 7), timed(2, 0, 7)}, nil, 1},
		"other bytes":                {[]*packet{timed(1, 0, 7)}, []*packet{timed(2, 0, 8)}, 2},
		"sent twice by the craft":    {[]*packet{timed(1, 0, 7), timed(1, 1, 7)}, []*packet{timed(2, 0, 7), timed(2, 1, 7)}, 2},
		"same id, no packet time":    {[]*packet{untimed(1, 90)}, []*packet{untimed(1, 50), counter(1, 1, 50)}, 2},
		"same bytes, no packet time": {[]*packet{untimed(1, 50)}, []*packet{untimed(2, 50)}, 2},
	} {
		t.Run(name, func(t *testing.T) {
			s := New(objects.Folder(t.TempDir()), 0)
			check(t, write(t.Context(), open(t, s, playback), 1, c.playback...))
			check(t, write(t.Context(), open(t, s, live), 1, c.live...))
			same(t, len(everything(t, s)), c.want)
			same(t, len(everything(t, New(s.objects, 0))), c.want)
		})
	}
}

// crashing stops working after some changes. The last one may or may not have taken effect.
type crashing struct {
	objects.Store
	left    int
	applied bool
}

var errCrash = errors.New("crashed")

func (c *crashing) change(do func() error) error {
	if c.left--; c.left >= 0 {
		return do()
	}
	if c.left == -1 && c.applied {
		_ = do()
	}
	return errCrash
}

func (c *crashing) Create(ctx context.Context, name string, data []byte) error {
	return c.change(func() error { return c.Store.Create(ctx, name, data) })
}

func (c *crashing) Delete(ctx context.Context, name string) error {
	return c.change(func() error { return c.Store.Delete(ctx, name) })
}

func TestCrashesLeaveEachSampleOnce(t *testing.T) {
	r, folder := rand.New(rand.NewPCG(1, 2)), objects.Folder(t.TempDir())
	var sent []*packet
	for ordinal := range uint64(200) {
		sent = append(sent, randomPacket(r, ordinal, true))
	}
	log := slices.Concat(sent[:120], sent) // a file that was cut, then sent again
	run := func(storage objects.Store) error {
		shard, err := New(storage, 1500).Open(t.Context(), live)
		if err != nil {
			return err
		}
		for offset := shard.Position().Offset; offset < int64(len(log)); offset++ {
			if err := write(t.Context(), shard, offset+1, log[offset]); err != nil {
				return err
			}
		}
		return shard.Commit(t.Context())
	}
	crashes := 0
	for ; ; crashes++ {
		err := run(&crashing{folder, r.IntN(10), r.IntN(2) == 0})
		if err == nil {
			break
		} else if !errors.Is(err, errCrash) {
			t.Fatal(err)
		}
	}
	s := New(folder, 0)
	same(t, everything(t, s), model(sent, "*", tai.Min, tai.Max))
	names, err := folder.List(t.Context(), "values")
	check(t, err)
	m := open(t, s, live).manifest
	same(t, len(names), len(m.files))
	if crashes < 20 || m.number <= fullEvery {
		t.Fatalf("%d crashes and %d commits are too few to show much", crashes, m.number)
	}
}

func TestAnOwnerThatWasReplacedCannotCommit(t *testing.T) {
	for _, commits := range []int{0, fullEvery + 1} { // the second prunes the number that the old owner wants
		folder := objects.Folder(t.TempDir())
		old := open(t, New(folder, 1<<20), live)
		check(t, write(t.Context(), old, 1, counter(1, 0, 0)))
		check(t, old.Commit(t.Context()))
		current := open(t, New(folder, 1<<20), live)
		for range commits {
			check(t, current.claim(t.Context()))
		}
		check(t, write(t.Context(), old, 2, counter(1, 1, 1)))
		if err := old.Commit(t.Context()); !errors.Is(err, fs.ErrExist) {
			t.Fatalf("the old owner's commit gave %v", err)
		}
		check(t, write(t.Context(), current, 2, counter(1, 1, 1)))
		check(t, current.Commit(t.Context()))
		same(t, everything(t, New(folder, 0)), []string{"0 /S/count=0/0", "1 /S/count=1/1"})
	}
}

func TestDamageIsReportedAndNothingDeleted(t *testing.T) {
	dir := t.TempDir()
	s := New(objects.Folder(dir), 0)
	check(t, write(t.Context(), open(t, s, live), 1, counter(1, 0, 0)))
	last := filepath.Join(dir, live.commitName(2))
	check(t, os.WriteFile(last, []byte(`{"format":9,"files":7}`), 0o644))
	if _, err := New(s.objects, 0).Open(t.Context(), live); err == nil || !strings.Contains(err.Error(), "has format 9") {
		t.Errorf("a later format gave %v", err)
	}
	check(t, os.RemoveAll(filepath.Join(dir, "log")))
	if _, err := New(s.objects, 0).Open(t.Context(), live); err == nil || !strings.Contains(err.Error(), "log/values/live-0 is missing") {
		t.Errorf("a lost log gave %v", err)
	}
	files, _ := filepath.Glob(filepath.Join(dir, "values/live-0/sat/HK/*.parquet"))
	same(t, len(files), 1)
}

func TestPacketsByAPIDAndReceiveTime(t *testing.T) {
	s := New(objects.Folder(t.TempDir()), 1<<30)
	shard := open(t, s, ShardID{Kind: Packets})
	check(t, shard.Write(t.Context(), Position{}, func(b Batch) error {
		for i := range 2 * groupRows {
			header := bus.Header{ID: bus.ID{Stream: 1, Ordinal: uint64(i)}, Received: tai.Time(i), Framed: i%2 == 0}
			b.AddPacket("sat", &header, Route{APID: uint32(i % 3)}, fmt.Append(nil, i))
		}
		return nil
	}))
	for range 2 {
		view, err := s.View(t.Context(), Packets, "sat")
		check(t, err)
		var got []string
		check(t, view.Packets(t.Context(), []uint32{2, 0}, 8190, 8195, func(p *Packet) error {
			got = append(got, string(p.Data))
			return nil
		}))
		same(t, got, []string{"8190", "8192", "8193", "8195"})
		check(t, shard.Commit(t.Context()))
	}
}
