package reprocess_test

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/reprocess"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// A packet is a kind, a time in seconds and a byte. Kind 1 gives MODE, and kind 2 gives V,
// which is multiplied by 10 if the last MODE was 1, and else by 100 if PHASE is set to 1.
const database = `<SpaceSystem name="S" xmlns="http://www.omg.org/spec/XTCE/20180204"><TelemetryMetaData>
<ParameterTypeSet>
 <IntegerParameterType name="U8" signed="false"><IntegerDataEncoding sizeInBits="8"/></IntegerParameterType>
 <AbsoluteTimeParameterType name="T"><Encoding units="seconds" offset="0"><IntegerDataEncoding sizeInBits="16"/></Encoding>
  <ReferenceTime><Epoch>GPS</Epoch></ReferenceTime></AbsoluteTimeParameterType>
 <FloatParameterType name="F" sizeInBits="64"><IntegerDataEncoding sizeInBits="8">
  <DefaultCalibrator><PolynomialCalibrator><Term coefficient="1" exponent="1"/></PolynomialCalibrator></DefaultCalibrator>
  <ContextCalibratorList>
   <ContextCalibrator><ContextMatch><Comparison parameterRef="MODE" value="1"/></ContextMatch>
    <Calibrator><PolynomialCalibrator><Term coefficient="10" exponent="1"/></PolynomialCalibrator></Calibrator></ContextCalibrator>
   <ContextCalibrator><ContextMatch><Comparison parameterRef="PHASE" value="1"/></ContextMatch>
    <Calibrator><PolynomialCalibrator><Term coefficient="100" exponent="1"/></PolynomialCalibrator></Calibrator></ContextCalibrator>
  </ContextCalibratorList></IntegerDataEncoding></FloatParameterType>
</ParameterTypeSet>
<ParameterSet><Parameter name="KIND" parameterTypeRef="U8"/><Parameter name="TIME" parameterTypeRef="T"/>
 <Parameter name="MODE" parameterTypeRef="U8"/><Parameter name="V" parameterTypeRef="F"/>
 <Parameter name="PHASE" parameterTypeRef="U8" initialValue="0"><ParameterProperties dataSource="local"/></Parameter></ParameterSet>
<ContainerSet>
 <SequenceContainer name="P" abstract="true"><EntryList><ParameterRefEntry parameterRef="KIND"/><ParameterRefEntry parameterRef="TIME"/></EntryList></SequenceContainer>
 <SequenceContainer name="Mode"><EntryList><ParameterRefEntry parameterRef="MODE"/></EntryList>
  <BaseContainer containerRef="P"><RestrictionCriteria><Comparison parameterRef="KIND" value="1"/></RestrictionCriteria></BaseContainer></SequenceContainer>
 <SequenceContainer name="Data"><EntryList><ParameterRefEntry parameterRef="V"/></EntryList>
  <BaseContainer containerRef="P"><RestrictionCriteria><Comparison parameterRef="KIND" value="2"/></RestrictionCriteria></BaseContainer></SequenceContainer>
</ContainerSet></TelemetryMetaData></SpaceSystem>`

const mode, data = 1, 2

func second(n int) tai.Time { return tai.GPSEpoch + tai.Time(n)*1e9 }

// rig is an archive whose packets were all first decoded with no context, so that each V is its raw value.
type rig struct {
	*testing.T
	objects         objects.Store
	store           *store.Store
	packets, values *store.Shard
	first           *registry.Database
	sequence        int64
	ordinals        map[bus.ID]uint64
	// The next packet has these.
	id       bus.ID
	received int
}

func newRig(t *testing.T) *rig {
	r := &rig{T: t, objects: objects.Folder(t.TempDir()), ordinals: map[bus.ID]uint64{}, id: bus.ID{Stream: 7}}
	r.store, r.first = store.New(r.objects, 1<<20), r.version()
	var err error
	r.packets, err = r.store.Open(t.Context(), store.ShardID{Kind: store.Packets})
	r.must(err)
	r.values, err = r.store.Open(t.Context(), store.ShardID{Kind: store.Values})
	r.must(err)
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) version(edits ...string) *registry.Database {
	db, err := registry.Build([]xtce.File{{Name: "s.xml", Data: []byte(testkit.Edit(r.T, database, edits...))}}, decode.Options{TimeParameter: "TIME"})
	r.must(err)
	return db
}

