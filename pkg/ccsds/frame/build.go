package frame

import (
	"encoding/binary"

	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
)

// Build writes a frame of packets or idle data into dst[:l.Length]. Data,
// InsertZone and OCF are cut or filled with zeros to their lengths; the data's
// is Length - Overhead. It writes no TM secondary header, and gives USLP
// frames a 32-bit count.
func (l Layout) Build(dst []byte, f *Frame) {
	dst = dst[:l.Length]
	clear(dst)
	start := l.dataStart()
	end := start + l.Length - l.Overhead()
	var ocfFlag byte
	if l.OCF {
		ocfFlag = 1
		copy(dst[end:end+ocfLength], f.OCF)
	}
	copy(dst[start:end], f.Data)

	switch l.Type {
	case TM:
		binary.BigEndian.PutUint16(dst, uint16(f.SCID&0x3FF<<4|f.VC&7<<1)|uint16(ocfFlag))
		dst[2], dst[3] = f.MasterCount, byte(f.Count)
		binary.BigEndian.PutUint16(dst[4:], 0x1800|f.pointer()) // segment length identifier 11
	case AOS:
		binary.BigEndian.PutUint16(dst, uint16(1<<14|f.SCID&0xFF<<6|f.VC&0x3F))
		binary.BigEndian.PutUint32(dst[2:], uint32(f.Count)<<8)
		if f.Replay {
			dst[5] = 0x80
		}
		if l.FHEC {
			binary.BigEndian.PutUint16(dst[6:], coding.FHEC(dst))
		}
		copy(dst[start-2-l.InsertZone:start-2], f.InsertZone)
		binary.BigEndian.PutUint16(dst[start-2:], f.pointer())
	default:
		binary.BigEndian.PutUint32(dst, uslpVersion<<28|uint32(f.SCID&0xFFFF<<12|f.VC&0x3F<<5|f.MAP&0xF<<1))
		binary.BigEndian.PutUint16(dst[4:], uint16(l.Length-1))
		dst[6] = 0x80 | ocfFlag<<3 | uslpCountLength // expedited
		binary.BigEndian.PutUint32(dst[7:], uint32(f.Count))
		copy(dst[start-3-l.InsertZone:start-3], f.InsertZone)
		binary.BigEndian.PutUint16(dst[start-2:], uint16(f.FirstHeader)) // NoHeader is all ones
		if f.Content == IdleData {
			dst[start-3] = 1<<5 | uslpIdleProtocol
			binary.BigEndian.PutUint16(dst[start-2:], uint16(end-start-1)) // the last valid byte
		}
	}

	if body := l.Length - l.fecfLength(); l.FECF && l.CRC32 {
		binary.BigEndian.PutUint32(dst[body:], coding.CRC32(dst[:body]))
	} else if l.FECF {
		binary.BigEndian.PutUint16(dst[body:], coding.CRC16(dst[:body]))
	}
}

func (f *Frame) pointer() uint16 {
	if f.Content == IdleData {
		return pointerIdle
	}
	return uint16(f.FirstHeader) & pointerNone
}
