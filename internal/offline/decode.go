// Package offline decodes a file of packets with no service running, by the
// same decoder and alarm rules that the services use.
package offline

import (
	"cmp"
	"errors"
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
	packet.Stats
	Values, Idle int64
	// Losses holds the first few.
	Losses []packet.Loss
	// Faults lists each way in which packets ended badly, in order of first sight.
	Faults []*Fault
}

// Fault counts the packets with one outcome.
type Fault struct {
	decode.Outcome
	Packets int64
	// First is the index of the first such packet, and APID its APID.
	First int64
	APID  int
}

func (f *Fault) String() string {
	return fmt.Sprintf("%s (first: packet %d, APID %d)", database.DescribeFault(f.Outcome, f.Packets), f.First, f.APID)
}

type run struct {
	dict    *record.Dictionary
	decoder *decode.Decoder
	monitor *alarm.Monitor
	out     export.Writer
	values  record.Values
	row     export.Row
	faults  map[decode.Outcome]*Fault
	report  Report
	err     error
}

// Decode writes a row for each value in a stream of packets, each of which
// follows prefix bytes of something else. It does not close out.
func Decode(db *database.Compiled, in io.Reader, prefix int, out export.Writer) (Report, error) {
	r := &run{
		dict: db.Plan.Dictionary(), decoder: db.Plan.NewDecoder(), monitor: db.Rules.NewMonitor(),
		out: out, faults: map[decode.Outcome]*Fault{},
	}
	splitter := packet.NewSplitter(prefix, r.take)
	splitter.OnLoss = func(loss packet.Loss) {
		if len(r.report.Losses) < maxLosses {
			r.report.Losses = append(r.report.Losses, loss)
		}
	}
	buffer := make([]byte, readSize)
	for r.err == nil {
		n, err := in.Read(buffer)
		_, _ = splitter.Write(buffer[:n])
		if errors.Is(err, io.EOF) {
			splitter.Flush()
			break
		}
		r.err = cmp.Or(r.err, err)
	}
	r.report.Stats = splitter.Stats()
	return r.report, r.err
}

func (r *run) take(data []byte) {
	defer func() { r.row.Packet++ }()
	if packet.APID(data) == packet.IdleAPID {
		r.report.Idle++
		return
	}
	if outcome := r.decoder.Decode(data, 0, &r.values); outcome.Result != decode.Complete {
		r.countFault(outcome, int(packet.APID(data)))
	}
	levels, _ := r.monitor.Check(&r.values)
	r.report.Values += int64(len(levels))
	r.row.Untimed = !r.values.TimeFromPacket
	for i, sample := range r.values.Samples(r.dict) {
		if r.err != nil {
			return
		}
		r.row.Sample, r.row.Alarm = sample, levels[i].String()
		r.err = r.out.Write(&r.row)
	}
}

func (r *run) countFault(outcome decode.Outcome, apid int) {
	f := r.faults[outcome]
	if f == nil {
		f = &Fault{Outcome: outcome, First: r.row.Packet, APID: apid}
		r.faults[outcome], r.report.Faults = f, append(r.report.Faults, f)
	}
	f.Packets++
}
