package store

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func compacted(t testing.TB, s *Store) Compacted {
	t.Helper()
	done, err := s.Compact(t.Context(), Upkeep{Thorough: true})
	check(t, err)
	return done
}

func sound(t testing.TB, s *Store) *Verified {
	t.Helper()
	report, err := s.Verify(t.Context())
	check(t, err)
	same(t, report.Problems, []Problem{})
	same(t, report.Orphans, []string{})
	return report
}

func listed(t testing.TB, s *Store, folder string) []string {
	t.Helper()
	names, err := s.objects.List(t.Context(), folder)
	check(t, err)
	return names
}

// arrival is a packet whose bytes are its time, as one station received it.
func arrival(stream, ordinal uint64, at tai.Time, timed bool) *packet {
	p := counter(stream, ordinal, at)
	p.values.Raw[0], p.values.TimeFromPacket, p.values.PacketHash = uint64(at), timed, uint64(at)+1
	return p
}

func writeRaw(ctx context.Context, shard *Shard, offset int64, packets ...*packet) error {
	return shard.Write(ctx, Position{Offset: offset}, func(b Batch) error {
		for _, p := range packets {
			b.AddPacket("sat", &p.header, Route{APID: 5}, fmt.Append(nil, p.values.Raw[0]))
		}
		return nil
	})
}

func rawPackets(t testing.TB, s *Store, withCopies bool) (packets []string) {
	t.Helper()
	view, err := s.View(t.Context(), Packets, "sat")
	check(t, err)
	view.withCopies = withCopies
	check(t, view.Packets(t.Context(), nil, tai.Min, tai.Max, func(p *Packet) error {
		packets = append(packets, string(p.Data))
		return nil
	}))
	return packets
}

func TestCompactionChangesNoAnswer(t *testing.T) {
	for seed := range uint64(6) {
		r, s := rand.New(rand.NewPCG(seed, 1)), New(newMemory(), 4000)
		s.fileBytes = 20_000 << seed
		shard, sent := open(t, s, live), []*packet{}
		for ordinal := range uint64(300) {
			sent = append(sent, randomPacket(r, ordinal, seed%3 == 0))
			check(t, write(t.Context(), shard, 0, sent[ordinal]))
			if r.IntN(60) == 0 {
				_, err := s.Compact(t.Context(), Upkeep{})
				check(t, err)
				same(t, everything(t, s), model(sent, "*", tai.Min, tai.Max))
			}
		}
		check(t, shard.Commit(t.Context()))
		compacted(t, s)
		same(t, everything(t, New(s.objects, 0)), model(sent, "*", tai.Min, tai.Max))
		if extent := sound(t, s).Kinds[Values]; extent.Rows != 300 || seed > 3 && extent.Files != 2 {
			t.Errorf("seed %d: 300 packets in two containers left %+v", seed, extent)
		}
	}
}

func TestRawPacketsByTwoRoutesAreAnsweredAndStoredOnce(t *testing.T) {
	s := New(newMemory(), 1<<20)
	routes := map[bool][]*packet{
		false: {arrival(1, 0, 10, true), arrival(1, 1, 12, true), arrival(2, 0, 12, true), arrival(4, 0, 20, false), arrival(5, 0, 20, false)},
		true:  {arrival(3, 0, 10, true), arrival(3, 1, 11, true), arrival(3, 2, 12, true), arrival(4, 0, 20, false)},
	}
	var shards []*Shard
	for isPlayback, packets := range routes {
		values, raw := open(t, s, ShardID{Values, isPlayback, 0}), open(t, s, ShardID{Packets, isPlayback, 0})
		check(t, write(t.Context(), values, 1, packets...))
		check(t, writeRaw(t.Context(), raw, 1, packets...))
		shards = append([]*Shard{values}, append(shards, raw)...)
	}
	// The values are written and compacted before their packets are.
	for _, shard := range append(shards, shards[0]) {
		same(t, rawPackets(t, s, false), []string{"10", "12", "11", "20", "20"})
		same(t, rawPackets(t, s, true), []string{"10", "12", "12", "10", "11", "12", "20", "20"})
		same(t, len(everything(t, s)), 5)
		check(t, shard.Commit(t.Context()))
		compacted(t, s)
	}
	report := sound(t, s)
	same(t, []int64{report.Kinds[Values].Rows, report.Kinds[Packets].Rows}, []int64{5, 8})
	same(t, len(listed(t, s, copiesFolder)), 2)
	upkeep, err := s.upkeep(t.Context())
	check(t, err)
	same(t, len(upkeep.ledger.Copies)+len(upkeep.ledger.Stale), 0)
}

