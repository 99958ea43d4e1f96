// Package offline decodes a file of packets or frames with no service running, by the
// same decoder and alarm rules that the services use.
package offline

import (
	"fmt"
	"io"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
)

const (
	readSize = 256 << 10
	// maxLosses is how many losses a report places. All are counted.
	maxLosses = 10
)

// Report says what became of a file.
type Report struct {
	Input
	Values, Idle int64
	// Faults lists each way in which packets ended badly, in order of first sight.
	Faults []*Fault
	// Incidents lists what else went wrong, such as an algorithm that failed.
	Incidents []*Incident
}

// Fault counts the packets with one outcome.
type Fault struct {
	decode.Outcome
	Packets int64
	// First is the index of the first such packet, and APID its APID, or Stream its stream.
	First  int64
	APID   int
	Stream string
}

func (f *Fault) String() string {
	if f.Stream != "" {
		return fmt.Sprintf("%s (first: frame %d, stream %s)", database.DescribeFault(f.Outcome, f.Packets), f.First, f.Stream)
	}
	return fmt.Sprintf("%s (first: packet %d, APID %d)", database.DescribeFault(f.Outcome, f.Packets), f.First, f.APID)
}

type run struct {
	dict      *record.Dictionary
	decoder   *decode.Decoder
	monitor   *alarm.Monitor
	out       export.Writer
	values    record.Values
	row       export.Row
	faults    map[decode.Outcome]*Fault
	incidents map[decode.Incident]*Incident
	report    Report
	err       error
}

// Decode writes a row for each value in a file. It does not close out.
func Decode(db *database.Compiled, in io.Reader, how Framing, out export.Writer, settings ...decode.Setting) (Report, error) {
	r := &run{
		dict: db.Plan.Dictionary(), decoder: db.Plan.NewDecoder(), monitor: db.Rules.NewMonitor(),
		out: out, faults: map[decode.Outcome]*Fault{}, incidents: map[decode.Incident]*Incident{},
	}
	if err := preset(r.decoder, settings); err != nil {
		return r.report, err
	}
	r.report.Input, r.err = Read(db.Model, in, how, func(origin decode.Origin, data []byte) error {
		r.take(origin, data)
		return r.err
	})
	return r.report, r.err
}

func preset(decoder *decode.Decoder, settings []decode.Setting) error {
	for _, setting := range settings {
		if err := decoder.Preset(setting); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) take(origin decode.Origin, data []byte) {
	defer func() { r.row.Packet++ }()
	if origin.Stream == "" && packet.APID(data) == packet.IdleAPID {
		r.report.Idle++
		return
	}
	if outcome := r.decoder.DecodeFrom(origin, data, 0, &r.values); outcome.Result != decode.Complete {
		r.countFault(outcome, origin.Stream, data)
	}
	r.countIncidents()
	levels, _ := r.monitor.Check(&r.values)
	r.report.Values += int64(len(levels))
	for i, sample := range r.values.Samples(r.dict) {
		if r.err != nil {
			return
		}
		r.row.Untimed = !r.values.TimeFromPacket && sample.Time == r.values.Time
		r.row.Sample, r.row.Alarm = sample, levels[i].String()
		r.err = r.out.Write(&r.row)
	}
}

func (r *run) countFault(outcome decode.Outcome, stream string, data []byte) {
	f := r.faults[outcome]
	if f == nil {
		f = &Fault{Outcome: outcome, First: r.row.Packet, Stream: stream}
		if stream == "" {
			f.APID = int(packet.APID(data))
		}
		r.faults[outcome], r.report.Faults = f, append(r.report.Faults, f)
	}
	f.Packets++
}
