package limits_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func TestTwoLanesShareAParameter(t *testing.T) {
	b := newBench(t)
	if err := b.env.Registry.Activate(t.Context(), &pb.Activation{Spacecraft: "sat", Version: b.db.Name, ExtraLanes: 1}); err != nil {
		t.Fatal(err)
	}
	b.send([]byte{11})
	b.expectCurrent("/S/temp=11 warning, open /S/temp at 11")
	b.lane = 1
	b.send([]byte{12}, []byte{2})
	const current = "/S/temp=2 normal, open /S/temp at 11"
	b.expectCurrent(current)
	for range 3 {
		b.restart()
		b.expectListed("/S/temp warning at 11 x1", "/S/temp normal at 12 x1")
		b.expectCurrent(current)
	}
	b.act("clear", "temp", "")
	b.override("temp", "watch", "5")
	b.expectListed("/S/temp: watch ..5")
}

func TestLeftoversInRedisAreRemoved(t *testing.T) {
	leave := func(b *bench) {
		b.redis.HSet("perigee:alarms:sat", "/S/cells[0]", `{"parameter":"/S/cells[0]","level":"severe"}`)
		b.redis.HSet("perigee:values:sat", "/S/gone", `{"value":1}`)
	}
	gone := func(b *bench) {
		testkit.Eventually(t, func() error {
			if left := b.redis.HGet("perigee:alarms:sat", "/S/cells[0]") + b.redis.HGet("perigee:values:sat", "/S/gone"); left != "" {
				return fmt.Errorf("%s is left", left)
			}
			return nil
		})
	}
	b := newBench(t, leave) // from another log, and no packet comes
	gone(b)
	b.send([]byte{11})
	b.expectCurrent("/S/temp=11 warning, open /S/temp at 11")
	b.stop()
	leave(b) // from this log, as if Redis had gone back to an old dump
	b.start()
	gone(b)
	b.expectCurrent("/S/temp=11 warning, open /S/temp at 11")
}

func TestAnOverdueValueIsStale(t *testing.T) {
	b := newBench(t)
	b.expires, b.received = time.Hour, tai.Now().Add(-2*time.Hour)
	b.send([]byte{1, 2})
	b.received = 0
	b.send([]byte{3})
	b.expectCurrent("/S/temp=3 normal, /S/cells[0]=2 normal")
	var list api.ValueList
	if err := b.client.JSON(t.Context(), http.MethodGet, client.SpacecraftPath("sat", "values"), nil, nil, &list); err != nil {
		t.Fatal(err)
	}
	if fresh, old := list.Values[0], list.Values[1]; fresh.Stale || !old.Stale || old.Expires.Sub(old.Received) != time.Hour {
		t.Errorf("got %+v", list.Values)
	}
}
