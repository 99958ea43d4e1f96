package commanding

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/verify"
	"github.com/perigee-ground/perigee/services/decom"
)

// A packet is the heater's state and a serial number. ON disarms FIRE.
const watchedDatabase = `<SpaceSystem name="S"><TelemetryMetaData><ParameterTypeSet>
<IntegerParameterType name="U8" signed="false"><IntegerDataEncoding/></IntegerParameterType></ParameterTypeSet><ParameterSet>
<Parameter name="heater" parameterTypeRef="U8"/><Parameter name="serial" parameterTypeRef="U8"/>
<Parameter name="armed" parameterTypeRef="U8" initialValue="1"><ParameterProperties dataSource="local"/></Parameter></ParameterSet>
<ContainerSet><SequenceContainer name="Status"><EntryList><ParameterRefEntry parameterRef="heater"/><ParameterRefEntry parameterRef="serial"/></EntryList></SequenceContainer></ContainerSet>
</TelemetryMetaData><CommandMetaData><MetaCommandSet>
<MetaCommand name="ON"><CommandContainer name="On"><EntryList><FixedValueEntry binaryValue="01" sizeInBits="8"/></EntryList></CommandContainer>
<Interlock/><VerifierSet><CompleteVerifier><Comparison parameterRef="heater" value="1"/><CheckWindow timeToStopChecking="PT0.2S"/></CompleteVerifier></VerifierSet>
<ParameterToSetList><ParameterToSet parameterRef="armed"><NewValue>0</NewValue></ParameterToSet></ParameterToSetList>
<ParametersToSuspendAlarmsOnSet><ParameterToSuspendAlarmsOn parameterRef="heater" suspenseTime="PT9S"/></ParametersToSuspendAlarmsOnSet></MetaCommand>
<MetaCommand name="FIRE"><CommandContainer name="Fire"><EntryList><FixedValueEntry binaryValue="02" sizeInBits="8"/></EntryList></CommandContainer>
<TransmissionConstraintList><TransmissionConstraint><ComparisonList><Comparison parameterRef="armed" value="1"/><Comparison parameterRef="heater" comparisonOperator="&lt;" value="2"/></ComparisonList></TransmissionConstraint></TransmissionConstraintList></MetaCommand>
</MetaCommandSet></CommandMetaData></SpaceSystem>`

type watchBench struct {
	*testing.T
	env service.Env
	db  *registry.Database
	watcher

	mu    sync.Mutex
	steps []verify.Step
}

func newWatchBench(t *testing.T) *watchBench {
	b := &watchBench{T: t, env: servicetest.NewEnv(t)}
	b.db = servicetest.ActivateXTCE(t, b.env, "sat", watchedDatabase)
	return b
}

func (b *watchBench) startDecom() (stop func()) {
	s, err := decom.New(decom.Config{}, b.env)
	if err != nil {
		b.Fatal(err)
	}
	_, stop = servicetest.Start(b.T, b.env, s)
	return stop
}

func (b *watchBench) watch(maxLag time.Duration, past ...pastSend) (stop func()) {
	w := newWatcher(b.env, &config.Spacecraft{Name: "sat"}, watcherHooks{wake: func() {}, report: func(step verify.Step) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.steps = append(b.steps, step)
	}})
	b.watcher, w.(*telemetryWatcher).maxLag = w, maxLag
	w.Resume(past)
	ctx, cancel := context.WithCancel(b.Context())
	done := make(chan error)
	go func() { done <- w.Run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			b.Error(err)
		}
	})
	b.Cleanup(stop)
	return stop
}

func (b *watchBench) outgoing(name string) *outgoing {
	at := slices.IndexFunc(b.db.Model.Commands, func(c *mdb.MetaCommand) bool { return c.Name == name })
	packet := &encode.Packet{Command: &encode.Command{Definition: b.db.Model.Commands[at]}}
	return &outgoing{id: name, author: "operator", db: b.db, packet: packet}
}

func (b *watchBench) downlink(topic bus.Topic, link string, ordinal uint64, received tai.Time, data ...byte) {
	header := bus.Header{ID: bus.ID{Stream: uint64(link[0]), Ordinal: ordinal}, Link: link, Received: received, Database: b.db.Name}
	servicetest.Send(b.T, b.env, topic, "sat", bus.Record{Key: []byte("sat/1"), Value: data, Header: header})
}

func (b *watchBench) awaitVerdict(want verify.Decision, reason string) {
	b.Helper()
	testkit.Eventually(b, func() error {
		if v := b.Check(b.outgoing("FIRE"), verify.Flight, tai.Now()); v.Decision != want || !strings.Contains(v.Reason, reason) {
			return fmt.Errorf("the verdict is %+v", v)
		}
		return nil
	})
}

