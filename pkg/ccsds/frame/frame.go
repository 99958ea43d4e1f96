package frame

import (
	"encoding/binary"
	"errors"

	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
)

// Content says what a frame's data field holds, as far as its headers tell.
type Content uint8

// The kinds of content.
const (
	Packets  Content = iota
	IdleData         // the pointer or protocol identifier says "only idle data"
	Other            // a TM frame with the synchronisation flag set, or a USLP frame of another service
)

const (
	// IdleVC is the channel of AOS and USLP idle frames.
	IdleVC = 63
	// NoHeader is the FirstHeader of a frame in which no packet starts.
	NoHeader = -1
	// MaxHeaderLength is the longest primary header, that of USLP with a 7-byte count.
	MaxHeaderLength = 14

	pointerNone = 0x7FF // CCSDS 132.0-B, 4.1.2.7.6; 732.0-B, 4.1.4.2.3
	pointerIdle = 0x7FE

	uslpVersion      = 0xC
	uslpPointerNone  = 0xFFFF
	uslpSpanning     = 0 // construction rules, CCSDS 732.1-B, 4.1.4.2.2
	uslpLastPointed  = 2
	uslpUnsegmented  = 7
	uslpIdleProtocol = 0x1F
)

// The ways in which Parse fails.
var (
	ErrVersion   = errors.New("the frame has another version number")
	ErrFHEC      = errors.New("the frame header has more errors than its error control can correct")
	ErrMalformed = errors.New("the frame's lengths do not add up")
)

// ID is the part of a primary header that places a frame in its channel.
type ID struct {
	SCID      int
	VC        int
	Count     uint64 // of the virtual channel
	CountBits int    // 0 if a USLP frame has no count
}

// Step returns by how much the count has advanced since an earlier one, allowing for wrap.
func (id ID) Step(earlier uint64) uint64 { return (id.Count - earlier) & (1<<id.CountBits - 1) }

// Frame is a parsed transfer frame. Its slices point into Bytes.
type Frame struct {
	ID
	Bytes []byte // the whole frame

	MasterCount uint8 // TM
	Replay      bool  // AOS
	MAP         int   // USLP

	SecondaryHeader []byte // TM, with its identification byte
	InsertZone      []byte
	Data            []byte // the packet zone
	OCF             []byte // nil if absent

	Content     Content
	FirstHeader int // where the first packet starts in Data, or NoHeader; not checked against len(Data)
}

// Identify reads the start of a primary header. It reports false if there are
// too few bytes, or if the version number is not that of t.
func (t Type) Identify(b []byte) (ID, bool) {
	if len(b) < 6 {
		return ID{}, false
	}
	word := binary.BigEndian.Uint32(b)
	switch {
	case b[0]>>6 == 0 && t == TM:
		return ID{SCID: int(word >> 20), VC: int(word >> 17 & 7), Count: uint64(b[3]), CountBits: 8}, true
	case b[0]>>6 == 1 && t == AOS:
		return ID{SCID: int(word >> 22 & 0xFF), VC: int(b[1] & 0x3F), Count: uint64(word&0xFFFF)<<8 | uint64(b[4]), CountBits: 24}, true
	case b[0]>>4 == uslpVersion && t == USLP && len(b) > 6 && len(b) >= 7+int(b[6]&7):
		id := ID{SCID: int(word >> 12 & 0xFFFF), VC: int(word >> 5 & 0x3F), CountBits: 8 * int(b[6]&7)}
		for _, digit := range b[7 : 7+id.CountBits/8] {
			id.Count = id.Count<<8 | uint64(digit)
		}
		return id, true
	}
	return ID{}, false
}

// IsIdleVC reports whether the standard keeps a channel for idle frames, whose count need not advance.
func (t Type) IsIdleVC(vc int) bool { return vc == IdleVC && t != TM }

// CheckFECF reports whether a frame's CRC is right, or the layout has none.
func (l Layout) CheckFECF(b []byte) bool {
	body := len(b) - l.fecfLength()
	switch {
	case !l.FECF:
		return true
	case body < 0:
		return false
	case l.CRC32:
		return coding.CRC32(b[:body]) == binary.BigEndian.Uint32(b[body:])
	default:
		return coding.CRC16(b[:body]) == binary.BigEndian.Uint16(b[body:])
	}
}