func (r *rig) log(header *bus.Header, packet []byte) {
	header.ID, header.Received, header.Database = r.id, second(1e6+r.received), r.first.Name
	header.ID.Ordinal = r.ordinals[r.id]
	r.ordinals[r.id]++
	r.sequence++
	r.must(r.packets.Write(r.Context(), store.Position{}, func(b store.Batch) error {
		route := store.Route{APID: 5, Sequence: r.sequence}
		if packet == nil {
			route.APID = 2047
		}
		b.AddPacket("sat", header, route, packet)
		return nil
	}))
}

func (r *rig) send(kind byte, at uint16, value byte) {
	var header bus.Header
	var values record.Values
	packet := append(binary.BigEndian.AppendUint16([]byte{kind}, at), value)
	r.log(&header, packet)
	r.first.Plan.NewDecoder().Decode(packet, header.Received, &values)
	values.PacketHash = xxhash.Sum64(packet)
	r.must(r.values.Write(r.Context(), store.Position{}, func(b store.Batch) error {
		b.AddValues("sat", &header, r.first.Dictionary, &values)
		return nil
	}))
}

func (r *rig) setPhase() {
	text, err := control.Header(&pb.Control{Time: int64(second(1e6)), Action: &pb.Control_SetParameter{SetParameter: &pb.SetParameter{Parameter: "/S/PHASE", Value: "1"}}})
	r.must(err)
	r.log(&bus.Header{Control: text}, nil)
}

func (r *rig) commit() {
	r.must(errors.Join(r.packets.Commit(r.Context()), r.values.Commit(r.Context())))
}

func task(db *registry.Database, from, to int) reprocess.Task {
	return reprocess.Task{Spacecraft: "sat", Database: db, From: second(from), To: second(to)}
}

// expect compares every V in the archive, written as time=value.
func (r *rig) expect(want string) {
	r.Helper()
	view, err := r.store.View(r.Context(), store.Values, "sat")
	r.must(err)
	dicts, err := view.Dictionaries(r.Context())
	r.must(err)
	selections := map[string][]record.Selection{}
	for name, dict := range dicts {
		selections[name], err = dict.Select("V")
		r.must(err)
	}
	var got []string
	r.must(view.Samples(r.Context(), selections, tai.Min, tai.Max, func(s *store.Sample) error {
		got = append(got, fmt.Sprintf("%d=%s", (s.Time-tai.GPSEpoch)/1e9, s.AppendValue(nil)))
		return nil
	}))
	if strings.Join(got, " ") != want {
		r.Fatalf("the archive has %v, want %s", got, want)
	}
}

func TestContextsFollowTheLogAndNotTheClocks(t *testing.T) {
	r := newRig(t)
	r.received = 50
	r.send(data, 10, 1)
	r.send(mode, 99, 1) // out of the range, and dated after it
	r.commit()
	r.received = 40 // from a link that lost the race
	r.send(data, 11, 2)
	r.id.Lane = 1 // which has seen no MODE
	r.send(data, 12, 3)
	r.id.Lane = 0
	r.send(mode, 1, 0)
	r.commit()
	r.received = 30
	r.setPhase()
	r.received = 20
	r.send(data, 13, 4)
	r.send(data, 14, 5)
	r.must(reprocess.Run(t.Context(), r.store, task(r.first, 10, 13)))
	r.expect("10=1 11=20 12=3 13=400 14=5")
}

func TestABoundedWarmUpStillHasEverySetting(t *testing.T) {
	r := newRig(t)
	r.setPhase()
	r.send(mode, 1, 1)
	r.commit()
	r.received = 100
	r.send(data, 10, 2)
	for margin, want := range map[time.Duration]string{99 * time.Second: "10=200", 100 * time.Second: "10=20"} {
		bounded := task(r.first, 10, 10)
		bounded.WarmUp = &margin
		r.must(reprocess.Run(t.Context(), r.store, bounded))
		r.expect(want)
	}
}

