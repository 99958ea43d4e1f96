package commanding

import (
	"cmp"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

// pastEntries returns the entries that went, or may have, oldest first. Those
// from before the interlocks were last lifted are left out, but for the newest.
func (o *owner) pastEntries() (past []*pb.EntryState) {
	for _, e := range o.state.Ended {
		if mayHaveGone(e) && e != o.state.Last && sentAt(e) > o.state.Unlocked {
			past = append(past, e)
		}
	}
	slices.SortStableFunc(past, func(a, b *pb.EntryState) int { return cmp.Compare(sentAt(a), sentAt(b)) })
	if last := o.state.Last; last != nil && mayHaveGone(last) {
		past = append(past, last)
	}
	return past
}

func mayHaveGone(e *pb.EntryState) bool {
	return stepOf(e, pb.StepKind_STEP_KIND_SENDING) != nil && lastStep(e).Kind != pb.StepKind_STEP_KIND_NOT_SENT
}

func sentAt(e *pb.EntryState) int64 {
	return cmp.Or(stepOf(e, pb.StepKind_STEP_KIND_SENT), stepOf(e, pb.StepKind_STEP_KIND_SENDING)).GetTime()
}

// pastSends tells the watcher of them, so that delays, predecessors and interlocks outlast an owner.
func (o *owner) pastSends(entries []*pb.EntryState) (past []pastSend) {
	for _, e := range entries {
		send := pastSend{id: e.Request.Id, at: tai.Time(sentAt(e)), outcome: cmp.Or(verify.Outcome(lastStep(e).Result), verify.Unverified)}
		if entry := e.Request.Entry; entry.Transfer == nil {
			if db, err := o.env.Registry.Database(o.life, e.Database); err == nil {
				if packets, err := encodeEntry(db, o.watcher, entry, nil); err == nil && int(entry.Part) < len(packets) {
					send.command = &outgoing{id: send.id, author: e.Request.Author, db: db, packet: packets[entry.Part]}
				}
			}
		}
		past = append(past, send)
	}
	return past
}
