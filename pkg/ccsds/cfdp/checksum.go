package cfdp

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
)

// Checksum is a kind of file checksum, by its number in the SANA registry.
type Checksum uint8

// The checksums that Sum knows.
const (
	// Modular adds the file's 32-bit words, the last filled with zeros (4.2.2).
	Modular Checksum = 0
	// CRC32C is Castagnoli's CRC.
	CRC32C Checksum = 2
	// CRC32 is the CRC of IEEE 802.3.
	CRC32 Checksum = 3
	// Null is always 0.
	Null Checksum = 15
)

// Sum returns the checksum of a file.
func (c Checksum) Sum(file []byte) (sum uint32, err error) {
	switch c {
	case Modular:
		for ; len(file) >= 4; file = file[4:] {
			sum += binary.BigEndian.Uint32(file)
		}
		var last [4]byte
		copy(last[:], file)
		return sum + binary.BigEndian.Uint32(last[:]), nil
	case CRC32C:
		return crc32.Checksum(file, crc32.MakeTable(crc32.Castagnoli)), nil
	case CRC32:
		return crc32.ChecksumIEEE(file), nil
	case Null:
		return 0, nil
	default:
		return 0, fmt.Errorf("checksum type %d is not supported", c)
	}
}
