package cfdp

import "time"

// Outgoing sends one file in class 2: all of it once, and then what the receiver asks for.
type Outgoing struct {
	sender *Sender
	timing Timing
	// sent counts the PDUs of the first round.
	sent int

	metadataAsked bool
	asked         ranges
	acknowledged  bool
	wait          time.Duration
	attempts      int

	finished  *Finished
	done      bool
	condition Condition
}

// NewOutgoing begins the transaction of a Sender whose header says Acknowledged.
func NewOutgoing(sender *Sender, timing Timing) *Outgoing {
	return &Outgoing{sender: sender, timing: timing}
}

// Receive takes one of the receiver's PDUs. It ignores those of other transactions.
func (o *Outgoing) Receive(p PDU) {
	h := &o.sender.header
	if !p.TowardSender || p.Transaction != h.Transaction || p.Destination != h.Destination || o.sent == 0 {
		return
	}
	switch body := p.Body.(type) {
	case ACK:
		o.acknowledged = o.acknowledged || body.Of == DirectiveEOF && o.sent == o.sender.Count()
	case NAK:
		for _, r := range body.Missing {
			o.metadataAsked = o.metadataAsked || r == Range{}
			if r.End = min(r.End, uint64(o.Progress())); r.Start < r.End && len(o.asked) < maxSegments {
				o.asked = o.asked.add(r)
			}
		}
	case Finished:
		// A file cannot be whole before its EOF PDU has gone: that is an earlier transaction's word.
		if body.Condition != NoError || o.sent == o.sender.Count() {
			o.finished = &Finished{Condition: body.Condition, Incomplete: body.Incomplete, Waypoint: body.Waypoint}
		}
	}
	if o.attempts = 0; o.acknowledged {
		o.wait = o.timing.Timer
	}
}

// Next lets time pass, and returns the next PDU, or nil if none is due. The time that sending takes should not be counted.
func (o *Outgoing) Next(passed time.Duration) []byte {
	s := o.sender
	switch {
	case o.done:
		return nil
	case o.finished != nil:
		if o.done, o.condition = true, o.finished.Condition; o.condition == NoError && o.finished.Incomplete {
			o.condition = CheckLimitReached
		}
		return s.encode(ACK{Of: DirectiveFinished, Waypoint: o.finished.Waypoint, Condition: o.finished.Condition, Status: transactionOver})
	case o.metadataAsked:
		o.metadataAsked = false
		return s.PDU(0)
	case len(o.asked) > 0:
		r := &o.asked[0]
		start, end := r.Start, min(r.End, r.Start+uint64(s.segment))
		if r.Start = end; r.Start == r.End {
			o.asked = o.asked[1:]
		}
		return s.encode(FileData{Offset: start, Data: s.file.Data[start:end]})
	case o.sent < s.Count():
		o.sent, o.wait = o.sent+1, o.timing.Timer
		return s.PDU(o.sent - 1)
	}
	if o.wait -= passed; o.wait > 0 {
		return nil
	}
	switch o.wait, o.attempts = o.timing.Timer, o.attempts+1; {
	case o.attempts < o.timing.Attempts && o.acknowledged:
		return nil
	case o.attempts < o.timing.Attempts:
		return s.PDU(s.Count() - 1)
	case o.acknowledged:
		o.condition = InactivityDetected
	default:
		o.condition = ACKLimitReached
	}
	o.done = true
	return s.giveUp(o.sent, o.condition)
}

// Cancel returns the EOF PDU that gives the transaction up.
func (o *Outgoing) Cancel() []byte { return o.sender.Cancel(o.sent) }

// Progress returns how many of the file's bytes have gone at least once.
func (o *Outgoing) Progress() int { return o.sender.Progress(o.sent) }

// Outcome reports whether Next has given its last PDU, and why. NoError means that the receiver has the whole file.
func (o *Outgoing) Outcome() (condition Condition, done bool) { return o.condition, o.done }

// Answered reports whether the outcome is the receiver's word. Otherwise it may have the file or not.
func (o *Outgoing) Answered() bool { return o.finished != nil }