func TestNewTimesMoveSamplesIntoAndOutOfTheRange(t *testing.T) {
	r := newRig(t)
	for i := range byte(5) {
		r.send(data, 100*uint16(i), i)
	}
	r.id.Stream, r.received = 8, 1 // a second station
	r.send(data, 200, 2)
	r.commit()
	r.must(reprocess.Run(t.Context(), r.store, task(r.version(`offset="0"`, `offset="60"`), 150, 310)))
	r.expect("0=0 160=1 260=2 360=3 400=4")
	r.must(reprocess.Run(t.Context(), r.store, task(r.first, 0, 1000)))
	r.expect("0=0 100=1 200=2 300=3 400=4")
}

func TestOldValuesStayUntilTheEndAndNewPacketsAreKept(t *testing.T) {
	r := newRig(t)
	r.send(data, 10, 1)
	doubled := task(r.version(`coefficient="1"`, `coefficient="2"`), 0, 100)
	doubled.Report = func(progress api.ReprocessProgress) {
		if progress.Packets == 1 {
			r.send(data, 11, 5)
			r.expect("10=1 11=5")
		}
	}
	r.must(reprocess.Run(t.Context(), r.store, doubled))
	r.expect("10=2 11=5")

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	doubled.Report = func(progress api.ReprocessProgress) {
		if progress.Packets == 2 {
			cancel()
		}
	}
	if err := reprocess.Run(ctx, r.store, doubled); !errors.Is(err, context.Canceled) {
		t.Fatalf("a stopped run gave %v", err)
	}
	r.expect("10=2 11=5")
}

func TestAJobSaysHowItEnded(t *testing.T) {
	r := newRig(t)
	r.send(data, 10, 1)
	ctx, gate, events := t.Context(), make(chan struct{}), make(chan string, 4)
	jobs := reprocess.NewJobs(r.store, r.objects, func(job api.Reprocessing, by api.Authorship) {
		<-gate
		events <- job.State + " " + by.Author
	})
	defer jobs.Close()
	request := api.ReprocessRequest{Authorship: api.Authorship{Author: "operator"}}
	doubled := task(r.version(`coefficient="1"`, `coefficient="2"`), 0, 100)
	job, err := jobs.Start(ctx, request, doubled)
	r.must(err)
	if _, err := jobs.Start(ctx, request, doubled); err == nil || !strings.Contains(err.Error(), job.ID) {
		t.Errorf("a second job gave %v", err)
	}
	afterRestart := func() string {
		list, err := reprocess.NewJobs(r.store, r.objects, nil).List(ctx, "sat")
		r.must(err)
		return fmt.Sprint(len(list), " ", list[0].State, " ", list[0].Values)
	}
	if got := afterRestart(); got != "1 interrupted 0" {
		t.Errorf("a kill now would leave %q", got)
	}
	close(gate)
	if got := <-events + ", " + <-events; got != "running operator, finished operator" {
		t.Errorf("events: %s", got)
	}
	if got := afterRestart(); got != "1 finished 3" {
		t.Errorf("the record is %q", got)
	}
	r.expect("10=2")
}

// stalled is storage that lists nothing until its caller gives up.
type stalled struct{ objects.Store }

func (s stalled) List(ctx context.Context, _ string) ([]string, error) {
	<-ctx.Done()
	return nil, ctx.Err()
}

func TestAStoppedJobNamesWhoStoppedIt(t *testing.T) {
	r := newRig(t)
	r.send(data, 10, 1)
	r.commit()
	var last string
	jobs := reprocess.NewJobs(store.New(stalled{r.objects}, 1<<20), r.objects, func(job api.Reprocessing, by api.Authorship) {
		last = job.State + " " + by.Author
	})
	defer jobs.Close()
	job, err := jobs.Start(t.Context(), api.ReprocessRequest{}, task(r.version(`coefficient="1"`, `coefficient="2"`), 0, 100))
	r.must(err)
	job, err = jobs.Stop(t.Context(), "sat", job.ID, api.Authorship{Author: "flight-director"})
	if err != nil || job.State != api.JobStopped || last != "stopped flight-director" {
		t.Errorf("a stop gave %+v, the event %q and %v", job, last, err)
	}
	r.expect("10=1")
}
