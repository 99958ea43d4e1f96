package decom

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// reportInterval is the least time between two events about one kind of fault.
const reportInterval = time.Minute

// tally counts a lane's packets between the ends of batches.
type tally struct {
	complete, values int64
	faults           map[decode.Outcome]*fault
	incidents        map[incidentKey]*incidentCount
}

// fault counts the packets that ended badly, in one way, in one container.
type fault struct {
	inBatch, unreported int64
	reported            time.Time
	last                bus.ID
	lastKey             []byte
}

func (t *tally) add(outcome decode.Outcome, values int, r *bus.Record) {
	t.values += int64(values)
	if outcome.Result == decode.Complete {
		t.complete++
		return
	}
	f := t.faults[outcome]
	if f == nil {
		if t.faults == nil {
			t.faults = map[decode.Outcome]*fault{}
		}
		f = &fault{}
		t.faults[outcome] = f
	}
	f.inBatch++
	f.last, f.lastKey = r.Header.ID, append(f.lastKey[:0], r.Key...)
}

// EndBatch turns the tally into metrics and events.
func (l *lane) EndBatch(ctx context.Context) error {
	t := &l.tally
	where := []attribute.KeyValue{attribute.String("spacecraft", l.Spacecraft), attribute.String("topic", string(l.Topic))}
	count := func(result decode.Result, n int64) {
		l.packets.Add(ctx, n, metric.WithAttributes(append(where, attribute.String("outcome", result.String()))...))
	}
	count(decode.Complete, t.complete)
	l.values.Add(ctx, t.values, metric.WithAttributes(where...))
	t.complete, t.values = 0, 0
	for outcome, f := range t.faults {
		if f.inBatch > 0 {
			count(outcome.Result, f.inBatch)
			f.unreported, f.inBatch = f.unreported+f.inBatch, 0
		}
		if f.unreported > 0 && time.Since(f.reported) >= reportInterval {
			if err := l.Out.Event(ctx, l.describe(outcome, f)); err != nil {
				return err
			}
			f.unreported, f.reported = 0, time.Now()
		}
	}
	return l.reportIncidents(ctx, where)
}

func (l *lane) describe(outcome decode.Outcome, f *fault) *pb.Event {
	_, apid := bus.SplitKey(f.lastKey)
	return &pb.Event{
		Spacecraft: l.Spacecraft, Source: name, Kind: "packets." + outcome.Result.String(), Severity: pb.Severity_SEVERITY_WARNING,
		Message: fmt.Sprintf("%s (the last had APID %s)", database.DescribeFault(outcome, f.unreported), apid),
		Details: map[string]string{
			"container": outcome.Container, "count": strconv.FormatInt(f.unreported, 10), "apid": apid, "last": f.last.String(),
		},
	}
}
