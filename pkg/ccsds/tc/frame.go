// Package tc makes and reads the layers of a telecommand below the packet:
// transfer frames and the CLCW that reports on them (CCSDS 232.0-B), and the
// randomiser, BCH codeblocks and CLTUs (CCSDS 231.0-B).
package tc

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
)

// Sizes in bytes, and the largest values of a frame's fields.
const (
	HeaderLength   = 5
	MaxFrameLength = 1024
	MaxSCID        = 1023
	MaxVC          = 63
	MaxMAP         = 63

	fecwLength = 2
)

// ErrChecksum says that a frame's error control word is wrong.
var ErrChecksum = errors.New("the frame error control word does not match")

// Part says which part of a packet a frame holds.
type Part uint8

// The parts. A packet that fits in one frame is Whole.
const (
	Whole Part = iota
	First
	Middle
	Last
)

// The sequence flags of a segment header (4.1.3.2.2.2), both ways.
var (
	flagsOfPart = [4]byte{Whole: 3, First: 1, Middle: 0, Last: 2}
	partOfFlags = [4]Part{Middle, First, Last, Whole}
)

// Frame is a TC transfer frame. Type AD has neither flag, BD has Bypass, and BC has both.
type Frame struct {
	Bypass, Control bool
	SCID, VC        int
	// Sequence is N(S), which only type AD uses.
	Sequence uint8
	// Part and MAP are the segment header.
	Part Part
	MAP  int
	Data []byte
}

// Format is what a mission fixes about its frames, and their headers do not say.
type Format struct {
	// SegmentHeader puts one in every frame that is not a control command.
	SegmentHeader bool
	// FECW ends every frame with a CRC-16.
	FECW bool
	// MaxLength is the length of the longest frame. Zero means MaxFrameLength.
	MaxLength int
}

func (f Format) maxLength() int { return min(cmp.Or(f.MaxLength, MaxFrameLength), MaxFrameLength) }

// margins returns how many bytes come before and after a frame's data.
func (f Format) margins(control bool) (head, tail int) {
	head = HeaderLength
	if f.SegmentHeader && !control {
		head++
	}
	if f.FECW {
		tail = fecwLength
	}
	return head, tail
}

// Capacity returns how many bytes of a packet fit in one frame.
func (f Format) Capacity() int {
	head, tail := f.margins(false)
	return f.maxLength() - head - tail
}

// Append adds a frame's bytes to dst. It refuses a value that does not fit its field.
func (f Format) Append(dst []byte, frame Frame) ([]byte, error) {
	head, tail := f.margins(frame.Control)
	length := head + len(frame.Data) + tail
	switch {
	case frame.SCID < 0 || frame.SCID > MaxSCID:
		return dst, fmt.Errorf("a spacecraft id is from 0 to %d, not %d", MaxSCID, frame.SCID)
	case frame.VC < 0 || frame.VC > MaxVC:
		return dst, fmt.Errorf("a virtual channel is from 0 to %d, not %d", MaxVC, frame.VC)
	case frame.MAP < 0 || frame.MAP > MaxMAP:
		return dst, fmt.Errorf("a MAP id is from 0 to %d, not %d", MaxMAP, frame.MAP)
	case frame.Part > Last:
		return dst, fmt.Errorf("%d is not a part of a packet", frame.Part)
	case head == HeaderLength && (frame.Part != Whole || frame.MAP != 0):
		return dst, errors.New("a segment or a MAP id needs a segment header")
	case frame.Control && !frame.Bypass:
		return dst, errors.New("a control command needs the bypass flag")
	case len(frame.Data) == 0:
		return dst, errors.New("a frame needs at least one byte of data")
	case length > f.maxLength():
		return dst, fmt.Errorf("%d bytes need a frame of %d, and the longest allowed is %d", len(frame.Data), length, f.maxLength())
	}
	start := len(dst)
	dst = binary.BigEndian.AppendUint32(dst,
		bit(frame.Bypass)<<29|bit(frame.Control)<<28|uint32(frame.SCID<<16|frame.VC<<10|(length-1)))
	dst = append(dst, frame.Sequence)
	if head > HeaderLength {
		dst = append(dst, flagsOfPart[frame.Part]<<6|byte(frame.MAP))
	}
	dst = append(dst, frame.Data...)
	if f.FECW {
		dst = binary.BigEndian.AppendUint16(dst, coding.CRC16(dst[start:]))
	}
	return dst, nil
}

// Parse reads the frame at the start of data. The rest is a CLTU's fill, or
// further frames. The frame's Data is a part of data.
func (f Format) Parse(data []byte) (frame Frame, rest []byte, err error) {
	if len(data) < HeaderLength {
		return Frame{}, nil, fmt.Errorf("%d bytes are too few for a frame's header", len(data))
	}
	word := binary.BigEndian.Uint32(data)
	frame = Frame{
		Bypass: word>>29&1 != 0, Control: word>>28&1 != 0,
		SCID: int(word >> 16 & MaxSCID), VC: int(word >> 10 & MaxVC), Sequence: data[4],
	}
	length := int(word&(MaxFrameLength-1)) + 1
	head, tail := f.margins(frame.Control)
	switch {
	case word>>30 != 0:
		err = fmt.Errorf("the frame's version field is %d, and a TC frame's is 0", word>>30)
	case word>>26&3 != 0:
		err = errors.New("the frame's spare bits are not 0")
	case frame.Control && !frame.Bypass:
		err = errors.New("the frame is a control command without the bypass flag")
	case length > len(data):
		err = fmt.Errorf("the frame's header says %d bytes, and there are %d", length, len(data))
	case length <= head+tail || length > f.maxLength():
		err = fmt.Errorf("the frame has %d bytes, and must have from %d to %d", length, head+tail+1, f.maxLength())
	case f.FECW && coding.CRC16(data[:length]) != 0:
		err = ErrChecksum
	}
	if err != nil {
		return Frame{}, nil, err
	}
	if head > HeaderLength {
		frame.Part, frame.MAP = partOfFlags[data[HeaderLength]>>6], int(data[HeaderLength]&MaxMAP)
	}
	frame.Data = data[head : length-tail]
	return frame, data[length:], nil
}

func bit(set bool) uint32 {
	if set {
		return 1
	}
	return 0
}