func (b *watchBench) expectOutcome(want verify.Outcome) {
	b.Helper()
	var last verify.Step
	testkit.Eventually(b, func() error {
		b.mu.Lock()
		defer b.mu.Unlock()
		at := slices.IndexFunc(b.steps, func(s verify.Step) bool { return s.Outcome != "" })
		if at < 0 {
			return fmt.Errorf("no outcome among %v", b.steps)
		}
		last = b.steps[at]
		return nil
	})
	if last.Outcome != want {
		b.Fatalf("got %v, want %s", last, want)
	}
}

func TestOldRepeatedAndPlayedBackTelemetryVerifiesNothing(t *testing.T) {
	b := newWatchBench(t)
	b.startDecom()
	b.downlink(bus.Packets, "north", 0, tai.Now(), 1, 10)
	b.watch(time.Minute)
	b.awaitVerdict(verify.Allow, "") // by a packet from before the watcher's start

	sent := tai.Now()
	b.Sent(b.outgoing("ON"), 0, sent)
	b.Written(true)
	b.downlink(bus.Packets, "north", 1, sent-1, 1, 11)
	b.downlink(bus.Packets, "south", 0, sent+1, 1, 10)
	b.downlink(bus.PlaybackPackets, "recorder", 0, sent+2, 1, 12)
	again := servicetest.Await(t, b.env, bus.Parameters, 1)[0]
	again.Header.Received = sent + 3
	servicetest.Send(t, b.env, bus.Parameters, "sat", again)
	b.downlink(bus.Packets, "north", 2, sent.Add(time.Hour), 1, 13)
	b.expectOutcome(verify.Expired)
	b.awaitVerdict(verify.Refuse, "an operator must lift the interlock")
	b.ReleaseInterlocks()
	b.awaitVerdict(verify.Allow, "")
}

func TestALaggingDecomDelaysTheResultAndEffectsOutliveTheOwner(t *testing.T) {
	b := newWatchBench(t)
	stop := b.watch(time.Minute)
	b.awaitVerdict(verify.Wait, "is not known until")
	sent := tai.Now()
	b.Sent(b.outgoing("ON"), 0, sent)
	b.Written(true)
	b.downlink(bus.Packets, "north", 0, sent+1, 1, 10)
	// Wait for the marker that shows the watcher to know that the window is over.
	var suspended bool
	for count, overdue := 1, false; !overdue || !suspended; count++ {
		for _, r := range servicetest.Await(t, b.env, bus.Packets, count) {
			if c, err := control.Read(&r); err == nil {
				overdue = overdue || c.GetMarker() != nil && r.Header.Received > sent.Add(200*time.Millisecond)
				suspended = suspended || c.GetSuspendAlarms().GetParameter() == "/S/heater" && c.GetSuspendAlarms().GetDuration() == 9e9 && c.GetAuthor() == "operator"
			}
		}
	}
	b.startDecom()
	b.expectOutcome(verify.Verified)
	b.awaitVerdict(verify.Refuse, "/S/armed is 0")
	stop()

	// The setting is now further back than a new owner reads.
	filler := slices.Repeat([]bus.Record{{Key: []byte("other/1"), Value: []byte{0}}}, backlog)
	servicetest.Send(t, b.env, bus.Parameters, "sat", filler...)
	b.watch(time.Minute)
	b.awaitVerdict(verify.Refuse, "/S/armed is 0")
}

func TestWithoutDecomACommandEndsUnverifiedAndARestartKeepsItsInterlock(t *testing.T) {
	b := newWatchBench(t)
	stop := b.watch(100 * time.Millisecond)
	sent := tai.Now()
	b.Sent(b.outgoing("ON"), 0, sent)
	b.Written(true)
	b.expectOutcome(verify.Unverified)
	stop()
	b.watch(time.Minute, pastSend{command: b.outgoing("ON"), id: "ON", at: sent, outcome: verify.Unverified})
	b.awaitVerdict(verify.Refuse, "ended as unverified")
}

func TestACommandThatWasNotWrittenHasNoEffects(t *testing.T) {
	b := newWatchBench(t)
	start, end := strings.Index(watchedDatabase, "<Interlock/>"), strings.Index(watchedDatabase, "<ParameterToSetList>")
	b.db = servicetest.ActivateXTCE(t, b.env, "sat", watchedDatabase[:start]+watchedDatabase[end:])
	for left, want := range map[bool]int{false: 0, true: 2} {
		w := newWatcher(b.env, &config.Spacecraft{Name: "sat"}, watcherHooks{wake: func() {}, report: func(verify.Step) {}}).(*telemetryWatcher)
		if w.Sent(b.outgoing("ON"), 0, tai.Now()); len(w.due) > 0 {
			t.Errorf("effects are due before the write: %v", w.due)
		}
		if w.Written(left); len(w.due) != want {
			t.Errorf("bytes left: %v; the effects are %v, want %d", left, w.due, want)
		}
	}
}
