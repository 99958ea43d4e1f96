package commanding

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func TestACommandGoesOnceWhateverIsRepeated(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	r := b.start()
	if term := r.owner().grant.term; term != 1 || r.queue().Held != nil {
		t.Fatalf("the very first start is held, or is term %d", term)
	}
	id := r.send(commandRequest("NOOP", 7))
	var kinds []string
	for _, step := range r.wantEnd(id, api.CommandCompleted).Steps {
		if step.Kind != "verifier" {
			kinds = append(kinds, step.Kind)
		}
	}
	if got := strings.Join(kinds, " "); got != "queued sending sent completed" {
		t.Errorf("steps: %s", got)
	}
	if sent := servicetest.Await(t, b.env, bus.Uplink, 1); string(sent[0].Value) != "\xa0\x07" {
		t.Errorf("the uplink topic has %x", sent[0].Value)
	}
	testkit.Eventually(t, func() error { // so that the restart begins from a checkpoint
		partition, _ := b.env.Bus.Partition(t.Context(), bus.Commands, "sat", 0)
		if saved, _, err := b.env.Bus.LastCheckpoint(t.Context(), group, bus.Commands, partition); saved == nil {
			return fmt.Errorf("no checkpoint: %w", err)
		}
		return nil
	})
	r.stop()

	r = b.start()
	if again := r.send(commandRequest("NOOP", 7)); again != id {
		t.Errorf("the repeat became %s, not %s", again, id)
	}
	other := commandRequest("NOOP", 8)
	other.Key = "NOOP7"
	r.refuses("commands", other, http.StatusUnprocessableEntity, "other content")
	if r.queue().Held == nil {
		t.Error("the queue is not held after a restart")
	}
	r.control("release")
	r.send(commandRequest("NOOP", 9))
	b.wantReceived("a007", "a009")
}

func TestQueueControls(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	r := b.start()
	r.control("hold")
	brief := commandRequest("NOOP", 4)
	brief.ExpiresIn = "300ms"
	first, second, third, fourth := r.send(commandRequest("NOOP", 1)), r.send(commandRequest("NOOP", 2)), r.send(commandRequest("NOOP", 3)), r.send(brief)
	r.control("step")
	r.wantEnd(first, api.CommandCompleted)
	r.must("commands/"+second+"/cancel", asOperator, new(any))
	r.refuses("commands/"+first+"/cancel", asOperator, http.StatusConflict, "nothing to cancel")
	r.control("inhibit")
	r.refuses("queue/step", asOperator, http.StatusConflict, "inhibited")
	r.control("release")
	r.wantEnd(fourth, api.CommandExpired)
	b.wantReceived("a001")
	r.control("enable")
	r.wantEnd(third, api.CommandCompleted)
	b.wantReceived("a001", "a003")
}

func TestSignificanceAndMode(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	r := b.start()
	erase := commandRequest("ERASE", 1)
	erase.Confirm = true
	r.refuses("commands", erase, http.StatusConflict, "forbidden")
	r.refuses("commands", commandRequest("NOOP", 256), http.StatusBadRequest, "255")
	r.refuses("commands", commandRequest("POKE", 1), http.StatusConflict, "mode")
	r.must("queue/mode", api.QueueRequest{Authorship: asOperator, Mode: "test"}, new(any))
	r.wantEnd(r.send(commandRequest("POKE", 1)), api.CommandCompleted)

	fire := r.send(commandRequest("FIRE", 2))
	if q := r.queue(); !strings.Contains(q.WaitingFor, "confirmation") {
		t.Errorf("it waits for %q", q.WaitingFor)
	}
	r.must("commands/"+fire+"/confirm", asOperator, new(any))
	r.refuses("commands/"+fire+"/approve", api.Authorship{Author: " Operator"}, http.StatusForbidden, "second person")
	b.wantReceived("b001")
	r.must("commands/"+fire+"/approve", api.Authorship{Author: "flight-director"}, new(any))
	b.wantReceived("b001", "f102")
}

func TestActivationHoldsAndChangedBytesNeverGo(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	r := b.start()
	dry := commandRequest("NOOP", 1)
	dry.DryRun = true
	var shown api.Submitted
	r.must("commands", dry, &shown)
	r.control("inhibit")
	id := r.send(commandRequest("NOOP", 2))
	servicetest.ActivateXTCE(t, b.env, "sat", testDatabase("A1"))
	r.control("enable")
	if q := r.queue(); q.Held == nil || q.Length != 1 {
		t.Fatalf("after an activation: %+v", q)
	}
	dry.DryRun, dry.Fingerprint = false, shown.Fingerprint
	r.refuses("commands", dry, http.StatusConflict, "dry run")
	r.control("release")
	r.wantEnd(id, api.CommandNotSent)
	r.send(commandRequest("NOOP", 3))
	b.wantReceived("a103")
}