func TestAReprocessedCopyThatComesAgainLiveIsAnsweredOnce(t *testing.T) {
	s := New(newMemory(), 1<<20)
	first, copied := arrival(1, 0, 10, true), arrival(2, 0, 10, true)
	arrive := func(isPlayback bool, packets ...*packet) []*Shard {
		values, raw := open(t, s, ShardID{Values, isPlayback, 0}), open(t, s, ShardID{Packets, isPlayback, 0})
		check(t, write(t.Context(), values, 1, packets...))
		check(t, writeRaw(t.Context(), raw, 1, packets...))
		return []*Shard{raw, values}
	}
	settle := func(shards []*Shard) {
		for _, shard := range append(shards, shards[0]) {
			same(t, rawPackets(t, s, false), []string{"10"})
			same(t, len(everything(t, s)), 1)
			check(t, shard.Commit(t.Context()))
			compacted(t, s)
		}
	}
	shards := arrive(true, first, copied)
	r, err := s.Replace(t.Context(), "sat")
	check(t, err)
	check(t, r.Add(t.Context(), &first.header, testDictionary(), &first.values))
	check(t, r.Add(t.Context(), &copied.header, testDictionary(), &copied.values))
	check(t, r.Commit(t.Context()))
	settle(shards)
	settle(arrive(false, copied))
	same(t, rawPackets(t, s, true), []string{"10", "10"})
}

func TestReplacementIsAtomicAndByPacket(t *testing.T) {
	s := New(newMemory(), 1<<20)
	shard := open(t, s, playback)
	check(t, write(t.Context(), shard, 1, arrival(1, 0, 10, true), arrival(1, 1, 11, true), arrival(1, 2, 12, true), arrival(2, 0, 10, true)))
	r, err := s.Replace(t.Context(), "sat")
	check(t, err)
	moved, late := arrival(1, 0, 50, true), arrival(1, 3, 13, true)
	check(t, r.Add(t.Context(), &moved.header, testDictionary(), &moved.values))
	check(t, r.Add(t.Context(), &counter(1, 1, 0).header, testDictionary(), &record.Values{}))
	check(t, r.Add(t.Context(), &late.header, testDictionary(), &late.values))
	r.flush(t.Context())
	r.writing.Wait()
	compacted(t, s)
	same(t, everything(t, s), []string{"10 /S/count=10/10", "11 /S/count=11/11", "12 /S/count=12/12"})
	check(t, r.Commit(t.Context()))
	for _, step := range []func(){
		func() {},
		func() { check(t, shard.Commit(t.Context())); compacted(t, s) },
		func() { check(t, write(t.Context(), shard, 2, arrival(1, 3, 99, true))) }, // decoding was behind
		func() { check(t, shard.Commit(t.Context())); compacted(t, s) },
	} {
		step()
		same(t, everything(t, s), []string{"12 /S/count=12/12", "13 /S/count=13/13", "50 /S/count=50/50"})
	}
	same(t, sound(t, s).Kinds[Values].Rows, 3)
	same(t, len(listed(t, s, stagedFolder)), 0)
}