// Parse fills in f from b, without copying. If the layout has header error
// control, it corrects the header in b. It does not check the FECF.
func (l Layout) Parse(b []byte, f *Frame) error {
	*f = Frame{Bytes: b}
	if len(b) != l.Length || len(b) <= l.fecfLength()+6 || l.FHEC && len(b) < 8 {
		return ErrMalformed
	}
	var ok bool
	if l.FHEC {
		if _, ok = coding.CorrectFHEC(b[:8]); !ok {
			return ErrFHEC
		}
	}
	if f.ID, ok = l.Type.Identify(b); !ok {
		return ErrVersion
	}
	body := b[:len(b)-l.fecfLength()]
	switch l.Type {
	case TM:
		ok = f.parseTM(body)
	case AOS:
		ok = f.parseAOS(body, l)
	default:
		ok = f.parseUSLP(body, l)
	}
	if !ok {
		return ErrMalformed
	}
	return nil
}

// cutFields takes the primary header, then a zone, and the OCF off body, and
// leaves the rest, which must be more than least bytes, in f.Data.
func (f *Frame) cutFields(body []byte, header, zone int, ocf bool, least int) ([]byte, bool) {
	end := len(body)
	if ocf {
		end -= ocfLength
	}
	if zone < 0 || header+zone+least >= end {
		return nil, false
	}
	if ocf {
		f.OCF = body[end:]
	}
	f.Data = body[header+zone : end]
	return body[header : header+zone], true
}

func (f *Frame) parseTM(body []byte) (ok bool) {
	b := f.Bytes
	f.MasterCount = b[2]
	secondary := 0
	if b[4]&0x80 != 0 && len(b) > 6 {
		secondary = int(b[6]&0x3F) + 1 // CCSDS 132.0-B, 4.1.3.2.3
	}
	f.SecondaryHeader, ok = f.cutFields(body, 6, secondary, b[1]&1 != 0, 0)
	if b[4]&0x40 != 0 {
		f.Content, f.FirstHeader = Other, NoHeader
	} else {
		f.readPointer(b[4:])
	}
	return ok
}

func (f *Frame) parseAOS(body []byte, l Layout) (ok bool) {
	f.Replay = f.Bytes[5]&0x80 != 0
	header := 6
	if l.FHEC {
		header += 2
	}
	if f.InsertZone, ok = f.cutFields(body, header, l.InsertZone, l.OCF, 2); ok {
		f.readPointer(f.Data)
		f.Data = f.Data[2:]
	}
	return ok
}

func (f *Frame) readPointer(field []byte) {
	switch f.FirstHeader = int(binary.BigEndian.Uint16(field) & 0x7FF); f.FirstHeader {
	case pointerIdle:
		f.Content, f.FirstHeader = IdleData, NoHeader
	case pointerNone:
		f.FirstHeader = NoHeader
	}
}

func (f *Frame) parseUSLP(body []byte, l Layout) (ok bool) {
	b := f.Bytes
	f.MAP = int(b[3] >> 1 & 0xF)
	if truncated := b[3]&1 != 0; truncated || int(binary.BigEndian.Uint16(b[4:]))+1 != len(b) {
		return false
	}
	if f.InsertZone, ok = f.cutFields(body, 7+f.CountBits/8, l.InsertZone, b[6]&8 != 0, 3); !ok {
		return false
	}
	rule, protocol := f.Data[0]>>5, f.Data[0]&0x1F
	if f.Data = f.Data[1:]; rule <= uslpLastPointed {
		f.FirstHeader = int(binary.BigEndian.Uint16(f.Data))
		f.Data = f.Data[2:]
	}
	switch {
	case protocol == uslpIdleProtocol:
		f.Content = IdleData
	case protocol != 0 || rule != uslpSpanning && rule != uslpUnsegmented:
		f.Content = Other
	}
	if f.Content != Packets || f.FirstHeader == uslpPointerNone {
		f.FirstHeader = NoHeader
	}
	return true
}
