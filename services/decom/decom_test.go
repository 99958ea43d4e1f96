package decom_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/services/decom"
)

// Packet 01 sets the range. Packet 02 has a current, times the gain while the range is 1.
func database(gain int) string {
	return fmt.Sprintf(`<SpaceSystem name="S"><TelemetryMetaData><ParameterTypeSet>
<IntegerParameterType name="U8" signed="false"><IntegerDataEncoding/></IntegerParameterType>
<FloatParameterType name="Amps"><IntegerDataEncoding><ContextCalibratorList><ContextCalibrator>
  <ContextMatch><Comparison parameterRef="range" value="1"/></ContextMatch>
  <Calibrator><PolynomialCalibrator><Term coefficient="%d" exponent="1"/></PolynomialCalibrator></Calibrator>
</ContextCalibrator></ContextCalibratorList></IntegerDataEncoding></FloatParameterType>
</ParameterTypeSet><ParameterSet>
<Parameter name="kind" parameterTypeRef="U8"/><Parameter name="range" parameterTypeRef="U8"/><Parameter name="amps" parameterTypeRef="Amps"/>
</ParameterSet><ContainerSet>
<SequenceContainer name="Root" abstract="true"><EntryList><ParameterRefEntry parameterRef="kind"/></EntryList></SequenceContainer>
<SequenceContainer name="Range"><EntryList><ParameterRefEntry parameterRef="range"/></EntryList>
  <BaseContainer containerRef="Root"><RestrictionCriteria><Comparison parameterRef="kind" value="1"/></RestrictionCriteria></BaseContainer></SequenceContainer>
<SequenceContainer name="Power"><EntryList><ParameterRefEntry parameterRef="amps"/></EntryList>
  <BaseContainer containerRef="Root"><RestrictionCriteria><Comparison parameterRef="kind" value="2"/></RestrictionCriteria></BaseContainer></SequenceContainer>
</ContainerSet></TelemetryMetaData></SpaceSystem>`, gain)
}

func start(t *testing.T, env service.Env) (stop func()) {
	s, err := decom.New(decom.Config{}, env)
	if err != nil {
		t.Fatal(err)
	}
	_, stop = servicetest.Start(t, env, s)
	return stop
}

func packet(version string, ordinal uint64, data ...byte) bus.Record {
	return bus.Record{Key: []byte("sat/7"), Value: data, Header: bus.Header{ID: bus.ID{Stream: 1, Ordinal: ordinal}, Received: 1, Database: version}}
}

// expect compares the ordinal and the last value of each record.
func expect(t *testing.T, env service.Env, topic bus.Topic, want ...string) {
	t.Helper()
	var got []string
	for _, r := range servicetest.Await(t, env, topic, len(want)) {
		dict, err := env.Registry.Dictionary(t.Context(), r.Header.Database)
		var values record.Values
		if err != nil || new(record.Codec).Read(r.Value, dict, &values) != nil {
			t.Fatalf("record %d cannot be read: %v", r.Offset, err)
		}
		var last string
		for _, s := range values.Samples(dict) {
			last = fmt.Sprintf("%d %s=%s", r.Header.ID.Ordinal, s.AppendName(nil), s.AppendValue(nil))
		}
		got = append(got, last)
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s has %q; want %q", topic, got, want)
	}
}

func TestContextsOutliveARestartAndAnActivationButPlaybackHasItsOwn(t *testing.T) {
	env := servicetest.NewEnv(t)
	old := servicetest.ActivateXTCE(t, env, "sat", database(10)).Name
	stop := start(t, env)
	servicetest.Send(t, env, bus.Packets, "sat", packet(old, 0, 1, 1), packet(old, 1, 2, 3))
	servicetest.Await(t, env, bus.Parameters, 2)
	stop()

	start(t, env)
	newer := servicetest.ActivateXTCE(t, env, "sat", database(100)).Name
	servicetest.Send(t, env, bus.Packets, "sat", packet(old, 1, 2, 3), packet(old, 2, 2, 4), packet(newer, 3, 2, 5))
	servicetest.Send(t, env, bus.PlaybackPackets, "sat", packet(newer, 0, 2, 6))
	expect(t, env, bus.Parameters, "0 /S/range=1", "1 /S/amps=30", "2 /S/amps=40", "3 /S/amps=500")
	expect(t, env, bus.PlaybackParameters, "0 /S/amps=6")
}

func TestBadRecordsAreSetAsideAndOddPacketsReported(t *testing.T) {
	env := servicetest.NewEnv(t)
	version := servicetest.ActivateXTCE(t, env, "sat", database(10)).Name
	start(t, env)
	stranger := packet(version, 0, 2, 1)
	stranger.Key = []byte("other/7")
	servicetest.Send(t, env, bus.Packets, "sat",
		bus.Record{Value: []byte{0xee}}, stranger, packet("nonsense", 0, 2, 1), packet(version, 1, 9), packet(version, 5, 2, 8))
	expect(t, env, bus.Parameters, "1 /S/kind=9", "5 /S/amps=8")

	var said []string
	for _, r := range servicetest.Await(t, env, bus.Rejects, 3) {
		said = append(said, fmt.Sprintf("%x %s", r.Value, r.Header.Reason))
	}
	for _, r := range servicetest.Await(t, env, bus.Events, 2) {
		var event pb.Event
		if err := event.UnmarshalVT(r.Value); err != nil {
			t.Fatal(err)
		}
		said = append(said, event.Message)
	}
	for _, want := range []string{"ee decom: bad record", "names no spacecraft", `0201 decom: unusable database version "nonsense"`, "3 records before", "1 packet unidentified"} {
		if !strings.Contains(strings.Join(said, "\n"), want) {
			t.Errorf("nothing says %q in %q", want, said)
		}
	}
}