func TestALongQueryKeepsItsFiles(t *testing.T) {
	var ahead atomic.Int64
	storage := newMemory()
	reader, other := New(storage, 0), New(storage, 0)
	reader.now = func() time.Time { return time.Now().Add(time.Duration(ahead.Load())) }
	other.now, reader.renewal = reader.now, time.Millisecond
	shard := open(t, other, live)
	for ordinal := range uint64(3) {
		check(t, write(t.Context(), shard, 0, counter(1, ordinal, 0)))
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	view, err := reader.View(ctx, Values, "sat")
	check(t, err)
	same(t, compacted(t, other), Compacted{Read: 3, Written: 1})

	ahead.Store(int64(day))
	renewed := func(name string) bool {
		at, _ := stamp(strings.SplitN(name, "-", 2)[1])
		return at > time.Now().Add(time.Hour).Unix()
	}
	for deadline := time.Now().Add(10 * time.Second); !slices.ContainsFunc(listed(t, other, readersFolder), renewed); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the query left no lease")
		}
	}
	compacted(t, other)
	samples := 0
	check(t, view.Samples(ctx, map[string][]record.Selection{"v1": {{ID: 0}}}, tai.Min, tai.Max, func(*Sample) error { samples++; return nil }))
	same(t, samples, 3)

	cancel()
	other.now = func() time.Time { return time.Now().Add(2 * day) }
	compacted(t, other)
	same(t, len(listed(t, other, retiredFolder)), 0)
}

func TestRetentionIsByKindAndReceiveTime(t *testing.T) {
	s, now := New(newMemory(), 0), tai.Now()
	values, raw, steps := open(t, s, live), open(t, s, ShardID{Kind: Packets}), open(t, s, ShardID{Kind: Commands})
	for age := range uint64(5) {
		p := counter(1, age, 0) // the packets' own times are decades old
		p.header.Received = now.Add(-time.Duration(age)*day - time.Hour)
		check(t, write(t.Context(), values, 0, p))
		check(t, writeRaw(t.Context(), raw, 0, p))
		check(t, steps.Write(t.Context(), Position{}, func(b Batch) error {
			b.AddLogged("sat", &p.header, &Logged{Time: p.header.Received, Class: uint32(age), Data: []byte{byte(age)}}, &pb.CommandStep{})
			return nil
		}))
	}
	same(t, compacted(t, s), Compacted{Read: 15, Written: 3})
	var retention Retention
	check(t, retention.Set("Packets = 2d, values=96h"))
	done, err := s.Compact(t.Context(), Upkeep{Retention: retention, Thorough: true})
	check(t, err)
	same(t, done.Expired, 4)
	same(t, rawPackets(t, s, false), []string{"1", "0"})
	same(t, len(everything(t, s)), 4)
	same(t, sound(t, s).Kinds[Commands].Rows, 5)
	view, err := s.View(t.Context(), Commands, "sat")
	check(t, err)
	var data []byte
	check(t, view.Logged(t.Context(), []uint32{1, 3}, tai.Min, tai.Max, func(l *Logged) error { data = append(data, l.Data...); return nil }))
	same(t, data, []byte{3, 1})
}

func FuzzRetention(f *testing.F) {
	for _, text := range []string{"frames=7d,values=2y", "values=6m", "values=0d", "values=999999999y", "value=1d", "", "values=1d,values=2d"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var first, second Retention
		if first.Set(text) != nil {
			return
		}
		for kind, keep := range first {
			if keep <= 0 || keep > 100*366*day {
				t.Fatalf("%q keeps %s for %v", text, kind, keep)
			}
		}
		if second.Set(first.String()) == nil {
			same(t, second, first)
		}
	})
}

