package archive_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// The calibrator of LEVEL depends on the MODE of the packet before.
const contextDatabase = `<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20180204" name="S"><TelemetryMetaData>
<ParameterTypeSet>
 <IntegerParameterType name="u48" signed="false" sizeInBits="64"><IntegerDataEncoding sizeInBits="48"/></IntegerParameterType>
 <IntegerParameterType name="u3" signed="false"><IntegerDataEncoding sizeInBits="3"/></IntegerParameterType>
 <FloatParameterType name="level"><IntegerDataEncoding sizeInBits="13"><ContextCalibratorList><ContextCalibrator>
  <ContextMatch><Comparison parameterRef="MODE" instance="-1" value="5"/></ContextMatch>
  <Calibrator><PolynomialCalibrator><Term coefficient="10" exponent="1"/></PolynomialCalibrator></Calibrator>
 </ContextCalibrator></ContextCalibratorList></IntegerDataEncoding></FloatParameterType>
</ParameterTypeSet>
<ParameterSet><Parameter name="HEADER" parameterTypeRef="u48"/><Parameter name="MODE" parameterTypeRef="u3"/><Parameter name="LEVEL" parameterTypeRef="level"/></ParameterSet>
<ContainerSet><SequenceContainer name="HK"><EntryList>
 <ParameterRefEntry parameterRef="HEADER"/><ParameterRefEntry parameterRef="MODE"/><ParameterRefEntry parameterRef="LEVEL"/>
</EntryList></SequenceContainer></ContainerSet></TelemetryMetaData></SpaceSystem>`

func answer[T any](r *rig, resource string) (body T) {
	if text, ok := strings.CutPrefix(r.get(resource), "200 "); ok {
		r.must(json.Unmarshal([]byte(text), &body))
	}
	return body
}

func TestAPacketIsExplainedWithItsOwnVersionAndArchivedValues(t *testing.T) {
	t.Parallel()
	r, dir := newRig(t), t.TempDir()
	db := servicetest.ActivateXTCE(t, r.Env, "sat", contextDatabase)
	r.version = db.Version
	stop := r.start(dir, time.Hour)
	decoder := db.Plan.NewDecoder()
	for ordinal := range uint64(3) {
		packet := r.record(0xab, ordinal, []byte{0, 5, 0xc0, 0, 0, 1, 0b101_00000, byte(6 + ordinal)})
		r.send(bus.Packets, packet)
		if ordinal < 2 {
			var values record.Values
			decoder.Decode(packet.Value, packet.Header.Received, &values)
			r.send(bus.Parameters, r.record(0xab, ordinal, new(record.Codec).Append(nil, db.Dictionary, &values)))
		}
	}
	r.activate("/S/other")
	explained := func(ordinal int) func() string {
		return func() string {
			p := answer[api.ExplainedPacket](r, fmt.Sprintf("sat/packets/00000000000000ab-0-%d/explanation", ordinal))
			text := fmt.Sprint(p.Hex, " ", p.Trace, " ", p.Result, " ", p.Container, " ", p.DecodedWith == db.Name)
			for _, v := range p.Values[min(1, len(p.Values)):] {
				text += fmt.Sprintf("; %s=%s at %d+%d archived=%t", v.Parameter, v.Value, v.Bit, v.Size, v.Archived)
				if v.Alone != nil {
					text += " alone=" + *v.Alone
				}
			}
			return text
		}
	}
	for range 2 { // from memory, and then from files
		r.await("0005c0000001a007 00000000000000ab0000000000000001 complete /S/HK true; /S/MODE=5 at 48+3 archived=true; /S/LEVEL=70 at 51+13 archived=true alone=7", explained(1))
		r.await("0005c0000001a008 00000000000000ab0000000000000002 complete /S/HK true; /S/MODE=5 at 48+3 archived=false; /S/LEVEL=8 at 51+13 archived=false", explained(2))
		stop()
		stop = r.start(dir, time.Hour)
	}
	for resource, status := range map[string]string{
		"sat/packets/00000000000000ab-0-3/explanation": "404", "sat/packets/00000000000000ab-0-1/explanation?from=2020-01-01": "404",
		"other/packets/00000000000000ab-0-1/explanation": "404",
		"sat/packets/ab/explanation":                     "400", "sat/packets/index?limit=1001": "400", "sat/packets/index?cursor=1.x": "400",
	} {
		if got := r.get(resource); !strings.HasPrefix(got, status) {
			t.Errorf("%s gave %s; want %s", resource, got, status)
		}
	}
}

func TestTheIndexPagesBackThroughFilesThatOverlap(t *testing.T) {
	t.Parallel()
	r, dir := newRig(t, "/S/volts"), t.TempDir()
	stop := r.start(dir, time.Hour)
	counts := func(query string) (text string) {
		for cursor := ""; ; text += "|" {
			page := answer[api.PacketIndex](r, "sat/packets/index?"+query+"&cursor="+cursor)
			for _, p := range page.Packets {
				text += fmt.Sprint(*p.Count)
			}
			if cursor = page.Next; cursor == "" {
				return text
			}
		}
	}
	// Counts 0 to 3 go into a file and 4 to 7 stay in memory. Their times interleave, and some are the same.
	for count, received := range []tai.Time{10, 30, 30, 50, 20, 30, 40, 60} {
		if count == 4 {
			r.await("3210", func() string { return counts("") })
			stop()
			stop = r.start(dir, time.Hour)
		}
		packet := r.record(1, uint64(count), []byte{0, byte(5 + count%2), 0xc0, byte(count), 0, 0, 0})
		packet.Header.Received = tai.GPSEpoch + received
		r.send(bus.Packets, packet)
	}
	for query, want := range map[string]string{
		"limit=2": "73|65|21|40", "limit=3&apid=6": "735|1",
		"from=1980-01-06T00:00:00.00000002&to=1980-01-06T00:00:00.00000004": "65214",
	} {
		r.await(want, func() string { return counts(query) })
	}
}
