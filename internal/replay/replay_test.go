package replay

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

func TestTheClockKeepsItsPlaceThroughPausesAndSpeeds(t *testing.T) {
	var c clock
	start := time.Unix(1000, 0)
	expect := func(due, now time.Duration, speed api.Speed, want time.Duration) {
		t.Helper()
		if got := c.until(tai.J2000+tai.Time(due), start.Add(now), speed); got.Round(time.Millisecond) != want {
			t.Errorf("at %v, %v is due in %v, want %v", now, due, got, want)
		}
	}
	expect(0, 0, 10, 0)
	expect(100*time.Second, time.Second, 10, 9*time.Second)
	c.advance(start.Add(2*time.Second), &api.Replay{State: api.JobRunning, Speed: 10})
	c.advance(start.Add(time.Minute), &api.Replay{State: api.JobPaused, Speed: 10})
	expect(100*time.Second, time.Minute, 2, 40*time.Second)
	expect(100*time.Second, time.Minute, api.MaxSpeed, 0)
	expect(101*time.Second, time.Minute, 0.5, 2*time.Second)
}

var dict = &record.Dictionary{Fields: []record.Field{{Name: "/S/N", Raw: record.Unsigned, Value: record.Unsigned}, {Name: "/S/B", Raw: record.Binary, Value: record.Binary}}}

// archived holds packets of 10 kB, of which each 300 have one time.
func archived(t *testing.T, packets uint64) Source {
	archive := store.New(objects.Folder(t.TempDir()), 1<<30)
	shard, err := archive.Open(t.Context(), store.ShardID{Kind: store.Values})
	if err == nil {
		err = shard.Write(t.Context(), store.Position{}, func(b store.Batch) error {
			for n := range packets {
				v := record.Values{Time: tai.J2000 + tai.Time(n/300), Container: "/S/P"}
				v.Append(0, n, 0, 0)
				v.Append(1, v.AddBlob(make([]byte, 10_000)), 0, 0)
				b.AddValues("sat", &bus.Header{ID: bus.ID{Stream: 1, Ordinal: n}, Database: "v"}, dict, &v)
			}
			return nil
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return Source{archive, "sat", tai.Min, tai.Max, func(context.Context, *store.View) (map[string][]record.Selection, error) {
		return map[string][]record.Selection{"v": {{ID: 0}, {ID: 1}}}, nil
	}}
}

func TestBatchesThatEndWithinOneInstantGiveEachPacketOnce(t *testing.T) {
	from := &reader{Source: archived(t, 700), ids: map[string]map[string]uint32{}}
	var next, batches uint64
	for more := true; more; batches++ {
		var batch []timed
		var err error
		if batch, more, err = from.next(t.Context()); err != nil {
			t.Fatal(err)
		}
		for _, played := range batch {
			var v record.Values
			if err := new(record.Codec).Read(played.value, dict, &v); err != nil || v.Raw[0] != next || len(v.Blob(v.Raw[1])) != 10_000 || v.Container != "/S/P" {
				t.Fatalf("record %d is %v of %s: %v", next, v.Raw, v.Container, err)
			}
			next++
		}
	}
	if next != 700 || batches < 3 {
		t.Errorf("%d records came in %d batches", next, batches)
	}
}

func TestReplaysAreBoundedInNumber(t *testing.T) {
	player, source := NewPlayer(servicetest.NewEnv(t).Bus), archived(t, 1)
	defer player.Close()
	start := func() error {
		_, err := player.Start(api.ReplayRequest{Paused: true}, source)
		return err
	}
	for range MaxActive {
		if err := start(); err != nil {
			t.Fatal(err)
		}
	}
	if err := start(); err == nil || !strings.Contains(err.Error(), "stop one first") {
		t.Fatalf("one too many gave %v", err)
	}
	stopped, err := player.Change("sat", player.List("sat")[0].ID, api.ReplayChange{State: api.JobStopped})
	if err != nil || stopped.State != api.JobStopped || stopped.Records != 0 {
		t.Fatalf("a stop gave %+v, %v", stopped, err)
	}
	if err := start(); err != nil {
		t.Error(err)
	}
}
