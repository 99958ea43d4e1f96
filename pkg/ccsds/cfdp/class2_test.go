package cfdp_test

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
)

var timing = cfdp.Timing{Timer: time.Second, Attempts: 20}

func receiving(maxPDU int) cfdp.ReceiveOptions {
	return cfdp.ReceiveOptions{Timing: timing, MaxSize: 1 << 20, MaxPDU: maxPDU}
}

func class2() cfdp.Header {
	h := header(cfdp.Version1)
	h.Acknowledged = true
	return h
}

func whole(in *cfdp.Incoming) []byte {
	if state := in.State(); !state.Ended || state.Condition != cfdp.NoError {
		return nil
	}
	return in.Data(cfdp.Range{End: in.Size()})[0].Data
}

// incoming is given the bodies. The file of these tests is seven words that are each 1.
func incoming(maxPDU int, bodies ...cfdp.Body) *cfdp.Incoming {
	in := cfdp.NewIncoming(cfdp.IncomingState{Header: class2()}, nil, receiving(maxPDU))
	give(in, bodies...)
	return in
}

func give(in *cfdp.Incoming, bodies ...cfdp.Body) {
	for _, body := range bodies {
		in.Receive(cfdp.PDU{Header: class2(), Body: body})
	}
}

var (
	sevenMetadata = cfdp.Metadata{Size: 28, SourceName: "a", DestinationName: "b"}
	sevenEOF      = cfdp.EOF{Size: 28, Checksum: 7}
)

func words(from, count int) cfdp.FileData {
	return cfdp.FileData{Offset: uint64(4 * from), Data: bytes.Repeat([]byte{0, 0, 0, 1}, count)}
}

// expect compares the data fields of the replies.
func expect(t *testing.T, in *cfdp.Incoming, passed time.Duration, want ...string) {
	t.Helper()
	var got, wanted [][]byte
	for _, p := range in.Replies(passed) {
		got = append(got, must(p.Append(nil))[7:])
	}
	for _, text := range want {
		wanted = append(wanted, unhex(text))
	}
	if fmt.Sprintf("%x", got) != fmt.Sprintf("%x", wanted) {
		t.Errorf("got %x, want %x", got, wanted)
	}
}

const ackOfEOF, finishedWhole, nakOfLastWord = "06 40 01", "05 02", "08 00000000 0000001c 00000018 0000001c"

func TestThreeGapsTakeTwoWholeNAKsWhenOneHoldsTwo(t *testing.T) {
	in := incoming(7+1+8+2*8+7, sevenMetadata, words(0, 1), words(2, 1), words(4, 1), words(6, 1), sevenEOF)
	expect(t, in, 0, ackOfEOF, "08 00000000 00000010 00000004 00000008 0000000c 00000010", "08 00000010 0000001c 00000014 00000018")
}

func TestAnEOFWhileSuspendedIsFollowedByANAKOnResuming(t *testing.T) {
	in := incoming(99, sevenMetadata, words(0, 6))
	in.Suspend()
	give(in, sevenEOF)
	expect(t, in, time.Hour, ackOfEOF)
	in.Resume()
	expect(t, in, 0, nakOfLastWord)
	give(in, words(6, 1))
	if expect(t, in, 0, finishedWhole); !bytes.Equal(whole(in), words(0, 7).Data) {
		t.Errorf("the file is %x", whole(in))
	}
}

func TestARepeatedEOFIsAcknowledgedAgain(t *testing.T) {
	in := incoming(99, sevenMetadata, words(0, 7), sevenEOF)
	expect(t, in, 0, ackOfEOF, finishedWhole)
	give(in, sevenEOF)
	expect(t, in, 0, ackOfEOF)
	expect(t, in, time.Second, finishedWhole)
	give(in, cfdp.ACK{Of: cfdp.DirectiveFinished}, sevenEOF)
	expect(t, in, time.Hour, "06 40 02")
}

func TestUnansweredNAKsStopUntilTheSenderSpeaks(t *testing.T) {
	in := incoming(99, sevenMetadata, words(0, 6), sevenEOF)
	expect(t, in, 0, ackOfEOF, nakOfLastWord)
	for range timing.Attempts - 1 {
		expect(t, in, time.Second-1)
		expect(t, in, 1, nakOfLastWord)
	}
	expect(t, in, time.Hour)
	give(in, sevenEOF)
	expect(t, in, 0, ackOfEOF, nakOfLastWord)
}

func TestFaultsAreToldToTheSender(t *testing.T) {
	expect(t, incoming(99, words(0, 7), sevenEOF), 0, ackOfEOF, "08 00000000 0000001c 00000000 00000000")
	expect(t, incoming(99, sevenMetadata, words(0, 7), cfdp.EOF{Size: 28, Checksum: 8}), 0, ackOfEOF, "05 56 060102")
	expect(t, incoming(99, sevenMetadata, words(0, 8), sevenEOF), 0, ackOfEOF, "05 66 060102")
	expect(t, incoming(99, sevenMetadata, words(1<<20, 1)), 0, "05 45 060102")
	expect(t, incoming(99, sevenMetadata, cfdp.EOF{Condition: cfdp.CancelRequested}), time.Hour, "06 40 f2")
}

func TestASenderThatHearsNothingGivesUp(t *testing.T) {
	out := cfdp.NewOutgoing(must(cfdp.NewSender(class2(), cfdp.Modular, 99, cfdp.File{SourceName: "a", DestinationName: "b"})), timing)
	var eofs []cfdp.Condition
	for pdu := out.Next(0); pdu != nil; pdu = out.Next(time.Second) {
		if eof, ok := must(cfdp.Parse(pdu)).Body.(cfdp.EOF); ok {
			eofs = append(eofs, eof.Condition)
		}
	}
	if condition, done := out.Outcome(); !done || out.Answered() || condition != cfdp.ACKLimitReached || len(eofs) != 21 || eofs[20] != condition {
		t.Errorf("%v after %v", condition, eofs)
	}
}
