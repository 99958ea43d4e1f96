package uplink

import (
	"bytes"
	"context"
	"math/rand/v2"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	journalQueue = 1024
	// stopGrace is how long a stop waits for Kafka.
	stopGrace = 2 * time.Second
)

// journal takes writes and events to Kafka, so that the link never waits for it.
type journal struct {
	Options
	next   bus.ID // guarded by the link's lock
	writes chan *bus.Record
	events chan *pb.Event
}

func newJournal(options Options) *journal {
	return &journal{
		Options: options, next: bus.ID{Stream: max(rand.Uint64(), 1)},
		writes: make(chan *bus.Record, journalQueue), events: make(chan *pb.Event, journalQueue),
	}
}

func (j *journal) full() bool { return len(j.writes) == cap(j.writes) }

func (j *journal) wrote(unit []byte, trace bus.TraceParent) {
	j.writes <- &bus.Record{Key: []byte(j.Spacecraft), Value: bytes.Clone(unit), Header: bus.Header{ID: j.next, Received: tai.Now(), Trace: trace}}
	j.next.Ordinal++
}

func (j *journal) event(severity pb.Severity, kind, message string) {
	j.Log.Info(message, "spacecraft", j.Spacecraft)
	select {
	case j.events <- &pb.Event{Time: int64(tai.Now()), Spacecraft: j.Spacecraft, Source: "commanding", Severity: severity, Kind: kind, Message: message}:
	default: // it is in the log
	}
}

// start returns the function that sends the rest and stops.
func (j *journal) start(ctx context.Context) (stop func()) {
	ctx, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	finish, done := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		j.run(ctx, finish)
	}()
	return func() {
		defer giveUp()
		defer time.AfterFunc(stopGrace, giveUp).Stop()
		close(finish)
		<-done
	}
}

func (j *journal) run(ctx context.Context, finish <-chan struct{}) {
	producer := j.Bus.NewProducer()
	defer producer.Close()
	check := func(err error) {
		if err != nil {
			j.Log.Error("a record of the uplink did not reach Kafka", "spacecraft", j.Spacecraft, "error", err)
		}
	}
	for {
		select {
		case record := <-j.writes:
			check(producer.Send(ctx, bus.Uplink, j.Spacecraft, record))
		case event := <-j.events:
			check(producer.Event(ctx, event))
		case <-finish:
			if len(j.writes)+len(j.events) == 0 {
				check(producer.Flush(ctx))
				return
			}
		}
	}
}
