package commanding

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// system is the author of what no person asked for.
const system = "perigee"

var errReplaced = errors.New("another replica has taken over the uplink")

// takeOver reads the log, then writes a TAKEOVER and reads on up to it. Whatever an
// earlier owner logs after that is void, and it never acts on a step that is void.
// It reports whether steps between the checkpoint and the log are lost.
func (o *owner) takeOver(ctx context.Context) (gap bool, err error) {
	b, name := o.env.Bus, o.craft.Name
	partition, err := b.Partition(ctx, bus.Commands, name, 0)
	if err != nil {
		return false, err
	}
	saved, from, err := b.LastCheckpoint(ctx, group, bus.Commands, partition)
	if err != nil {
		return false, err
	}
	states, err := openFolder(saved)
	if err != nil {
		return false, err
	}
	first, end, err := b.Bounds(ctx, bus.Commands, partition)
	if err != nil {
		return false, err
	}
	o.state = states.of(name)
	o.workers.Go(func() {
		o.stop(followSpacecraft(ctx, b, bus.Commands, name, from, o.readBack, func() {
			o.epoch = o.state.Epoch + 1
			o.write(&pb.CommandStep{Kind: pb.StepKind_STEP_KIND_TAKEOVER, Message: o.host}, bus.TraceParent{})
		}))
	})
	_, err = o.readTo.await(ctx, func(n uint64) bool { return n > 0 })
	return from < first || from > end, err
}

// readBack folds the log up to this owner's TAKEOVER. From there it notes how far
// its own steps have come back, which they do once all in-sync replicas have them.
func (o *owner) readBack(r *bus.Record) error {
	id := r.Header.ID
	read, _ := o.readTo.get()
	if read == 0 || id.Stream != o.grant.holder {
		step, err := readStep(r)
		if step == nil {
			return err
		}
		if id.Stream != o.grant.holder && o.epoch > 0 && (step.Epoch > o.epoch || step.Epoch == o.epoch && read == 0) {
			return errReplaced
		}
		if read == 0 {
			o.state.apply(step, &r.Header)
		}
	}
	if id.Stream == o.grant.holder && id.Ordinal >= read {
		o.readTo.set(id.Ordinal + 1)
	}
	return nil
}

// settle waits until the first n of this owner's steps are in the log, with no takeover before them.
func (o *owner) settle(ctx context.Context, n uint64) error {
	_, err := o.readTo.await(ctx, func(read uint64) bool { return read >= n })
	return err
}

// write hands a step to Kafka. If that fails the owner ends, so nothing can settle after it.
func (o *owner) write(step *pb.CommandStep, trace bus.TraceParent) *bus.Header {
	step.Format, step.Spacecraft, step.Epoch = pb.Format, o.craft.Name, o.epoch
	step.Time, step.Author = cmp.Or(step.Time, int64(tai.Now())), cmp.Or(step.Author, system)
	step.Database = cmp.Or(step.Database, o.state.Database)
	r := bus.Record{Key: []byte(o.craft.Name), Header: bus.Header{
		ID: bus.ID{Stream: o.grant.holder, Ordinal: o.written}, Database: step.Database, Trace: trace,
	}}
	o.written++
	err := o.broken
	if err == nil {
		r.Value, err = step.MarshalVT()
	}
	if err == nil {
		err = o.out.Send(o.life, bus.Commands, o.craft.Name, &r)
	}
	if event := eventOf(step); err == nil && event != nil {
		err = o.out.Event(o.life, event)
	}
	if o.broken = err; err != nil {
		o.stop(err)
	}
	o.metrics.steps.Add(o.life, 1, o.label, metric.WithAttributes(attribute.String("kind", kindName(step.Kind))))
	return &r.Header
}

// log writes a step and applies it. The caller holds the lock, and settles before it acts or answers.
func (o *owner) log(step *pb.CommandStep, trace bus.TraceParent) {
	o.state.apply(step, o.write(step, trace))
	o.logged.set(o.written)
	nudge(o.wake)
}

// logFirst begins an entry's life, and its trace.
func (o *owner) logFirst(step *pb.CommandStep, asked time.Time) {
	id := bus.ID{Stream: o.grant.holder, Ordinal: o.written}
	o.log(step, o.env.Tracer.BeginAlways(id, "command "+kindName(step.Kind), asked))
}

// logNext adds a step to an entry that has not ended, and a span from its last step to this one.
func (o *owner) logNext(e *pb.EntryState, step *pb.CommandStep) {
	if ended(e) {
		return
	}
	step.Id, step.Name, step.Author = e.Request.Id, e.Request.Name, cmp.Or(step.Author, e.Request.Author)
	step.Database, step.Vc = cmp.Or(step.Database, e.Database), e.Request.Vc
	if step.Packet == nil {
		step.Packet = packetOf(e)
	}
	span := strings.TrimSpace("command " + kindName(step.Kind) + " " + step.Stage)
	o.log(step, o.env.Tracer.Step(o.traceOf(e), span, tai.Time(lastStep(e).Time).UTC()))
}

func (o *owner) traceOf(e *pb.EntryState) (trace bus.TraceParent) {
	copy(trace.SpanID[:], e.Trace[copy(trace.TraceID[:], e.Trace):])
	trace.Sampled = o.env.Tracer != nil
	return trace
}

func packetOf(e *pb.EntryState) []byte {
	if len(e.Packet) > 0 {
		return e.Packet
	}
	return e.Request.Packet
}

func kindName(kind pb.StepKind) string {
	return strings.ToLower(strings.TrimPrefix(kind.String(), "STEP_KIND_"))
}
