package config

import (
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

// MaxReceivedBytes bounds file_downlink's max_size: an open file is held in memory.
const MaxReceivedBytes = 1 << 30

// FileDownlink says how a spacecraft's CFDP PDUs come down.
type FileDownlink struct {
	APID int `yaml:"apid"`
	// HeaderBytes come before the PDU in each packet, the primary header among them.
	HeaderBytes int `yaml:"header_bytes"`
	// Checksum names the kind that version 0 files have, or is "auto".
	Checksum string        `yaml:"checksum"`
	MaxSize  int           `yaml:"max_size"`
	MaxOpen  int           `yaml:"max_open"`
	KeepOpen time.Duration `yaml:"keep_open"`
	// Timer and Attempts pace class 2, in both directions.
	Timer    time.Duration `yaml:"timer"`
	Attempts int           `yaml:"attempts"`
}

// DefaultFileDownlink has every setting but the APID.
func DefaultFileDownlink() FileDownlink {
	return FileDownlink{
		HeaderBytes: packet.HeaderLength, Checksum: "auto", MaxSize: 64 << 20, MaxOpen: 16,
		KeepOpen: 7 * 24 * time.Hour, Timer: 10 * time.Second, Attempts: 10,
	}
}

// Checksums returns the kinds that a version 0 file may have, or nil if Checksum names none.
func (f *FileDownlink) Checksums() []cfdp.Checksum {
	if kind, known := checksums[strings.ToLower(f.Checksum)]; known {
		return []cfdp.Checksum{kind}
	}
	if strings.EqualFold(f.Checksum, "auto") {
		return []cfdp.Checksum{cfdp.Modular, cfdp.CRC32}
	}
	return nil
}

// Timing returns the pace of class 2.
func (f *FileDownlink) Timing() cfdp.Timing { return cfdp.Timing{Timer: f.Timer, Attempts: f.Attempts} }

// PDU returns what follows a packet's headers, and whether the packet is one that carries a PDU.
func (f *FileDownlink) PDU(p []byte) ([]byte, bool) {
	if len(p) <= packet.HeaderLength || int(packet.APID(p)) != f.APID {
		return nil, false
	}
	return p[min(len(p), f.HeaderBytes):], true
}

func (l *loader) fileDownlink(node *yaml.Node, at string) *FileDownlink {
	if node.Kind == 0 {
		return nil
	}
	f := DefaultFileDownlink()
	if l.bind(node, at, &f); node.Kind != yaml.MappingNode {
		return nil
	}
	if !l.has(join(at, "apid")) {
		l.failf(join(at, "apid"), "receiving files needs one")
	}
	if f.Checksums() == nil {
		l.failf(join(at, "checksum"), "%.80q is not one of auto, crc32, crc32c, modular, none", f.Checksum)
	}
	l.checkBetween(join(at, "apid"), f.APID, 0, packet.IdleAPID-1)
	l.checkBetween(join(at, "header_bytes"), f.HeaderBytes, packet.HeaderLength, 1024)
	l.checkBetween(join(at, "max_size"), f.MaxSize, 1, MaxReceivedBytes)
	l.checkBetween(join(at, "max_open"), f.MaxOpen, 1, 1000)
	l.checkBetween(join(at, "attempts"), f.Attempts, 1, 1000)
	if f.Timer < 100*time.Millisecond || f.Timer > 24*time.Hour {
		l.failf(join(at, "timer"), "must be from 100ms to 24h, not %v", f.Timer)
	}
	if f.KeepOpen < time.Minute {
		l.failf(join(at, "keep_open"), "must be at least 1m, not %v", f.KeepOpen)
	}
	return &f
}
