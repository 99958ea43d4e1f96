package spool

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
)

const (
	fileMagic         = "PGSPOOL"
	version           = 1
	fileHeaderLength  = len(fileMagic) + 1
	blockMagic        = "\xf5BLK"
	blockHeaderLength = len(blockMagic) + 12
)

// Contents is what one file of the spool holds.
type Contents struct {
	Path   string
	Blocks [][]byte
	// Damaged counts the bytes that are in no whole block.
	Damaged int64
}

func fileHeader() []byte { return append([]byte(fileMagic), version) }

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

func appendBlockHeader(dst, block []byte) []byte {
	start := len(dst)
	dst = append(dst, blockMagic...)
	dst = binary.LittleEndian.AppendUint32(dst, uint32(len(block)))
	dst = binary.LittleEndian.AppendUint32(dst, checksum(block))
	return binary.LittleEndian.AppendUint32(dst, checksum(dst[start:]))
}

// checkVersion refuses a file of another version, which would otherwise be
// taken for damage and deleted.
func checkVersion(data []byte) error {
	if rest, ours := bytes.CutPrefix(data, []byte(fileMagic)); ours && len(rest) > 0 && rest[0] != version {
		return fmt.Errorf("it is a spool file of version %d, and this Perigee reads version %d", rest[0], version)
	}
	return nil
}

// parseSegment goes on after damage at the next block whose checksums hold.
func parseSegment(data []byte) (contents Contents) {
	data = bytes.TrimPrefix(data, fileHeader())
	for len(data) > 0 {
		if block, ok := blockAt(data); ok {
			contents.Blocks = append(contents.Blocks, block)
			data = data[blockHeaderLength+len(block):]
			continue
		}
		skip := 1 + bytes.Index(data[1:], []byte(blockMagic))
		if skip == 0 {
			skip = len(data)
		}
		contents.Damaged += int64(skip)
		data = data[skip:]
	}
	return contents
}

func blockAt(data []byte) ([]byte, bool) {
	if len(data) < blockHeaderLength || binary.LittleEndian.Uint32(data[12:]) != checksum(data[:12]) {
		return nil, false
	}
	length, rest := binary.LittleEndian.Uint32(data[4:]), data[blockHeaderLength:]
	if uint64(length) > uint64(len(rest)) {
		return nil, false
	}
	return rest[:length], binary.LittleEndian.Uint32(data[8:]) == checksum(rest[:length])
}
