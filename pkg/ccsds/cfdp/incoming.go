package cfdp

import (
	"slices"
	"strings"
	"time"
)

// maxSegments bounds the separate runs of a file's bytes, and so its holes.
const maxSegments = 1 << 16

// Timing paces class 2. Time is what the caller says has passed, so timers rest when it says nothing.
type Timing struct {
	// Timer is how long an answer may take.
	Timer time.Duration
	// Attempts is how often a PDU is sent without any answer.
	Attempts int
}

// ReceiveOptions are a receiver's settings.
type ReceiveOptions struct {
	Timing
	// MaxSize is the largest file that is taken, and MaxPDU the longest NAK, in bytes.
	MaxSize uint64
	MaxPDU  int
	// Checksums are the kinds that a Version0 file may have, since its PDUs do not say. One must match.
	Checksums []Checksum
}

// IncomingState is what must be stored, with the file's bytes, for a transaction to outlast its process.
type IncomingState struct {
	Header   Header
	Metadata *Metadata
	EOF      *EOF
	// Ended says that the file is whole, or else that Condition is why it never will be.
	Ended     bool
	Condition Condition
	// Checksum is the kind that matched.
	Checksum Checksum
	// Closed says that no Finished PDU is owed.
	Closed bool
}

// Incoming receives one transaction, of class 1 or 2, whose PDUs may come in any order
// and more than once. An EOF PDU does not end it while there are holes.
type Incoming struct {
	state   IncomingState
	options ReceiveOptions
	data    segments

	// eof is an EOF PDU that has yet to be acknowledged.
	eof       *EOF
	prompt    *Prompt
	wait      time.Duration
	attempts  int
	suspended bool
}

// NewIncoming begins a transaction, from a state that has only the header of
// its first PDU, or takes one up again from its State and its Data.
func NewIncoming(state IncomingState, data []FileData, options ReceiveOptions) *Incoming {
	in := &Incoming{state: state, options: options}
	for _, d := range data {
		in.data.add(d)
	}
	return in
}

// State returns all but the file's bytes and the timers.
func (in *Incoming) State() IncomingState { return in.state }

// Data returns the bytes that are held of a range, in order. They must not be changed.
func (in *Incoming) Data(r Range) []FileData { return in.data.within(r) }

// Size returns the file's size, or the least that it can be if no PDU has told it.
func (in *Incoming) Size() uint64 {
	size := in.data.end()
	if eof := in.state.EOF; eof != nil && eof.Condition == NoError {
		return max(size, eof.Size)
	}
	if m := in.state.Metadata; m != nil {
		return max(size, m.Size)
	}
	return size
}

// Missing returns the file's holes.
func (in *Incoming) Missing() []Range { return in.data.gaps(Range{0, in.Size()}) }

// Agrees reports whether a PDU can belong to this file. One that cannot is of
// another, which has the same transaction id since the sender's numbers have come round.
func (in *Incoming) Agrees(p PDU) bool {
	s := &in.state
	if p.Transaction != s.Header.Transaction || p.Destination != s.Header.Destination {
		return false
	}
	sized := s.EOF != nil && s.EOF.Condition == NoError
	switch body := p.Body.(type) {
	case Metadata:
		if s.Metadata == nil {
			return !sized || body.Size == 0 || body.Size == s.EOF.Size
		}
		m := plain(body)
		return m.Size == s.Metadata.Size && m.SourceName == s.Metadata.SourceName && m.DestinationName == s.Metadata.DestinationName
	case FileData:
		return body.end() < body.Offset || in.data.agree(body)
	case EOF:
		return !sized || body.Condition != NoError || body.Size == s.EOF.Size && body.Checksum == s.EOF.Checksum
	}
	return true
}

// plain returns metadata that shares no memory, and can be stored as text.
func plain(m Metadata) *Metadata {
	m.Options, m.SourceName, m.DestinationName = nil, strings.ToValidUTF8(m.SourceName, "\uFFFD"), strings.ToValidUTF8(m.DestinationName, "\uFFFD")
	return &m
}

// Receive takes a PDU, and reports whether it told anything new of the file. It keeps none of the PDU's memory.
func (in *Incoming) Receive(p PDU) (news bool) {
	s := &in.state
	switch body := p.Body.(type) {
	case Metadata:
		if news = s.Metadata == nil; news {
			s.Metadata = plain(body)
			in.refuseIf(body.Size > in.options.MaxSize)
		}
	case FileData:
		ended := s.Ended
		in.refuseIf(body.end() < body.Offset || body.end() > in.options.MaxSize || len(in.data) >= maxSegments)
		if news = s.Ended != ended || !s.Ended && in.data.add(body); news && !s.Ended && s.EOF != nil {
			// The sender is answering, so it is not asked again until it stops.
			in.wait, in.attempts, in.suspended = in.options.Timer, 0, false
		}
	case EOF:
		news = in.receiveEOF(body)
	case Prompt:
		if in.prompt = &body; in.attempts >= in.options.Attempts {
			in.suspended = false
		}
	case ACK:
		s.Closed = s.Closed || s.Ended && body.Of == DirectiveFinished
	}
	if news && !s.Ended && s.Metadata != nil && s.EOF != nil && len(in.Missing()) == 0 {
		in.end(in.verify())
	}
	return news
}