func TestNoUplinkTakesOnlyDryRuns(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	servicetest.ActivateXTCE(t, b.env, "mute", testDatabase("A0"))
	r := b.start()
	r.url = strings.Replace(r.url, "/sat/", "/mute/", 1)
	request := commandRequest("NOOP", 5)
	r.refuses("commands", request, http.StatusConflict, "no uplink")
	request.DryRun = true
	var shown api.Submitted
	if r.must("commands", request, &shown); shown.Commands[0].Packet != "a005" {
		t.Errorf("dry run: %+v", shown)
	}
}

func TestAStandbyForwardsAndReplacesAStalledOwner(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	first := b.start()
	o := first.owner()
	second := b.start()
	second.wantEnd(second.send(commandRequest("NOOP", 1)), api.CommandCompleted)
	second.refuses("commands", commandRequest("ERASE", 1), http.StatusConflict, "forbidden")
	second.control("hold")
	caught, behind := second.send(commandRequest("NOOP", 2)), second.send(commandRequest("NOOP", 3))

	// The owner stalls with an intent in the log, and reads no more of its renewals.
	o.mu.Lock()
	o.stepped = o.state.Waiting[0]
	write, _ := o.next()
	if err := o.settle(t.Context(), o.written); err != nil || write == nil {
		t.Fatal("no intent was logged: ", err)
	}
	first.seat.lease.tenure.mu.Lock()
	second.owner()
	if err := o.grant.check(); err == nil {
		t.Error("the successor began while the lease still ran")
	}
	first.seat.lease.tenure.mu.Unlock()
	o.mu.Unlock()
	write()

	second.wantEnd(caught, api.CommandUnknown)
	if q := first.queue(); q.Held == nil || q.Length != 1 {
		t.Fatalf("the successor's queue: %+v", q)
	}
	first.control("release")
	second.wantEnd(behind, api.CommandCompleted)
	b.wantReceived("a001", "a003")
}

func TestOnlyTheFirstClaimOnALeaseWins(t *testing.T) {
	seen := noTenure()
	for offset, c := range []struct {
		record *pb.UplinkLease
		holder uint64
	}{
		{&pb.UplinkLease{Kind: pb.UplinkLease_KIND_CLAIM, Term: 1, Holder: 1, After: -1}, 1},
		{&pb.UplinkLease{Kind: pb.UplinkLease_KIND_RENEW, Term: 1, Holder: 1, Serial: 1}, 1},
		{&pb.UplinkLease{Kind: pb.UplinkLease_KIND_CLAIM, Term: 2, Holder: 2, After: 0}, 1}, // a renewal came first
		{&pb.UplinkLease{Kind: pb.UplinkLease_KIND_CLAIM, Term: 2, Holder: 3, After: 1}, 3},
		{&pb.UplinkLease{Kind: pb.UplinkLease_KIND_CLAIM, Term: 2, Holder: 4, After: 1}, 3},
		{&pb.UplinkLease{Kind: pb.UplinkLease_KIND_RENEW, Term: 1, Holder: 1, Serial: 2}, 3}, // too late
	} {
		if seen.take(c.record, int64(offset), time.Now()); seen.holder != c.holder {
			t.Fatalf("after offset %d the holder is %d, want %d", offset, seen.holder, c.holder)
		}
	}
}

func TestStateIsBoundedAndDropsRepeatsAndVoidSteps(t *testing.T) {
	s, ordinal := newState(nil), uint64(0)
	apply := func(stream uint64, step *pb.CommandStep) {
		step.Epoch = stream
		s.apply(step, &bus.Header{ID: bus.ID{Stream: stream, Ordinal: ordinal}})
		ordinal++
	}
	for i := range maxKeys + 10 {
		id := fmt.Sprint(i)
		apply(1, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_QUEUED, Id: id, Entry: &pb.QueueEntry{}, Key: &pb.RequestKey{Key: id}})
		if i > 0 {
			apply(1, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_CANCELLED, Id: id})
		}
	}
	if len(s.entries) != maxEnded+1 || len(s.keys) != maxKeys || s.keys["0"] == nil {
		t.Errorf("%d entries and %d keys; the waiting entry's key is %v", len(s.entries), len(s.keys), s.keys["0"])
	}
	apply(2, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_HELD})
	apply(1, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_RELEASED})
	ordinal = 0
	apply(2, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_RELEASED})
	if s.Held == nil {
		t.Error("a void or repeated step released the queue")
	}
}

func FuzzRecords(f *testing.F) {
	seed, _ := (&pb.CommandStep{Spacecraft: "sat", Epoch: 1, Id: "a", Kind: pb.StepKind_STEP_KIND_QUEUED, Entry: &pb.QueueEntry{}}).MarshalVT()
	f.Add(seed)
	f.Fuzz(func(t *testing.T, value []byte) {
		r := bus.Record{Key: []byte("sat"), Value: value, Header: bus.Header{ID: bus.ID{Stream: 1}}}
		readMessage(&r)
		states := folder{}
		_ = states.Handle(t.Context(), []bus.Record{r}) // a newer format is an error
		saved, err := states.Checkpoint(t.Context())
		if err == nil {
			_, err = openFolder(saved)
		}
		if err != nil {
			t.Fatal(err)
		}
	})
}
