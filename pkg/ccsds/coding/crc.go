package coding

import "encoding/binary"

var (
	crc16Table = newCRCTable(0x1021 << 16) // x^16 + x^12 + x^5 + 1
	crc32Table = newCRCTable(0x00A00805)   // x^32 + x^23 + x^21 + x^11 + x^2 + 1
)

// CRC16 returns the frame error control field of TM, AOS, TC and USLP frames
// (CCSDS 132.0-B, 4.1.6). Over a frame that ends in a correct field it is 0.
func CRC16(data []byte) uint16 { return uint16(crc16Table.update(0xFFFF<<16, data) >> 16) }

// CRC32 returns the four-byte frame error control field that USLP shares with
// Proximity-1 (CCSDS 211.2-B). It is not the CRC-32 of hash/crc32.
func CRC32(data []byte) uint32 { return crc32Table.update(0, data) }

// crcTable holds, at [n][b], the remainder of byte b followed by n zero bytes.
// A CRC of fewer than 32 bits sits in the high bits.
type crcTable [16][256]uint32

func newCRCTable(polynomial uint32) *crcTable {
	t := new(crcTable)
	for b := range 256 {
		crc := uint32(b) << 24
		for n := range t {
			for range 8 {
				crc = crc<<1 ^ polynomial*(crc>>31)
			}
			t[n][b] = crc
		}
	}
	return t
}

func (t *crcTable) update(crc uint32, p []byte) uint32 {
	for ; len(p) >= 16; p = p[16:] {
		rest := t[11][p[4]] ^ t[10][p[5]] ^ t[9][p[6]] ^ t[8][p[7]] ^
			t[7][p[8]] ^ t[6][p[9]] ^ t[5][p[10]] ^ t[4][p[11]] ^
			t[3][p[12]] ^ t[2][p[13]] ^ t[1][p[14]] ^ t[0][p[15]]
		crc ^= binary.BigEndian.Uint32(p)
		crc = rest ^ (t[15][crc>>24] ^ t[14][byte(crc>>16)]) ^ (t[13][byte(crc>>8)] ^ t[12][byte(crc)])
	}
	for _, b := range p {
		crc = crc<<8 ^ t[0][byte(crc>>24)^b]
	}
	return crc
}
