package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// memory is storage that needs no syncing.
type memory struct {
	objects.Store
	mu   sync.Mutex
	held map[string][]byte
}

func newMemory() *memory { return &memory{held: map[string][]byte{}} }

func (m *memory) Create(_ context.Context, name string, data []byte) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, taken := m.held[name]; taken {
		return fs.ErrExist
	}
	m.held[name] = slices.Clone(data)
	return nil
}

func (m *memory) Read(_ context.Context, name string) ([]byte, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if data, found := m.held[name]; found {
		return data, nil
	}
	return nil, fmt.Errorf("%s: %w", name, fs.ErrNotExist)
}

func (m *memory) ReadAt(ctx context.Context, name string, p []byte, offset int64) error {
	data, err := m.Read(ctx, name)
	if err == nil {
		copy(p, data[offset:])
	}
	return err
}

func (m *memory) List(_ context.Context, folder string) (names []string, _ error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	folder += "/"
	for name := range m.held {
		if strings.HasPrefix(name, folder) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names, nil
}

func (m *memory) Delete(_ context.Context, name string) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.held, name)
	return nil
}

// mortal is storage as a process sees it that is killed at some operation, before or after that takes effect.
type mortal struct {
	objects.Store
	mu             sync.Mutex
	left           int
	applied, reads bool
	diedAt         string
}

func (m *mortal) do(verb, name string, operation func() error) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.diedAt != "" {
		return errCrash
	}
	if m.reads || verb == "create" || verb == "delete" {
		m.left--
	}
	if m.left >= 0 {
		return operation()
	}
	top, _, _ := strings.Cut(name, "/")
	if m.diedAt = verb + " " + top; m.applied {
		_ = operation()
	}
	return errCrash
}

func (m *mortal) Create(ctx context.Context, name string, data []byte) error {
	return m.do("create", name, func() error { return m.Store.Create(ctx, name, data) })
}

func (m *mortal) Delete(ctx context.Context, name string) error {
	return m.do("delete", name, func() error { return m.Store.Delete(ctx, name) })
}

func (m *mortal) Read(ctx context.Context, name string) (data []byte, err error) {
	err = m.do("read", name, func() error { data, err = m.Store.Read(ctx, name); return err })
	return data, err
}

func (m *mortal) ReadAt(ctx context.Context, name string, p []byte, offset int64) error {
	return m.do("read", name, func() error { return m.Store.ReadAt(ctx, name, p, offset) })
}

func (m *mortal) List(ctx context.Context, folder string) (names []string, err error) {
	err = m.do("list", folder, func() error { names, err = m.Store.List(ctx, folder); return err })
	return names, err
}

// ordeal is a mission whose packet n has the time and the raw value n. Reprocessing
// adds a multiple of shift to both, as a new clock and a new calibration would.
type ordeal struct {
	t     *testing.T
	logs  map[bool][]*packet // live and playback
	limit int                // how much of each log has arrived
	// round has the last reprocessing that each packet is known to have been through.
	round map[int]int
}

const (
	ordealPackets = 280
	shift         = 1_000_000
)

func newOrdeal(t *testing.T, r *rand.Rand) *ordeal {
	o := &ordeal{t: t, logs: map[bool][]*packet{}, round: map[int]int{}}
	ordinals := map[uint64]uint64{}
	send := func(isPlayback bool, stream uint64, n int) *packet {
		p := arrival(stream, ordinals[stream], tai.Time(n), n%10 != 0)
		ordinals[stream]++
		o.logs[isPlayback] = append(o.logs[isPlayback], p)
		return p
	}
	for n := range ordealPackets {
		pass := uint64(n/5*3 + 1) // enough streams for some to be shelved
		switch route := r.IntN(4); {
		case n%10 == 0: // untimed, and sent by both routes under one id
			o.logs[false] = append(o.logs[false], send(true, pass+2, n))
		case route == 0: // lost live
			send(true, pass+2, n)
		case route == 1: // two stations, and the recorder
			send(false, pass, n)
			send(false, pass+1, n)
			send(true, pass+2, n)
		default:
			send(false, pass, n)
		}
	}
	for isPlayback, log := range o.logs {
		o.logs[isPlayback] = slices.Concat(log[:len(log)/2], log[:20], log[len(log)/2:])
	}
	return o
}

// arrived returns the part of a log that holds the packets before the limit.
func (o *ordeal) arrived(isPlayback bool) []*packet {
	log := o.logs[isPlayback]
	if end := slices.IndexFunc(log, func(p *packet) bool { return int(p.values.Time) >= o.limit }); end >= 0 {
		return log[:end]
	}
	return log
}

func (o *ordeal) write(s *Store) error {
	for _, id := range []ShardID{playback, {Kind: Packets}, live, {Kind: Packets, Playback: true}} {
		shard, err := s.Open(o.t.Context(), id)
		if err != nil {
			return err
		}
		add, log := map[Kind]func(context.Context, *Shard, int64, ...*packet) error{Values: write, Packets: writeRaw}[id.Kind], o.arrived(id.Playback)
		for offset := shard.Position().Offset; offset < int64(len(log)); offset++ {
			if err := add(o.t.Context(), shard, offset+1, log[offset]); err != nil {
				return err
			}
		}
		if err := shard.Commit(o.t.Context()); err != nil {
			return err
		}
	}
	return nil
}

