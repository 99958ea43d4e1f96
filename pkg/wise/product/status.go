package product

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// StatusLength is the size of a status packet, with its headers.
const StatusLength = 256

// Input is the state of a receiver's data line.
type Input byte

// The states of Input.
const (
	InputHigh     Input = 'H'
	InputLow      Input = 'L'
	InputChanging Input = 'C'
)

// Status is the content of an HRP_Status_Pkt. Its counts are those of one pass.
type Status struct {
	// Prime names the processor in charge, and Name the one that speaks.
	Prime, Name string
	Time        tai.Time
	Input       Input
	Locked      bool
	// VC is the channel of the latest frame, or negative before the first.
	VC                                             int
	Frames, Corrections, Uncorrectable, SyncLosses uint64
	// DiskPercent is how much of the disk is free, or negative if that is unknown.
	DiskPercent int
	// Errors has room for three texts of 40 characters.
	Errors []string
}

// Append adds the packet to dst. A count that outgrows its field stays at 99999999.
func (s *Status) Append(dst []byte) []byte {
	const mostErrors, mostCount = 3, 99_999_999
	end := len(dst) + StatusLength
	dst = append(dst, 0x80, 0, 0, StatusLength-4, 0, 0, 0, StatusLength-8)
	dst = appendField(appendField(dst, s.Prime, 4), s.Name, 4)
	lock, vc, disk := byte('U'), "", ""
	if s.Locked {
		lock = 'L'
	}
	if s.VC >= 0 {
		vc = fmt.Sprintf("%02X", s.VC)
	}
	if s.DiskPercent >= 0 {
		disk = fmt.Sprintf("%03d", min(max(s.DiskPercent, 1), 100))
	}
	dst = appendField(append(appendDayTime(dst, s.Time, 0), byte(s.Input), lock), vc, 2)
	for _, count := range []uint64{s.Frames, s.Corrections, s.Uncorrectable, s.SyncLosses} {
		dst = fmt.Appendf(dst, "%08d", min(count, mostCount))
	}
	texts := s.Errors[:min(len(s.Errors), mostErrors)]
	dst = append(appendField(dst, disk, 3), '0'+byte(len(texts)))
	for _, text := range texts {
		dst = appendField(dst, text, 40)
	}
	return appendField(dst, "", end-len(dst))
}

// appendField writes printable ASCII, cut or filled with blanks to a width.
func appendField(dst []byte, text string, width int) []byte {
	end := len(dst) + width
	for _, c := range text {
		if c < ' ' || c > '~' {
			c = '?'
		}
		dst = append(dst, byte(c))
	}
	for len(dst) < end {
		dst = append(dst, ' ')
	}
	return dst[:end]
}