func TestTheLogStaysSmallAndForgetsNoStream(t *testing.T) {
	s := New(newMemory(), 0)
	shard := open(t, s, live)
	const streams = 600
	for stream := range uint64(streams) {
		check(t, write(t.Context(), shard, 0, counter(stream+1, 0, tai.Time(stream))))
		if stream%20 == 0 {
			_, err := s.Compact(t.Context(), Upkeep{})
			check(t, err)
		}
	}
	if m := shard.manifest; len(m.files) > 20 || len(m.seen) > 8*recentStreams || len(listed(t, s, live.logFolder())) > fullEvery {
		t.Errorf("the shard's log has %d files and %d bytes of ids", len(m.files), len(m.seen))
	}
	s = New(s.objects, 0)
	count, err := s.Progress(t.Context(), Values, 7)
	check(t, err)
	same(t, count, 1)
	check(t, write(t.Context(), open(t, s, live), 0, counter(1, 0, 0), counter(1, 1, 0)))
	check(t, write(t.Context(), open(t, s, playback), 0, counter(2, 0, 1)))
	same(t, len(everything(t, s)), streams+1)
	compacted(t, s)
	same(t, sound(t, s).Kinds[Values].Rows, streams+1)
}

func TestVerifyFindsEachKindOfDamage(t *testing.T) {
	edit := func(change func([]byte) []byte) func(string) error {
		return func(path string) error {
			data, _ := os.ReadFile(path)
			return os.WriteFile(path, change(data), 0o644)
		}
	}
	const data = "values/*/*/*/m*"
	for _, c := range []struct {
		pattern string
		damage  func(string) error
		want    string
	}{
		{data, os.Remove, "it is missing"},
		{data, edit(func(b []byte) []byte { return b[1:] }), "bytes, and the log says"},
		{data, edit(func(b []byte) []byte { b[len(b)-20] ^= 1; return b }), "checksum is wrong"},
		{"dictionaries/*", os.Remove, "dictionaries/v1.json it is missing"},
		{"log/upkeep", os.RemoveAll, "log/upkeep it is missing"},
		{"log/upkeep/*2.json", edit(func(b []byte) []byte { return []byte(strings.Replace(string(b), `"rows":2`, `"rows":3`, 1)) }), "the log says 3"},
	} {
		dir := t.TempDir()
		s := New(objects.Folder(dir), 0)
		shard := open(t, s, live)
		check(t, write(t.Context(), shard, 0, counter(1, 0, 0)))
		check(t, write(t.Context(), shard, 0, counter(1, 1, 0)))
		compacted(t, s)
		sound(t, s)
		paths, _ := filepath.Glob(filepath.Join(dir, c.pattern))
		check(t, c.damage(paths[0]))
		check(t, os.WriteFile(filepath.Join(dir, "values/stranger.parquet"), nil, 0o644))
		s = New(s.objects, 0)
		before := listed(t, s, "values")
		_, _ = s.Compact(t.Context(), Upkeep{Thorough: true}) // it may fail, but must not make things worse
		same(t, listed(t, s, "values"), before)
		report, err := s.Verify(t.Context())
		check(t, err)
		if got := fmt.Sprint(report.Problems); !strings.Contains(got, c.want) || !slices.Contains(report.Orphans, "values/stranger.parquet") {
			t.Errorf("want %q, got %s and the orphans %v", c.want, got, report.Orphans)
		}
	}
}

func TestIDSetsEqualMaps(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	id := func(n int) bus.ID {
		return bus.ID{Stream: uint64(n / 40), Lane: uint32(n / 20 % 2), Ordinal: uint64(n % 20)}
	}
	for range 200 {
		a, b, inA, inB := idSet{}, idSet{}, map[int]bool{}, map[int]bool{}
		for range r.IntN(150) {
			i, j := r.IntN(80), r.IntN(80)
			a.add(id(i))
			b.add(id(j))
			inA[i], inB[j] = true, true
		}
		both, rest := union(a, b), a.without(b)
		for n := range 80 {
			if both.has(id(n)) != (inA[n] || inB[n]) || rest.has(id(n)) != (inA[n] && !inB[n]) {
				t.Fatalf("%v is wrong in the union or the difference of %v and %v", id(n), a, b)
			}
		}
	}
}
