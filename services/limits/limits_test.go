package limits_test

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/alicebob/miniredis/v2"
	"github.com/redis/go-redis/v9"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/services/limits"
)

const (
	limit = `<DefaultAlarm><StaticAlarmRanges><WarningRange maxInclusive="10"/></StaticAlarmRanges></DefaultAlarm>`
	// A packet is a temperature, and then up to two cells.
	database = `<SpaceSystem name="S"><TelemetryMetaData><ParameterTypeSet>
<IntegerParameterType name="T" signed="false"><IntegerDataEncoding/>` + limit + `</IntegerParameterType>
<ArrayParameterType name="Two" arrayTypeRef="T"><DimensionList><Dimension>
  <StartingIndex><FixedValue>0</FixedValue></StartingIndex><EndingIndex><FixedValue>1</FixedValue></EndingIndex>
</Dimension></DimensionList></ArrayParameterType>
</ParameterTypeSet><ParameterSet><Parameter name="temp" parameterTypeRef="T"/><Parameter name="cells" parameterTypeRef="Two"/></ParameterSet>
<ContainerSet><SequenceContainer name="HK"><EntryList><ParameterRefEntry parameterRef="temp"/><ParameterRefEntry parameterRef="cells"/></EntryList></SequenceContainer></ContainerSet>
</TelemetryMetaData></SpaceSystem>`
)

type bench struct {
	*testing.T
	env    service.Env
	redis  *miniredis.Miniredis
	db     *registry.Database
	client *client.Client
	stop   func()
	sent   uint64
	// lane, received and expires are those of the next packets.
	lane     uint32
	received tai.Time
	expires  time.Duration
	webhook  string
}

func newBench(t *testing.T, options ...func(*bench)) *bench {
	b := &bench{T: t, env: servicetest.NewEnv(t), redis: miniredis.RunT(t)}
	for _, option := range options {
		option(b)
	}
	b.db = servicetest.ActivateXTCE(t, b.env, "sat", database)
	b.forwardControls()
	b.start()
	return b
}

func (b *bench) start() {
	cache := redis.NewClient(&redis.Options{Addr: b.redis.Addr()})
	b.Cleanup(func() { _ = cache.Close() })
	s, err := limits.New(limits.Config{Redis: cache, KeyPrefix: "perigee", Webhook: b.webhook}, b.env)
	if err != nil {
		b.Fatal(err)
	}
	address, stop := servicetest.Start(b.T, b.env, s)
	b.client, b.stop = client.New(address), stop
}

// send gives packet n the time n ms.
func (b *bench) send(packets ...[]byte) {
	var records []bus.Record
	for _, packet := range packets {
		var values record.Values
		b.db.Plan.NewDecoder().Decode(packet, tai.Time(b.sent*1e6), &values)
		values.Expires = b.expires
		records = append(records, bus.Record{
			Key: []byte("sat/1"), Value: new(record.Codec).Append(nil, b.db.Dictionary, &values),
			Header: bus.Header{ID: bus.ID{Stream: 1, Lane: b.lane, Ordinal: b.sent}, Received: cmp.Or(b.received, tai.Now()), Database: b.db.Name},
		})
		b.sent++
	}
	servicetest.Send(b.T, b.env, bus.Parameters, "sat", records...)
}

func (b *bench) expectCurrent(want string, names ...string) {
	b.Helper()
	testkit.Eventually(b.T, func() error {
		var values api.ValueList
		var alarms api.AlarmList
		if err := b.client.JSON(b.Context(), http.MethodGet, client.SpacecraftPath("sat", "values"), url.Values{"parameter": names}, nil, &values); err != nil {
			return err
		}
		if err := b.client.JSON(b.Context(), http.MethodGet, client.SpacecraftPath("sat", "alarms"), nil, nil, &alarms); err != nil {
			return err
		}
		var got []string
		for _, v := range values.Values {
			got = append(got, fmt.Sprintf("%s=%s %s", v.Parameter, v.Value, v.Alarm))
		}
		for _, a := range alarms.Alarms {
			got = append(got, fmt.Sprintf("open %s at %s", a.Parameter, a.Value))
		}
		if text := strings.Join(got, ", "); text != want {
			return fmt.Errorf("got %q, want %q", text, want)
		}
		return nil
	})
}

func (b *bench) expectChanges(want ...string) {
	b.Helper()
	var got []string
	for i, r := range servicetest.Await(b.T, b.env, bus.Alarms, len(want)) {
		var change pb.AlarmChange
		if err := change.UnmarshalVT(r.Value); err != nil || r.Header.ID.Ordinal != uint64(i) {
			b.Fatalf("change %d has id %s: %v", i, r.Header.ID, err)
		}
		got = append(got, fmt.Sprintf("%s=%s %s at %d ms", change.Parameter, change.Value, change.Level, change.Time/1e6))
	}
	if !slices.Equal(got, want) {
		b.Errorf("got %q, want %q", got, want)
	}
}

func TestAnAlarmHoldsTheSampleThatCausedIt(t *testing.T) {
	b := newBench(t)
	b.send([]byte{1}, []byte{11}, []byte{5})
	b.expectChanges("/S/temp=11 LEVEL_WARNING at 1 ms", "/S/temp=5 LEVEL_NORMAL at 2 ms")
	b.expectCurrent("/S/temp=5 normal")
}

func TestAShortPacketDoesNotHideTheValuesBeforeIt(t *testing.T) {
	b := newBench(t)
	b.send([]byte{1, 2, 30}, []byte{4})
	b.expectCurrent("/S/temp=4 normal, /S/cells[0]=2 normal, /S/cells[1]=30 warning, open /S/cells[1] at 30")
	b.expectCurrent("/S/cells[0]=2 normal, open /S/cells[1] at 30", "cells[0]")
}

func TestRedisIsOnlyACache(t *testing.T) {
	b := newBench(t)
	b.redis.SetError("LOADING")
	b.send([]byte{11})
	b.expectChanges("/S/temp=11 LEVEL_WARNING at 0 ms")
	b.redis.SetError("")
	const current = "/S/temp=11 warning, open /S/temp at 11"
	b.expectCurrent(current)
	b.redis.FlushAll()
	b.expectCurrent(current)

	b.stop()
	b.redis.FlushAll()
	b.start()
	b.expectCurrent(current)
	b.send([]byte{12}, []byte{3})
	b.expectChanges("/S/temp=11 LEVEL_WARNING at 0 ms", "/S/temp=3 LEVEL_NORMAL at 2 ms")
}

func TestAnAlarmEndsWithItsDefinition(t *testing.T) {
	b := newBench(t)
	b.send([]byte{11})
	b.db = servicetest.ActivateXTCE(t, b.env, "sat", strings.Replace(database, limit, "", 1))
	b.received = 7e6
	b.send([]byte{12})
	b.expectChanges("/S/temp=11 LEVEL_WARNING at 0 ms", "/S/temp= LEVEL_NORMAL at 7 ms")
	b.expectCurrent("/S/temp=12 normal")
}

func TestAnAlarmThatEndsWhileRedisIsAwayStaysEndedAfterARestart(t *testing.T) {
	b := newBench(t)
	b.send([]byte{11})
	b.expectCurrent("/S/temp=11 warning, open /S/temp at 11")
	b.redis.SetError("LOADING")
	b.send([]byte{3})
	b.expectChanges("/S/temp=11 LEVEL_WARNING at 0 ms", "/S/temp=3 LEVEL_NORMAL at 1 ms")
	b.stop()
	b.redis.SetError("")
	b.start()
	b.expectCurrent("/S/temp=3 normal")
}