func (in *Incoming) receiveEOF(eof EOF) (news bool) {
	s := &in.state
	// Each is acknowledged, since the last ACK may have been lost (4.7.2).
	in.eof = &eof
	switch {
	case eof.Condition != NoError:
		if news, s.Closed = !s.Ended, true; news {
			s.EOF = &eof
			in.end(eof.Condition)
		}
	case s.EOF == nil:
		s.EOF, news = &eof, true
		in.refuseIf(eof.Size > in.options.MaxSize)
	case s.Header.Acknowledged && s.EOF.Condition == NoError && in.attempts >= in.options.Attempts:
		// The sender is still there, and has heard none of the replies.
		s.Closed, in.attempts, in.suspended = false, 0, false
	}
	return news
}

func (in *Incoming) refuseIf(tooLarge bool) {
	if tooLarge && !in.state.Ended {
		in.end(FilestoreRejection)
	}
}

func (in *Incoming) end(condition Condition) {
	in.state.Ended, in.state.Condition = true, condition
	in.wait, in.attempts, in.suspended = 0, 0, false
}

func (in *Incoming) verify() Condition {
	s := &in.state
	// A size of 0 in the Metadata PDU means that it was not known.
	if in.data.end() != s.EOF.Size || s.Metadata.Size != 0 && s.Metadata.Size != s.EOF.Size {
		return FileSizeError
	}
	kinds := []Checksum{s.Metadata.Checksum}
	if s.Header.Version == Version0 && len(in.options.Checksums) > 0 {
		kinds = in.options.Checksums
	}
	file := in.data.join()
	for _, kind := range kinds {
		switch sum, err := kind.Sum(file); {
		case err != nil:
			return UnsupportedChecksum
		case sum == s.EOF.Checksum || kind == Null:
			s.Checksum = kind
			return NoError
		}
	}
	return ChecksumFailure
}

// Suspend stops the NAK and Finished PDUs, until Resume or until missing data comes.
// A transaction suspends itself when its NAKs go unanswered; an EOF or Prompt PDU ends that too.
func (in *Incoming) Suspend() { in.suspended = true }

// Resume asks at once for whatever is still missing.
func (in *Incoming) Resume() { in.wait, in.attempts, in.suspended = 0, 0, false }

// Replies lets time pass, and returns the PDUs that are due to the sender. Store
// the file before sending them: the sender may delete its own on a Finished PDU.
func (in *Incoming) Replies(passed time.Duration) (replies []PDU) {
	s := &in.state
	header := s.Header
	header.TowardSender = true
	for _, body := range in.due(passed) {
		replies = append(replies, PDU{header, body})
	}
	return replies
}

// The values of Finished.FileStatus and ACK.Status that are sent.
const (
	fileRejected, fileRetained         = 1, 2
	transactionActive, transactionOver = 1, 2
)

func (in *Incoming) due(passed time.Duration) (due []Body) {
	s, eof, prompt := &in.state, in.eof, in.prompt
	in.eof, in.prompt = nil, nil
	if !s.Header.Acknowledged {
		if s.Ended && !s.Closed && s.Metadata != nil && s.Metadata.ClosureRequested {
			s.Closed, due = true, append(due, in.finished())
		}
		return due
	}
	if eof != nil {
		ack := ACK{Of: DirectiveEOF, Condition: eof.Condition, Status: transactionActive}
		if s.Closed {
			ack.Status = transactionOver
		}
		due = append(due, ack)
	}
	switch {
	case in.suspended || s.Closed:
		return due
	case prompt != nil && prompt.KeepAlive:
		due = append(due, KeepAlive{Progress: in.data.end()})
	case prompt != nil && !s.Ended:
		return append(due, in.naks()...)
	}
	if !s.Ended && s.EOF == nil {
		return due
	}
	if in.wait -= passed; in.wait > 0 {
		return due
	}
	if in.attempts >= in.options.Attempts {
		s.Closed, in.suspended = s.Ended, !s.Ended
		return due
	}
	in.wait, in.attempts = in.options.Timer, in.attempts+1
	if s.Ended {
		return append(due, in.finished())
	}
	return append(due, in.naks()...)
}

func (in *Incoming) finished() Finished {
	f := Finished{Condition: in.state.Condition, Incomplete: in.state.Condition != NoError, FileStatus: fileRetained}
	if f.Condition == FilestoreRejection {
		f.FileStatus = fileRejected
	}
	if f.Condition != NoError && f.Condition != UnsupportedChecksum {
		f.FaultLocation = &in.state.Header.Destination
	}
	return f
}

// naks asks for the holes in whole PDUs, whose scopes follow each other (4.6.4.3).
func (in *Incoming) naks() (naks []Body) {
	// The rest are asked for in the next round, so that one file cannot flood the uplink.
	const maxNAKs = 16
	h, end := &in.state.Header, in.data.end()
	if in.state.EOF != nil {
		end = in.Size()
	}
	missing := in.data.gaps(Range{0, end})
	if in.state.Metadata == nil {
		missing = slices.Insert(missing, 0, Range{})
	}
	room := max(1, (min(in.options.MaxPDU-h.length(), maxDataField)-1-int(flag(h.CRC, crcLength)))/(2*h.sizeBytes())-1)
	for start := uint64(0); len(naks) < maxNAKs; {
		if len(missing) <= room {
			return append(naks, NAK{Range{start, end}, missing})
		}
		scope := Range{start, missing[room-1].End}
		naks, missing, start = append(naks, NAK{scope, missing[:room]}), missing[room:], scope.End
	}
	return naks
}
