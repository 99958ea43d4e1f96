// Package timecode reads and writes the binary time codes of CCSDS 301.0-B:
// the unsegmented code (CUC) and the day segmented code (CDS), with or
// without a P-field. It has WISE's 40-bit time stamp too.
package timecode

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Code names a kind of time code.
type Code string

// The time codes.
const (
	// CUC is whole seconds and a binary fraction (CCSDS 301.0-B, 3.2).
	CUC Code = "cuc"
	// CDS is days, milliseconds of the day and a finer part (CCSDS 301.0-B, 3.3).
	CDS Code = "cds"
	// WISE is a 40-bit count of ticks: the top of WISE's Vehicle Time Code.
	WISE Code = "wise"
)

// Scale says how a count treats leap seconds.
type Scale string

// The scales.
const (
	// TAI counts every second that passes, as GPS time does too.
	TAI Scale = "tai"
	// UTC skips leap seconds, so that each day counts 86,400 s, as Unix time does.
	UTC Scale = "utc"
)

// Field says where a packet holds its time, and in what form.
type Field struct {
	Code Code `json:"code" yaml:"code"`
	// Offset is in bytes from the start of the packet.
	Offset int `json:"offset" yaml:"offset"`
	// Coarse is the bytes of whole seconds (CUC: 1 to 7, by default 4) or of
	// days (CDS: 2 or 3, by default 2).
	Coarse int `json:"coarse,omitempty" yaml:"coarse,omitempty"`
	// Fine is the bytes of the fraction (CUC: 0 to 10), or of the part below a
	// millisecond (CDS: 0, 2 for microseconds or 4 for picoseconds).
	Fine  int   `json:"fine,omitempty" yaml:"fine,omitempty"`
	Epoch Epoch `json:"epoch" yaml:"epoch"`
	// Scale is by default UTC for CDS and for the Unix epoch, and else TAI.
	Scale Scale `json:"scale,omitempty" yaml:"scale,omitempty"`
	// PField says that the code starts with a preamble, which then gives the
	// widths that are read, and says whether the epoch is Epoch or that of CCSDS.
	PField bool `json:"p_field,omitempty" yaml:"p_field,omitempty"`
	// Tick is the length of one count of a WISE code.
	Tick Tick `json:"tick,omitzero" yaml:"tick,omitempty"`
}

// maxOffset is the length of the longest space packet.
const maxOffset = 65542

// Validate returns an error that starts with the key that is wrong.
func (f *Field) Validate() error {
	switch {
	case f.Code != CUC && f.Code != CDS && f.Code != WISE:
		return fmt.Errorf("code: %q is not cuc, cds or wise", f.Code)
	case f.Code == WISE && (f.Coarse != 0 || f.Fine != 0 || f.PField):
		return errors.New("code: wise is one count of 40 bits, and takes no coarse, fine or p_field")
	case f.Code != WISE && f.Tick != Tick{}:
		return errors.New("tick: only the code wise has one")
	case f.Offset < 0 || f.Offset >= maxOffset:
		return fmt.Errorf("offset: %d is not inside a packet", f.Offset)
	case f.Scale != "" && f.Scale != TAI && f.Scale != UTC:
		return fmt.Errorf("scale: %q is not tai or utc", f.Scale)
	case f.Code == CUC && (f.Coarse < 0 || f.Coarse > 7):
		return fmt.Errorf("coarse: a CUC has 1 to 7 bytes of seconds, not %d", f.Coarse)
	case f.Code == CUC && (f.Fine < 0 || f.Fine > 10):
		return fmt.Errorf("fine: a CUC has 0 to 10 bytes of fraction, not %d", f.Fine)
	case f.Code == CDS && f.Coarse != 0 && f.Coarse != 2 && f.Coarse != 3:
		return fmt.Errorf("coarse: a CDS has 2 or 3 bytes of days, not %d", f.Coarse)
	case f.Code == CDS && f.Fine != 0 && f.Fine != 2 && f.Fine != 4:
		return fmt.Errorf("fine: a CDS has 0, 2 or 4 bytes below the millisecond, not %d", f.Fine)
	}
	return nil
}

// Length returns the size of the time code in bytes.
func (f *Field) Length() int { return f.preambleLength() + f.timeLength() }

func (f *Field) timeLength() int {
	if f.Code == WISE {
		return wiseBytes
	}
	if f.Code == CDS {
		return f.coarse() + millisecondBytes + f.Fine
	}
	return f.coarse() + f.Fine
}

// Read returns the time in a packet. It reports false if the field is not
// valid, the packet is too short, or the bytes are no time that tai.Time holds.
func (f *Field) Read(packet []byte) (tai.Time, bool) {
	form, code, ok := f.find(packet)
	if !ok {
		return 0, false
	}
	return form.read(code)
}

// Count returns what the clock showed: the time since its epoch, as it counts it. It fails as Read does.
func (f *Field) Count(packet []byte) (time.Duration, bool) {
	form, code, ok := f.find(packet)
	if !ok {
		return 0, false
	}
	t, ok := form.read(code)
	elapsed, _ := form.elapsed(t)
	return time.Duration(elapsed), ok && elapsed <= math.MaxInt64
}

// find returns a packet's T-field, and its form.
func (f *Field) find(packet []byte) (form Field, code []byte, ok bool) {
	if f.Validate() != nil || len(packet) <= f.Offset {
		return form, nil, false
	}
	form, code = *f, packet[f.Offset:]
	if f.PField {
		code = form.readPreamble(code)
	}
	if len(code) < form.timeLength() {
		return form, nil, false
	}
	return form, code[:form.timeLength()], true
}

func (f *Field) read(code []byte) (tai.Time, bool) {
	switch f.Code {
	case CDS:
		return f.readCDS(code)
	case WISE:
		return f.readTicks(code)
	default:
		return f.readCUC(code)
	}
}

var errRange = errors.New("the time is before the epoch, or too late for the field's width")

// Put writes t into a packet, rounded to the field's resolution. A CUC on the
// UTC scale has no count for a leap second, and repeats the second before it.
func (f *Field) Put(packet []byte, t tai.Time) error {
	if err := f.Validate(); err != nil {
		return err
	}
	if len(packet) < f.Offset+f.Length() {
		return fmt.Errorf("a packet of %d bytes has no room for a time code at byte %d", len(packet), f.Offset)
	}
	code := packet[f.Offset:][:f.Length()]
	if f.PField {
		f.putPreamble(code)
	}
	switch code = code[f.preambleLength():]; f.Code {
	case CDS:
		return f.putCDS(code, t)
	case WISE:
		return f.putTicks(code, t)
	default:
		return f.putCUC(code, t)
	}
}

func (f *Field) coarse() int {
	switch {
	case f.Coarse != 0:
		return f.Coarse
	case f.Code == CDS:
		return 2
	}
	return 4
}

func (f *Field) skipsLeapSeconds() bool {
	if f.Scale == "" {
		return f.Code == CDS || f.Epoch.text == unixName
	}
	return f.Scale == UTC
}
