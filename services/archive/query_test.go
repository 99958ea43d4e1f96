package archive_test

import (
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// sendCounts sends packets of APID 5 whose value, and time in seconds of GPS, is their sequence count.
func (r *rig) sendCounts(packets, values bus.Topic, stream uint64, counts ...byte) {
	for i, count := range counts {
		v := record.Values{Time: tai.GPSEpoch.Add(time.Duration(count) * time.Second), TimeFromPacket: true, PacketHash: 1 + uint64(count), Container: "/S/HK"}
		v.Append(0, uint64(count), 0, 0)
		r.send(packets, r.record(stream, uint64(i), []byte{0, 5, 0xC0, count, 0, 0, count}))
		r.send(values, r.record(stream, uint64(i), new(record.Codec).Append(nil, r.version.Dictionary, &v)))
	}
}

func (r *rig) awaitPart(resource, want string) {
	r.Helper()
	r.await(want, func() string {
		if got := r.get(resource); !strings.Contains(got, want) {
			return got
		}
		return want
	})
}

func TestADumpFillsAGapAndItsPlot(t *testing.T) {
	t.Parallel()
	r := newRig(t, "/S/volts")
	r.start(t.TempDir(), time.Hour)
	const gaps, plot = "sat/gaps?to=1980-01-06T00:00:10", "sat/plot?parameter=volts&buckets=2&from=1980-01-06T00:00:02&to=1980-01-06T00:00:06"
	r.sendCounts(bus.Packets, bus.Parameters, 1, 0, 1, 5, 6)
	r.awaitPart(gaps, `"gaps":[{"from":"1980-01-06T00:00:01Z","to":"1980-01-06T00:00:05Z","kind":"sequence","missing":3,"first_count":2}]`)
	r.awaitPart(plot, `"previous":{"time":"1980-01-06T00:00:01Z","value":1},"buckets":[{"time":"1980-01-06T00:00:02Z","count":0,"min":null,`)
	r.sendCounts(bus.PlaybackPackets, bus.PlaybackParameters, 2, 1, 2, 3, 4, 5)
	r.awaitPart(gaps, `"spans":[{"from":"1980-01-06T00:00:00Z","to":"1980-01-06T00:00:06Z"}],"gaps":[]`)
	r.awaitPart(plot, `{"time":"1980-01-06T00:00:04Z","count":3,"min":4,"max":6,"mean":5,`)
	r.awaitPart("sat/packets/0000000000000002-0-2", `"time":"1980-01-06T00:00:03Z","header":{"apid":5,"command":false,`+
		`"secondary_header":false,"sequence_flags":3,"sequence_count":3},"length":7,"data":"0005c003000003"}`)
	for resource, want := range map[string]string{
		"sat/packets/0000000000000002-0-9":     "404",
		"sat/packets?format=csv&limit=1":       ",1980-01-06T00:00:00Z,5,3,0,7,0005c000000000",
		"sat/packets?format=parquet":           "200 PAR1",
		"sat/packets?cursor=x":                 "400",
		"sat/samples?parameter=volts&limit=0":  "400",
		"sat/plot?parameter=*&buckets=9999999": "400",
		"sat/gaps?longer_than=soon":            "400",
	} {
		r.awaitPart(resource, want)
	}
}