func (o *ordeal) reprocess(s *Store, from, to, round int) error {
	ctx := o.t.Context()
	r, err := s.Replace(ctx, "sat")
	if err != nil {
		return err
	}
	view, err := s.View(ctx, Packets, "sat")
	if err != nil {
		return err
	}
	err = view.Packets(ctx, nil, tai.Min, tai.Max, func(raw *Packet) error {
		n, _ := strconv.Atoi(string(raw.Data))
		if n < from || n >= to {
			return nil
		}
		p := arrival(raw.ID.Stream, raw.ID.Ordinal, tai.Time(n+round*shift), n%10 != 0)
		if p.values.PacketHash = uint64(n + 1); n%7 == 0 {
			r.flush(ctx)
			r.writing.Wait()
		}
		return r.Add(ctx, &p.header, testDictionary(), &p.values)
	})
	if err != nil {
		return err
	}
	return r.Commit(ctx)
}

// rounds returns the round that each packet's one sample is from.
func (o *ordeal) rounds(s *Store) map[int]int {
	rounds := map[int]int{}
	for _, line := range everything(o.t, s) {
		var at, value int
		_, err := fmt.Sscanf(line, "%d /S/count=%d", &at, &value)
		if _, twice := rounds[at%shift]; err != nil || twice || value != at {
			o.t.Fatalf("%q is wrong, or is a packet's second sample", line)
		}
		rounds[at%shift] = at / shift
	}
	return rounds
}

func TestTwoHundredKillsLeaveEachSampleOnce(t *testing.T) {
	r, storage := rand.New(rand.NewPCG(5, 200)), newMemory()
	o, clock := newOrdeal(t, r), time.Now()
	start := func(disk objects.Store) *Store {
		s, now := New(disk, 1500), clock
		s.fileBytes, s.now = 30_000, func() time.Time { return now }
		return s
	}
	kills, deaths, settled, observer := 0, map[string]int{}, 0, start(storage)
	spared := []string{
		"write: create log", "write: create streams", "write: read log",
		"compact: create values", "compact: create log", "compact: create retired", "compact: delete values", "compact: delete retired",
		"reprocess: create staged", "reprocess: create log", "reprocess: list log",
	}
	for round := 1; kills < 200 || settled < ordealPackets || len(spared) > 0; round++ {
		if spared = slices.DeleteFunc(spared, func(place string) bool { return deaths[place] > 0 }); round > 3000 {
			t.Fatalf("after %d kills, %d packets are written, and none came at %q", kills, settled, spared)
		}
		clock = clock.Add(2 * time.Minute)
		disk := &mortal{Store: storage, applied: r.IntN(2) == 0, reads: r.IntN(4) == 0}
		s, phase, from, to := start(disk), []string{"write", "compact", "reprocess"}[round%3], 0, 0
		var err error
		switch phase {
		case "write":
			if disk.left = r.IntN(50); settled == o.limit {
				o.limit = min(o.limit+16, ordealPackets)
			}
			if err = o.write(s); err == nil {
				settled = o.limit
			}
		case "compact":
			disk.left = r.IntN(60)
			_, err = s.Compact(t.Context(), Upkeep{Thorough: r.IntN(2) == 0})
		default:
			from = r.IntN(settled + 1)
			disk.left, to = r.IntN(8), min(from+r.IntN(30), settled)
			err = o.reprocess(s, from, to, round)
		}
		if err != nil && !errors.Is(err, errCrash) {
			t.Fatalf("round %d, %s: %v", round, phase, err)
		} else if err != nil {
			kills++
			deaths[phase+": "+disk.diedAt]++
		}
		// A replacement has happened for all its packets or for none, and nothing else has changed.
		got := o.rounds(observer)
		for n := from; n < to && (err == nil || got[from] == round); n++ {
			o.round[n] = round
		}
		for n := range settled {
			if at, found := got[n]; !found || at != o.round[n] {
				t.Fatalf("round %d, %s, killed at %q: packet %d is there: %t, from round %d, not %d", round, phase, disk.diedAt, n, found, at, o.round[n])
			}
		}
	}
	t.Log(kills, "kills:", deaths)
	clock = clock.Add(time.Hour)
	s := start(storage)
	check(t, o.write(s))
	compacted(t, s)
	same(t, len(o.rounds(s)), ordealPackets)
	same(t, sound(t, s).Kinds[Values].Rows, ordealPackets)
	raw := rawPackets(t, s, false)
	same(t, []int{len(raw), len(setOf(raw))}, []int{ordealPackets, ordealPackets})
}

func TestQueriesBesideWritersAndTwoCompactions(t *testing.T) {
	storage := newMemory()
	s := New(storage, 1000)
	shard := open(t, s, live)
	ctx, cancel := context.WithCancel(t.Context())
	var others sync.WaitGroup
	defer others.Wait()
	defer cancel()
	for _, compactor := range []*Store{s, New(storage, 0)} {
		others.Go(func() {
			for ctx.Err() == nil {
				if _, err := compactor.Compact(ctx, Upkeep{Thorough: true}); err != nil && ctx.Err() == nil && !errors.Is(err, fs.ErrExist) {
					t.Error(err)
				}
			}
		})
	}
	for ordinal := range 300 {
		check(t, write(ctx, shard, 0, counter(1, uint64(ordinal), tai.Time(ordinal*7%50))))
		same(t, len(everything(t, s)), ordinal+1)
	}
}
