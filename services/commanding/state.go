package commanding

import (
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// The limits that keep a spacecraft's state within a checkpoint.
const (
	maxWaiting    = 20_000
	maxActive     = 1000
	maxOpenBytes  = 8 << 20
	maxEnded      = 1000
	maxEndedBytes = 2 << 20
	maxKeys       = 25_000
	maxSteps      = 64
	maxHolds      = 100
)

// state is the fold of one spacecraft's steps. The owner, its successor and
// the checkpoints all get it from apply, so they cannot disagree.
type state struct {
	*pb.QueueState
	entries               map[string]*pb.EntryState
	keys                  map[string]*pb.KnownKey
	openBytes, endedBytes int
}

func newState(saved *pb.QueueState) *state {
	if saved == nil {
		saved = &pb.QueueState{}
	}
	if saved.Counts == nil {
		saved.Counts = map[string]uint32{}
	}
	s := &state{QueueState: saved, entries: map[string]*pb.EntryState{}, keys: map[string]*pb.KnownKey{}}
	for _, e := range slices.Concat(s.Waiting, s.Active) {
		s.entries[e.Request.Id] = e
		s.openBytes += e.Request.SizeVT()
	}
	for _, e := range s.Ended {
		s.entries[e.Request.Id] = e
		s.endedBytes += e.SizeVT()
	}
	if last := s.entries[s.Last.GetRequest().GetId()]; last != nil {
		s.Last = last
	}
	for _, known := range s.Keys {
		s.keys[known.Key.Key] = known
	}
	return s
}

// readStep returns nil for a record that no owner wrote.
func readStep(r *bus.Record) (*pb.CommandStep, error) {
	step := &pb.CommandStep{}
	if readable := r.Check() == nil && step.UnmarshalVT(r.Value) == nil; !readable || step.Spacecraft != string(r.Key) {
		return nil, nil
	}
	if step.Format > pb.Format {
		return nil, fmt.Errorf("the command step at offset %d has format %d, from a newer Perigee", r.Offset, step.Format)
	}
	return step, nil
}

// apply takes the next step, and keeps it. It drops repeats, and the steps of an owner that was replaced.
func (s *state) apply(step *pb.CommandStep, header *bus.Header) {
	if step.Epoch > s.Epoch {
		s.Epoch, s.Stream = step.Epoch, header.ID.Stream
	} else if header.ID.Stream != s.Stream || header.ID.Ordinal < s.Ordinal {
		return
	}
	s.Ordinal = header.ID.Ordinal + 1
	if step.Id == "" {
		s.useCount(step)
		s.changeQueue(step)
		return
	}
	e := s.entries[step.Id]
	switch {
	case e == nil && step.Entry != nil:
		e = &pb.EntryState{Request: step, Size: uint64(len(step.Entry.Transfer.GetData()))}
		e.Trace = slices.Concat(header.Trace.TraceID[:], header.Trace.SpanID[:])
		s.add(e)
	case e != nil && !ended(e):
		e.Trace = slices.Concat(header.Trace.TraceID[:], header.Trace.SpanID[:])
		s.advance(e, step)
	}
}

func (s *state) changeQueue(step *pb.CommandStep) {
	switch step.Kind {
	case pb.StepKind_STEP_KIND_HELD:
		if s.Held != nil {
			s.EarlierHolds = append(s.EarlierHolds, s.Held)
		}
		if s.Held = step; len(s.EarlierHolds) >= maxHolds {
			s.EarlierHolds = slices.Delete(s.EarlierHolds, 1, 2) // the first says since when
		}
	case pb.StepKind_STEP_KIND_RELEASED:
		s.Held, s.EarlierHolds = nil, nil
	case pb.StepKind_STEP_KIND_INHIBITED:
		s.Inhibited = step
	case pb.StepKind_STEP_KIND_ENABLED:
		s.Inhibited = nil
	case pb.StepKind_STEP_KIND_MODE:
		s.Mode = step.Mode
	case pb.StepKind_STEP_KIND_DATABASE:
		s.Database = step.Database
	case pb.StepKind_STEP_KIND_UNLOCKED:
		s.Unlocked = step.Time
	}
}

func (s *state) add(e *pb.EntryState) {
	step := e.Request
	s.entries[step.Id] = e
	if ended(e) {
		s.retire(e)
		return
	}
	s.Waiting = append(s.Waiting, e)
	s.openBytes += step.SizeVT()
	if s.Unfinished = ""; step.Key == nil {
		s.Unfinished = step.Entry.Batch
		return
	}
	known := &pb.KnownKey{Key: step.Key, Id: step.Id, Entries: max(1, step.Entry.BatchSize)}
	s.Keys, s.keys[step.Key.Key] = append(s.Keys, known), known
	if len(s.Keys) > maxKeys {
		// There are more keys than open entries, so one is always found.
		oldest := max(0, slices.IndexFunc(s.Keys, func(k *pb.KnownKey) bool { return s.entries[k.Id] == nil || ended(s.entries[k.Id]) }))
		delete(s.keys, s.Keys[oldest].Key.Key)
		s.Keys = without(s.Keys, s.Keys[oldest])
	}
}

func (s *state) useCount(step *pb.CommandStep) {
	if step.Count != nil {
		s.Counts[step.Counter] = (*step.Count + 1) % sequenceCounts
	}
}

func (s *state) advance(e *pb.EntryState, step *pb.CommandStep) {
	s.useCount(step)
	switch step.Kind {
	case pb.StepKind_STEP_KIND_PART:
		e.Progress = step.Progress
		return
	case pb.StepKind_STEP_KIND_SENDING:
		s.Waiting, s.Active = without(s.Waiting, e), append(s.Active, e)
		e.Packet, e.Database = step.Packet, step.Database
		s.LastSent, s.Last = step.Time, e
		if e.Request.Entry.Transfer != nil {
			s.Transfers++
		}
	case pb.StepKind_STEP_KIND_SENT:
		s.LastSent = step.Time
	}
	if len(e.Steps) >= maxSteps {
		if i := slices.IndexFunc(e.Steps, isKind(pb.StepKind_STEP_KIND_VERIFIER)); i >= 0 {
			e.Steps, e.Dropped = slices.Delete(e.Steps, i, i+1), e.Dropped+1
		}
	}
	e.Steps = append(e.Steps, &pb.CommandStep{
		Time: step.Time, Kind: step.Kind, Author: step.Author, Reason: step.Reason, Message: step.Message, Stage: step.Stage, Result: step.Result,
	})
	if !ended(e) {
		return
	}
	if stepOf(e, pb.StepKind_STEP_KIND_SENDING) != nil {
		s.Active = without(s.Active, e)
	} else {
		s.Waiting = without(s.Waiting, e)
	}
	s.openBytes -= e.Request.SizeVT()
	s.retire(e)
}

func (s *state) retire(e *pb.EntryState) {
	if file := e.Request.Entry.Transfer; file != nil {
		e.Request.Entry.Transfer = &pb.FileTransfer{Source: file.Source, Destination: file.Destination}
	}
	s.Ended, s.endedBytes = append(s.Ended, e), s.endedBytes+e.SizeVT()
	for len(s.Ended) > maxEnded || len(s.Ended) > 1 && s.endedBytes > maxEndedBytes {
		oldest := s.Ended[0]
		delete(s.entries, oldest.Request.Id)
		s.Ended, s.endedBytes = without(s.Ended, oldest), s.endedBytes-oldest.SizeVT()
	}
}

// without takes an item out of a list, at no cost if it is the first.
func without[T any](list []*T, item *T) []*T {
	switch i := slices.Index(list, item); {
	case i == 0:
		list[0] = nil
		return list[1:]
	case i > 0:
		return slices.Delete(list, i, i+1)
	default:
		return list
	}
}

func isKind(kind pb.StepKind) func(*pb.CommandStep) bool {
	return func(step *pb.CommandStep) bool { return step.Kind == kind }
}

// stepOf returns an entry's step of a kind, or nil.
func stepOf(e *pb.EntryState, kind pb.StepKind) *pb.CommandStep {
	if i := slices.IndexFunc(e.Steps, isKind(kind)); i >= 0 {
		return e.Steps[i]
	}
	return nil
}

func lastStep(e *pb.EntryState) *pb.CommandStep {
	if len(e.Steps) == 0 {
		return e.Request
	}
	return e.Steps[len(e.Steps)-1]
}

func ended(e *pb.EntryState) bool { return endings[lastStep(e).Kind] != "" }

func unconfirmed(e *pb.EntryState) bool {
	return e.Request.Entry.NeedsConfirmation && stepOf(e, pb.StepKind_STEP_KIND_CONFIRMED) == nil
}

func unapproved(e *pb.EntryState) bool {
	return e.Request.Entry.NeedsApproval && stepOf(e, pb.StepKind_STEP_KIND_APPROVED) == nil
}
