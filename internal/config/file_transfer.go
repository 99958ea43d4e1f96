package config

import (
	"maps"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

// MaxFileBytes bounds max_size: a queued file is one Kafka record.
const MaxFileBytes = 2 << 20

// FileTransfer says how files go to a spacecraft by CFDP.
type FileTransfer struct {
	APID int `yaml:"apid"`
	// SecondaryHeader comes before the PDU in each packet.
	SecondaryHeader Hex  `yaml:"secondary_header"`
	Grouped         bool `yaml:"grouped"`
	VC              int  `yaml:"vc"`

	// Acknowledged sends in class 2.
	Acknowledged bool `yaml:"acknowledged"`

	Version          int  `yaml:"version"`
	GroundEntity     int  `yaml:"ground_entity"`
	SpacecraftEntity int  `yaml:"spacecraft_entity"`
	EntityBytes      int  `yaml:"entity_bytes"`
	SequenceBytes    int  `yaml:"sequence_bytes"`
	CRC              bool `yaml:"crc"`
	Checksum         cfdp.Checksum
	MaxPDU           int `yaml:"max_pdu"`
	MaxSize          int `yaml:"max_size"`
}

// Carrier returns the way that PDUs become packets.
func (f *FileTransfer) Carrier() cfdp.Carrier {
	return cfdp.Carrier{APID: uint16(f.APID), SecondaryHeader: f.SecondaryHeader, Grouped: f.Grouped}
}

// Sequence wraps a transfer's number to the width of the field.
func (f *FileTransfer) Sequence(number uint64) uint64 { return number & (1<<(8*f.SequenceBytes) - 1) }

// Sender prepares a file's PDUs. The spacecraft is told only the last part of the source's path.
func (f *FileTransfer) Sender(sequence uint64, file cfdp.File) (*cfdp.Sender, error) {
	if file.SourceName != "" {
		file.SourceName = path.Base(strings.ReplaceAll(file.SourceName, `\`, "/"))
	}
	return cfdp.NewSender(cfdp.Header{
		Version:     cfdp.Version(f.Version),
		Transaction: cfdp.Transaction{Source: uint64(f.GroundEntity), Sequence: f.Sequence(sequence)},
		Destination: uint64(f.SpacecraftEntity), EntityBytes: f.EntityBytes, SequenceBytes: f.SequenceBytes, CRC: f.CRC,
		Acknowledged: f.Acknowledged,
	}, f.Checksum, f.MaxPDU, file)
}

var checksums = map[string]cfdp.Checksum{"modular": cfdp.Modular, "crc32": cfdp.CRC32, "crc32c": cfdp.CRC32C, "none": cfdp.Null}

func (l *loader) fileTransfer(node *yaml.Node, at string, uplink *Uplink) *FileTransfer {
	if node.Kind == 0 {
		return nil
	}
	entry := struct {
		FileTransfer
		ChecksumName string `yaml:"checksum"`
	}{FileTransfer: FileTransfer{Version: 1, EntityBytes: 1, SequenceBytes: 1, MaxPDU: 994, MaxSize: MaxFileBytes}, ChecksumName: "modular"}
	before := len(l.problems)
	l.bind(node, at, &entry)
	if node.Kind != yaml.MappingNode {
		return nil
	}
	f := &entry.FileTransfer
	for _, key := range []string{"apid", "ground_entity", "spacecraft_entity"} {
		if !l.has(join(at, key)) {
			l.failf(join(at, key), "file transfers need one")
		}
	}
	var known bool
	if f.Checksum, known = checksums[strings.ToLower(entry.ChecksumName)]; !known {
		l.failf(join(at, "checksum"), "%.80q is not one of %s", entry.ChecksumName, strings.Join(slices.Sorted(maps.Keys(checksums)), ", "))
	}
	within := func(key string, value, least, most int) { l.checkBetween(join(at, key), value, least, most) }
	within("apid", f.APID, 0, packet.IdleAPID-1)
	switch vc := join(at, "vc"); {
	case uplink == nil:
		l.checkChannel(vc, f.VC, nil)
	case l.has(vc):
		l.checkChannel(vc, f.VC, uplink.VCs)
	default:
		f.VC = uplink.VC
	}
	within("version", f.Version, 0, 1)
	within("entity_bytes", f.EntityBytes, 1, 8)
	within("sequence_bytes", f.SequenceBytes, 1, 8)
	mostEntity := 1<<min(8*max(f.EntityBytes, 1), 31) - 1
	within("ground_entity", f.GroundEntity, 0, mostEntity)
	within("spacecraft_entity", f.SpacecraftEntity, 0, mostEntity)
	within("max_pdu", f.MaxPDU, 1, packet.MaxLength-packet.HeaderLength-len(f.SecondaryHeader))
	within("max_size", f.MaxSize, 1, MaxFileBytes)
	if len(l.problems) == before {
		if _, err := f.Sender(0, cfdp.File{SourceName: "a", DestinationName: "a"}); err != nil {
			l.failf(join(at, "max_pdu"), "is too small for any file: %v", err)
		}
	}
	return f
}
